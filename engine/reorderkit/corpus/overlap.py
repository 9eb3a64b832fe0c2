"""Finding the sentences that training text shares with held-out text."""

import hashlib
from collections.abc import Iterable, Sequence

import numpy as np

from reorderkit.corpus.tokenizing.spacing import AS_IS, SPACED, TIGHT
from reorderkit_core import Array

_NO_MARKS = str.maketrans("", "", TIGHT + SPACED + AS_IS)


def sentence_key(line: str) -> str:
    """Sentences count as equal whatever their case and spacing."""
    key = "".join(line.casefold().split())
    return key if key.isascii() else key.translate(_NO_MARKS)


def is_among(lines: Iterable[str], others: Iterable[str]) -> Array:
    """For each line, whether it equals one of the others. An empty line equals nothing."""
    keys = set(map(sentence_key, others)) - {""}
    return np.array([sentence_key(line) in keys for line in lines], bool)


def shares_a_sentence(texts: Sequence[Sequence[str]], others: Sequence[Sequence[str]]) -> Array:
    """For each row of `texts`, whether `others` has its source or one of its translations.

    Each of the two is a source followed by one or more translations.
    """
    translations = [line for lines in others[1:] for line in lines]
    found = [is_among(lines, translations) for lines in texts[1:]]
    shared: Array = is_among(texts[0], others[0]) | np.any(found, axis=0)
    return shared


def fingerprints(lines: Iterable[str]) -> Array:
    """A 64-bit hash of each sentence, by which a model recognises those that it was trained on."""
    digests = (hashlib.blake2b(sentence_key(line).encode(), digest_size=8) for line in lines)
    return np.frombuffer(b"".join(digest.digest() for digest in digests), "<i8")
