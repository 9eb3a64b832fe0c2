"""Words that the phrase table cannot translate: which of them borrow a related form's options.

Such a word is replaced by its first related form, so that longer phrases match and the
reordering models read a word that they know. It also gets the options of its other related forms,
and it can still be copied. These features let tuning choose among the word's options:

    copied              1 for the copy
    copied_similarity   for the copy, the similarity of the first related form
    similarity          for a related form's option, that form's similarity less the first form's
    consensus           the same for its consensus
    known               1 if the word was seen in training, but only within longer phrases

A word without related forms is copied, at the fixed cost of `UNKNOWN_PENALTY`.
"""

from collections.abc import Sequence

import numpy as np
import regex

from reorderkit.corpus.tokenizing.cutting import IDEOGRAPH
from reorderkit.corpus.tokenizing.prepared import Term
from reorderkit.model.model import Model
from reorderkit.model.related_forms import STARTING_WEIGHTS, RelatedForm
from reorderkit.model.table import NO_PAIR
from reorderkit.search.lexical_constraints import key_of_token
from reorderkit.search.option_cache import OptionLookup
from reorderkit_core import Array

FormsByPosition = dict[int, list[RelatedForm]]

_MIN_LETTERS = 4
"""A shorter word resembles too many others by chance, unless it is written in ideographs."""
_LETTERS = regex.compile(r"[\p{L}\p{M}\u200c\u200d'’-]+")
_IDEOGRAPH = regex.compile(IDEOGRAPH)


def related_forms_in(model: Model, words: list[str], terms: Sequence[Term]) -> FormsByPosition:
    """The related forms of each word that has no translation of its own, and may borrow one."""
    if not model.tables.related_forms:
        return {}
    finder = model.tables.related
    in_terms = {position for start, end, _ in terms for position in range(start, end)}
    return {
        position: forms
        for position, word in enumerate(words)
        if not (finder.is_translated(word) or position in in_terms or _is_copied(model, word))
        and (forms := finder.of(word))
    }


def _is_copied(model: Model, word: str) -> bool:
    """Whether it is a name, a number, a protected span, or a word of the target language."""
    letters = model.letters[0]
    if word[0].isupper() or word in model.tables.target_vocabulary.ids:
        return True
    if len(word) < _MIN_LETTERS and not _IDEOGRAPH.match(word):
        return True
    is_word = _LETTERS.fullmatch("".join(sign for sign in word if sign not in letters))
    return not is_word or key_of_token(word, letters) is not None


def as_known(model: Model, words: list[str], related: FormsByPosition) -> list[str]:
    """The sentence with each unseen word replaced by its first related form."""
    known = model.tables.source_vocabulary.ids
    return [
        related[position][0].word if position in related and word not in known else word
        for position, word in enumerate(words)
    ]


def option_features(
    model: Model,
    words: list[str],
    related: FormsByPosition,
    lookup: OptionLookup,
    pairs: Array,
    first: Array,
) -> Array:
    """[option, feature]. `pairs` and `first` are as in `Options`."""
    values = np.zeros((len(pairs), len(STARTING_WEIGHTS) * bool(model.tables.related_forms)))
    longest = (len(first) - 1) // len(words)
    for position, forms in related.items():
        span = slice(*first[position * longest : position * longest + 2])
        of_word, own_pairs, best = values[span], pairs[span], forms[0]
        of_word[own_pairs == NO_PAIR, :2] = 1, best.similarity
        for form in forms[1:]:
            low, high = lookup.rows_of(form.side)
            differences = form.similarity - best.similarity, form.consensus - best.consensus
            of_word[(low <= own_pairs) & (own_pairs < high), 2:4] = differences
        of_word[:, 4] = words[position] in model.tables.source_vocabulary.ids
    return values
