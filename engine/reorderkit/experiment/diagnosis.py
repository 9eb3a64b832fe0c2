"""What holds the translations back most: unknown words, or word order.

Each is measured by an oracle, in the run's metric. The order's oracle is the ceiling. The other
replaces the translation of each unknown word with the reference's words that are linked to it.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from reorderkit import defaults
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.links import parse_links
from reorderkit.evaluation.bootstrap import SCORE_OF
from reorderkit.evaluation.significance import LEVEL, paired_difference
from reorderkit.experiment.figures import Diagnosis
from reorderkit.experiment.outcome import OUTPUT
from reorderkit.experiment.record import Record
from reorderkit.runtime import files
from reorderkit_core import Text

_UNLIKE_RATIO, _UNLIKE_EXCESS, _UNLIKE_ERRORS = 1.5, 0.03, 3
"""Test is unlike train if its share of unknown words passes the expected share by this factor, by
this much, and by this many standard errors."""


def expected_unknown(train: Text) -> float:
    """The share of unknown words in more text of this kind: that of words seen once (Good 1953)."""
    counts = np.bincount(train.words.values, minlength=len(train.vocabulary))
    counts = counts[list(map(_is_word, train.vocabulary.words))]
    return float(np.sum(counts == 1) / max(1, counts.sum()))


def _is_word(token: str) -> bool:
    return any(map(str.isalpha, token))


def diagnose(record: Record, is_testable: bool) -> Diagnosis:
    text, expected = record.references.text, record.facts["expected_unknown"]
    is_word = [_is_word(word) for line in text.held_out.source for word in tokens(line)]
    size = max(1, sum(is_word))
    unknown = float(record.reference_links.is_unknown.values[is_word].sum() / size)
    error = math.sqrt(expected * (1 - expected) / size)
    excess = max((_UNLIKE_RATIO - 1) * expected, _UNLIKE_EXCESS, _UNLIKE_ERRORS * error)
    copied = (text.held_out.raw or text.held_out).source
    copying = {name: SCORE_OF[name](text.raw_counts(name, copied).sum(axis=0)) for name in SCORE_OF}
    gain, largest = _compare_oracles(record)
    is_unlike = is_testable and unknown - expected > excess
    return Diagnosis(unknown, expected, is_unlike, copying, gain, largest if is_testable else "")


def _compare_oracles(record: Record) -> tuple[float, str]:
    """What the unknown words' oracle gains, and the problem whose oracle is shown to gain more."""
    text, metric, specs = record.references.text, record.plan.comparison.metric, record.plan.systems
    system = next((n for n in range(len(specs)) if record.find(n, "oracle")), None)
    if system is None:
        system = [config.spec for config in specs].index(record.facts["recommended"]["system"])
    oracle = record.find(system, "oracle")
    in_order = files.written_lines(oracle / OUTPUT) if oracle else []
    size = len(in_order) or None  # The order's oracle has not translated the parts of --precision.
    own = text.counts(metric, record.outcomes[system].lines[:size])
    known = text.counts(metric, list(itertools.islice(_with_unknown_words(record, system), size)))
    gain = paired_difference(known, own, record.plan.seed, metric).gain
    if not in_order:
        return gain, ""
    lead = paired_difference(known, text.counts(metric, in_order), record.plan.seed, metric)
    if lead.p_value >= LEVEL:
        return gain, ""
    return gain, "unknown words" if lead.gain > 0 else "word order"


def _with_unknown_words(record: Record, system: int) -> Iterator[str]:
    """The system's translations, with each unknown word translated as in the reference."""
    outcome, reference = record.outcomes[system], record.reference_links
    own_links = parse_links(outcome.links, "the links")
    for row, wanted in enumerate(map(tokens, record.references.test.references[0])):
        words = [[word] for word in tokens(outcome.lines[row])]
        own, theirs = own_links.row(row), reference.links.row(row)
        for position in np.flatnonzero(reference.is_unknown.row(row)):
            places = [j for i, j in own.tolist() if i == position and j < len(words)]
            right = [wanted[j] for i, j in theirs.tolist() if i == position]
            for place in places if right else ():
                words[place] = right if place == places[0] else []
        yield " ".join(itertools.chain.from_iterable(words))


def in_words(found: Diagnosis, order_gain: float | None, best_chrf: float, metric: str) -> str:
    """The verdict's second paragraph. `order_gain` is that of the ceiling, if there is one."""
    title, sentences = defaults.METRICS[metric], []
    if found.largest:
        sentences.append(f"The largest problem is {found.largest}.")
    sentences.append(f"Of the words in test, {found.unknown:.1%} are unknown.")
    if found.is_unlike_train:
        sentences.append(
            f"In new text of the same kind as train, only {found.expected_unknown:.1%} would be, "
            "so test is unlike train. Pairs that resemble test can be added with --extra-train."
        )
    if found.unknown:
        order = "" if order_gain is None else f", and a perfect word order {order_gain:+z.2f}"
        sentences.append(
            f"Translating the unknown words correctly would give {found.unknown_gain:+z.2f} "
            f"{title}{order}."
        )
    chrf = found.copying["chrf"]
    own = f"{found.copying[metric]:.2f} {title} and " * (metric != "chrf")
    share = f", which is {chrf / best_chrf:.0%} of the best chrF" if best_chrf else ""
    sentences.append(f"Simply copying the source scores {own}{chrf:.2f} chrF{share}.")
    return " ".join(sentences)
