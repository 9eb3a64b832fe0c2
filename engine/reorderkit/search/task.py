"""Everything that a search is given for one sentence."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from reorderkit.model.model import BaseWeights
from reorderkit.model.reordering.sentence import InputSentence
from reorderkit.search.layout import Layout, lay_out
from reorderkit.search.option_cache import OptionCache
from reorderkit.search.options import Options
from reorderkit.search.scoring import Scoring, Weighted
from reorderkit.settings.search import SearchSettings
from reorderkit_core import Array, Bitext, Ragged
from reorderkit_core.numeric.lm.automaton import Automaton


@attrs.frozen(eq=False)
class Task:
    sentence: InputSentence
    options: Options
    cache: OptionCache
    matches: Array
    """Of the rules with gaps."""
    shown: Ragged
    """The options' words as plugins see them: with unknown words never dropped."""
    scorers: Sequence[Weighted[Any]]
    scoring: Scoring
    lm: Automaton
    weights: BaseWeights
    settings: SearchSettings
    monotone: bool
    form_features: Array
    """[option, feature]: those of `unknown_words.py`."""
    is_penalised: Array
    """For each option, whether it is charged `UNKNOWN_PENALTY`."""
    heeds_vetoes: bool = True
    calls_plainly: bool = False
    """Compiled callbacks run as Python, which checks every index."""
    order: Sequence[int] | None = None
    """If the sentence was preordered: where each of its words stood before."""

    def as_bitext(self, derivations: Ragged) -> tuple[Bitext, Layout]:
        """Derivations as sentence pairs, in the words that plugins see."""
        layout = lay_out(derivations, self.shown, self.options.cuts)
        target = attrs.evolve(self.sentence.target, words=layout.words)
        source = self.sentence.source.take(np.zeros(derivations.size, np.int64))
        return Bitext(source, target), layout
