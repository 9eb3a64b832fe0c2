"""The language models' answers, and bounds on them, remembered for one sentence.

Many hypotheses end in the same word. The bounds after that word are worked out for all options of
a span together, and let most candidates be dropped without asking a model.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.search.options import Options
from reorderkit.search.scoring import MOST
from reorderkit.search.stack.hypotheses import Hypotheses
from reorderkit_core import Array
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined, subroutine
from reorderkit_core.numeric.lm.automaton import (
    Automaton,
    expect,
    home_slot,
    may_follow,
    score_words,
)
from reorderkit_core.numeric.lm.ceilings import NO_WORD, describe_phrases, last_word, most_after

_ANSWER = np.dtype([("key", "i8"), ("score", "f8"), ("state", "i8")])
_ANSWERS = 1 << 12
_CEILINGS = 1 << 15


class Language(NamedTuple):
    lm: Automaton
    weights: Array
    phrases: Array
    """[model, option], from `describe_phrases`."""
    answers: Array
    keys: Array
    ceilings: Array
    """For each key of a last word and a span, a row with the most that each option can score.

    The last column has the most of those, with their orientations.
    """


@subroutine
def prepare_language(lm: Automaton, weights: Array, options: Options) -> Language:
    widest = 1
    for span in range(len(options.first) - 1):
        widest = max(widest, options.first[span + 1] - options.first[span])
    rows, phrases = 1 + _CEILINGS // widest, describe_phrases(lm, options.words)
    answers, keys = np.zeros(_ANSWERS, _ANSWER), np.zeros(rows, np.int64)
    return Language(lm, weights, phrases, answers, keys, np.empty((rows, widest + 1)))


@inlined
def score_option(
    language: Language, model: int, state: int, options: Options, option: int
) -> tuple[float, int]:
    """The log-probability of its words, and the state after them."""
    lm, paid, word = language.lm, 0.0, language.phrases[model, option].first_word
    # Backing off first makes many questions the same.
    while word != NO_WORD and not may_follow(lm, state, word):
        paid, state = paid + lm.states[state].backoff, lm.states[state].shorter
    key = (state << 32 | option) + 1
    answer = language.answers[home_slot(key, _ANSWERS)]
    if answer.key != key:
        answer.key = key
        answer.score, answer.state = score_words(lm, state, options.words, option, model)
    return paid + answer.score, answer.state


@inlined
def row_of_ceilings(
    language: Language,
    hypotheses: Hypotheses,
    index: int,
    options: Options,
    span: int,
    estimates: Array,
    called: Array,
) -> int:
    """The row of `ceilings` for the span after the hypothesis. It holds until the next call."""
    key = mix(hypotheses.records[index].last_word_key, span)
    row = home_slot(key, len(language.keys))
    if language.keys[row] == key:
        return row
    language.keys[row], first, end = key, options.first[span], options.first[span + 1]
    for option in range(first, end):
        language.ceilings[row, option - first] = options.score[option] + called[option, MOST]
    for model, weight in enumerate(language.weights):
        word = last_word(language.lm, hypotheses.states[index * hypotheses.width + model])
        for option in range(first, end):
            expect(language.lm, word, language.phrases[model, option].first_word)
        for option in range(first, end):
            most = most_after(language.lm, model, word, language.phrases, option)
            language.ceilings[row, option - first] += weight * most if weight >= 0 else np.inf
    most = -np.inf
    for option in range(first, end):
        most = max(most, language.ceilings[row, option - first] + estimates[option].orientations)
    language.ceilings[row, -1] = most
    return row
