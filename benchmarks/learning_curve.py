"""BLEU against the corpus' size, from the folders that second_pass.py has written for one corpus.

python benchmarks/learning_curve.py DIR... > docs/learning-curve.svg
"""

import argparse

import reorderkit
from reorderkit.report.axis import Axis
from reorderkit.report.plots import Series, line_plot

LABELS = {"first": "statistical", "transformer": "Transformer", "both": "both"}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", type=reorderkit.load_results, metavar="DIR")
    runs = sorted(parser.parse_args().runs, key=lambda run: run["first"].pairs)
    across, place = Axis.of_values([str(run["first"].pairs) for run in runs])
    series = []
    for colour, (name, label) in enumerate(LABELS.items(), 1):
        rows = [run[name] for run in runs]
        points = [(place[str(row.pairs)], row.bleu) for row in rows]
        series.append(Series(label, colour, points, intervals=[row.bleu_interval for row in rows]))
    print(line_plot(across, ("training pairs", "BLEU on test"), series, "Bars are 95% intervals."))


if __name__ == "__main__":
    main()
