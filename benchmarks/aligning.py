"""The aligner's own schedule beside a corpus' given alignment: time, and untuned BLEU on dev."""

import tempfile
from pathlib import Path

import reorderkit
from measuring import REORDERKIT, UNTUNED_FLAGS, corpus_parser, run, training_files
from reorderkit.corpus.lines import read_lines
from reorderkit.runtime.files import write_lines


def main():
    arguments = corpus_parser(__doc__).parse_args()
    source, target, links = training_files(arguments)
    dev, wanted = (
        arguments.corpus / f"dev.{side}" for side in (arguments.source, arguments.target)
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, flags in (("given", ["--alignment", links]), ("own", [])):
            model, output = Path(folder, name), Path(folder, f"{name}.txt")
            seconds = run(
                *REORDERKIT, "train", source, target, *UNTUNED_FLAGS, *flags, "--out", model
            ).seconds
            write_lines(output, reorderkit.translate(model, read_lines(dev)))
            scores = reorderkit.evaluate(output, wanted, against=Path(folder, "given.txt"))
            print(f"{name:5} {seconds:5.1f} s  BLEU {scores.bleu:.2f}  p {scores.p_value:.3f}")


if __name__ == "__main__":
    main()
