"""The grammar: the one scorer that also decides what the chart may build."""

from collections.abc import Mapping
from typing import Literal, TypeGuard

import attrs
import numpy as np

from reorderkit_core.contract.data import Sentence
from reorderkit_core.contract.scorers import Scorer


@attrs.frozen(eq=False)
class Grammar(Scorer):
    """A scorer that lets the chart search use the rules with gaps of `Description.rules`.

    It also chooses the glue rules, which join the blocks that no learned rule joins.
    """

    family = "grammar"
    searches = ("chart",)

    glue: Literal["serial", "btg"]
    """"serial" glue joins blocks from left to right, from the start of the sentence, and one
    feature counts its uses. "btg" glue merges any two neighbouring blocks straight or inverted, and
    has a counting feature for each order. A block that "btg" glue builds may fill a rule's gap."""
    span: int = 20
    """The most source words that a rule may cover."""
    count: float = 1.0
    """The amount that each use of a glue rule adds to its feature."""

    def starting_weights(self) -> Mapping[str, float]:
        # No weight is 0, where tuning would hold it for want of evidence.
        return {"glue": 1.0} if self.glue == "serial" else {"straight": 0.5, "inverted": 0.1}

    def check(self, sentence: Sentence) -> None:
        if self.glue not in ("serial", "btg"):
            raise ValueError(f"the glue must be 'serial' or 'btg', not {self.glue!r}")
        if not (isinstance(self.span, int) and 1 <= self.span <= 1000 and np.isfinite(self.count)):
            raise ValueError("the span must be from 1 to 1000, and the count a number")


def is_grammar(scorer: Scorer) -> TypeGuard[Grammar]:
    return isinstance(scorer, Grammar)
