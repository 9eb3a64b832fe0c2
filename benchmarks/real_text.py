"""What `translate` makes of real text, with a tuned model and text that it has not seen.

    python benchmarks/real_text.py paragraphs MODEL SOURCE REFERENCE
    python benchmarks/real_text.py raw MODEL SOURCE REFERENCE
    python benchmarks/real_text.py names EXPERIMENT TRAINING_SOURCE

`raw` needs a model of raw text, and `names` a finished ablation whose first row is of whole words.
"""

import argparse
import statistics
import time
from pathlib import Path

import attrs
import sacrebleu

import reorderkit
from reorderkit.api.translate import decode
from reorderkit.corpus.lines import read_lines
from reorderkit.search.decoder import best_text


def paragraphs(model, source, reference):
    source, reference = (read_lines(path)[:600] for path in (source, reference))

    def in_threes(lines):
        return [" ".join(lines[first : first + 3]) for first in range(0, len(lines), 3)]

    outputs = {
        "one by one": in_threes(reorderkit.translate(model, source, sentences=False)),
        "in threes": reorderkit.translate(model, in_threes(source), sentences=True),
        "in threes, uncut": reorderkit.translate(model, in_threes(source), sentences=False),
    }
    for name, output in outputs.items():
        bleu = sacrebleu.corpus_bleu(output, [in_threes(reference)], force=True).score
        print(f"{name}: {bleu:.2f} BLEU")


def unguarded(model, lines):
    """Tokenising, the search and detokenising, with nothing else."""
    how, known = model.preprocessing, model.tables.source_vocabulary.ids
    tokenized = (how.for_search(model.tokenized(line), known) for line in lines)
    of_tokens = attrs.evolve(model, preprocessing=None)
    return list(map(model.detokenized, decode(of_tokens, tuple(tokenized), best_text, jobs=1)))


def raw(model, source, reference):
    model, source, reference = reorderkit.load(model), read_lines(source), read_lines(reference)
    ways = {
        "unguarded": lambda: unguarded(model, source),
        "plain": lambda: reorderkit.translate(model, source, jobs=1),
        "in capitals": lambda: reorderkit.translate(model, map(str.upper, source), jobs=1),
    }
    tokenizer = "zh" if model.preprocessing.target.language == "zh" else "13a"
    for name, translate in ways.items():
        bleu = sacrebleu.corpus_bleu(translate(), [reference], lowercase=True, tokenize=tokenizer)
        print(f"{name}: {bleu.score:.2f} BLEU without case")

    def seconds(name):
        started = time.process_time()
        ways[name]()
        return time.process_time() - started

    ratios = [seconds("plain") / seconds("unguarded") for _ in range(7)]
    print(f"time of plain over unguarded: {statistics.median(ratios):.3f}")


def names(experiment, training_source):
    """The words that training has not seen and that the reference has too."""
    seen, results = (
        {*Path(training_source).read_text("utf-8").split()},
        reorderkit.load_results(experiment),
    )
    sides = (read_lines(Path(experiment, f"held-out/test.{side}")) for side in ("source", "target"))
    wanted = [{*line.split()} & {*other.split()} - seen for line, other in zip(*sides, strict=True)]
    for row in results:
        kept = sum(
            len(words & {*line.split()}) for words, line in zip(wanted, row.lines, strict=True)
        )
        print(f"{row.name}: keeps {kept} of {sum(map(len, wanted))}; dev {row.dev_bleu:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["paragraphs", "raw", "names"])
    parser.add_argument("paths", nargs="+")
    arguments = parser.parse_args()
    globals()[arguments.part](*arguments.paths)
