"""A linguist's rules as soft costs over the source's tree, as in `rules:order=object<verb`."""

from typing import Literal

import attrs
import numpy as np

from reorderkit_core import Description, hookimpl, option, pair_scorers, tree_of

RELATIONS = {
    ("subject", "verb"): {"nsubj"},
    ("object", "verb"): {"obj", "dobj"},
    ("adjective", "noun"): {"amod"},
    ("possessor", "noun"): {"poss", "nmod:poss"},
    ("numeral", "noun"): {"nummod"},
    ("relative", "noun"): {"relcl", "acl:relcl"},
}
RULES = {f"{dependent}<{head}": (names, True) for (dependent, head), names in RELATIONS.items()}
RULES |= {f"{head}<{dependent}": (names, False) for (dependent, head), names in RELATIONS.items()}


@attrs.frozen
class Rules:
    order: tuple[Literal[*RULES], ...] = option(("object<verb",), "What the target puts first.")

    @hookimpl
    def describe(self):
        return Description(name="rules", summary="A cost for breaking a rule.", needs=("trees",))

    @hookimpl
    def integrate(self, sentence):
        before = np.zeros((sentence.length, sentence.length))  # 1 if word i should precede word j.
        for parent in tree_of(sentence.source).walk():
            for child in (child for child in parent.children if child.head != parent.head):
                for names, comes_first in map(RULES.get, self.order):
                    if child.label in names:  # The dependent moves with all its own dependents.
                        table = before if comes_first else before.T
                        table[child.start : child.end, parent.head] = 1
        return pair_scorers(sentence, before, weight=0.3)
