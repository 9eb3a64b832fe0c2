"""Our TER beside sacreBLEU's, in CPU time.

The hypotheses are generated from the references, by replacing words and shuffling blocks.
"""

import argparse
import random
import time
from pathlib import Path

import sacrebleu

from reorderkit.evaluation.ter import edit_rate


def spoiled(line: str, rng: random.Random) -> str:
    words = [word if rng.random() < 0.6 else "wrong" for word in line.split()]
    blocks = [" ".join(words[start : start + 3]) for start in range(0, len(words), 3)]
    return " ".join(rng.sample(blocks, len(blocks)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path, help="tokenised text")
    parser.add_argument("--sentences", type=int, help="take only the first so many")
    arguments = parser.parse_args()
    references = arguments.reference.read_text("utf-8").splitlines()[: arguments.sentences]
    rng, metric = random.Random(0), sacrebleu.TER(case_sensitive=True)
    hypotheses = [spoiled(line, rng) for line in references]
    edit_rate(["a"], [["a"]])  # It may have to compile.
    scorers = {"reorderkit": edit_rate, "sacreBLEU": lambda *text: metric.corpus_score(*text).score}
    seconds = []
    for name, scorer in scorers.items():
        started = time.process_time()
        score = scorer(hypotheses, [references])
        seconds.append(time.process_time() - started)
        print(f"{name:12} TER {score:.4f} in {seconds[-1]:.3f} s")
    print(f"sacreBLEU takes {seconds[1] / seconds[0]:.0f} times as long.")


if __name__ == "__main__":
    main()
