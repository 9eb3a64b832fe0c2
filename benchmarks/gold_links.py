"""The aligner against links that people made: its error, and the swaps that it finds.

A swap is two source words whose first links stand in the other order.
"""

import itertools

import reorderkit
from corpora import WHOLE_KYOTO, Task
from reorderkit.corpus.lines import read_lines

KYOTO_SIZES = 3000, None
"""The numbers of training pairs that are aligned along with the gold pairs. None stands for all."""


def on_xl_wa(task: Task) -> dict:
    """Each language's folder has people's links for the first of its pairs."""
    figures = {}
    for folder in sorted(task.folder.iterdir()):
        texts = [read_lines(folder / f"text.{side}") for side in ("en", folder.name)]
        figures[folder.name] = _scores(texts, read_lines(folder / "people.align"))
    return {"texts": figures}


def on_kyoto(task: Task) -> dict:
    whole, figures = task._replace(corpus=WHOLE_KYOTO), {}
    for size in KYOTO_SIZES:
        training = task.lines("train", size)
        texts = [gold + lines for gold, lines in zip(whole.lines("gold"), training, strict=True)]
        figures[len(training[0])] = _scores(texts, read_lines(whole.folder / "gold.align"))
    return {"texts": figures}


def _scores(texts, gold_lines) -> dict:
    gold = _parsed(gold_lines)
    links = _parsed(reorderkit.align(*texts, max_length=1000))[: len(gold)]
    recall, precision = _recall_and_precision(links, gold)
    found, right = _recall_and_precision(*([*map(_swaps, side)] for side in (links, gold)))
    error = 100 - 2 * recall * precision / (recall + precision)
    return {"error": error, "swaps_found": found, "swaps_right": right}


def _parsed(lines):
    return [{tuple(map(int, link.split("-"))) for link in line.split()} for line in lines]


def _swaps(links):
    first = dict(sorted(links, reverse=True))
    return {(a, b) for a, b in itertools.combinations(sorted(first), 2) if first[a] > first[b]}


def _recall_and_precision(found, wanted):
    right = sum(len(ours & theirs) for ours, theirs in zip(found, wanted, strict=True))
    return (100 * right / max(1, sum(map(len, side))) for side in (wanted, found))
