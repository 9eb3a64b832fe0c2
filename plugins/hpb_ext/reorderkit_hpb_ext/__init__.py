"""Hierarchical phrases with an inverted glue rule (Chiang 2007; He, Meng and Yu 2010)."""

from collections.abc import Mapping
from typing import Literal

import attrs

from reorderkit_core import (
    Claim,
    Description,
    Fitted,
    Grammar,
    MergeClassifier,
    RuleLimits,
    Scorer,
    between,
    hookimpl,
    option,
)

CLAIM = Claim(
    paper="He, Meng and Yu 2010",
    baseline="hpb_ext:glue=serial",
    gain=(0.9, 1.8),
    corpus="NIST, Chinese to English",
)


@attrs.frozen
class HpbExt:
    glue: Literal["maxent", "btg", "serial"] = option(
        "maxent", "Straight and inverted with MaxEnt (ExtHPB), without (HPB+BTG), or serial (HPB)."
    )
    gaps: Literal[2, 1, 0] = option(2, "The most in a rule. 0 gives MEBTG.")
    sum: Literal["logarithms", "probabilities"] = option(
        "logarithms", "What the MaxEnt feature adds up. Equation 10 has probabilities."
    )
    features: tuple[Literal["lexical", "collocation"], ...] = option(
        ("lexical",), "The MaxEnt model's: single boundary words and tags, pairs of them, or both."
    )
    blocks: Literal["any", "paper"] = option("any", "Which blocks that model learns from.")
    phrase_length: int = option(10, "Of the phrase pairs that rules are cut from.", between(0, 256))
    symbols: int = option(5, "The most words and gaps on a rule's source side.", between(0, 256))
    gap_words: int = option(2, "The fewest source words cut out for a gap.", between(0, 256))
    span: int = option(
        20, "The most source words that a rule covers in decoding.", between(0, 1001)
    )

    @hookimpl
    def describe(self) -> Description:
        settings = f"blocks={self.blocks},features={','.join(self.features)}"
        return Description(
            name="hpb_ext",
            summary="Rules with gaps, glued straight or inverted by MaxEnt.",
            paper="Chiang 2007; He, Meng and Yu 2010",
            claims=(CLAIM,) if self.glue == "maxent" and self.gaps else (),
            searches=("chart",),
            rules=RuleLimits(
                gaps=self.gaps,
                phrase_length=self.phrase_length,
                symbols=self.symbols,
                gap_words=self.gap_words,
            ),
            builds_on=(f"mebtg:boundary=both,layers=word,tag,{settings}",)
            if self.glue == "maxent"
            else (),
            optional=("trees",),
        )

    @hookimpl
    def integrate(self, models: Mapping[str, Fitted]) -> list[Scorer]:
        """Table 2, and equation 10."""
        scorers: list[Scorer] = [Grammar("serial" if self.glue == "serial" else "btg", self.span)]
        if self.glue == "maxent":
            logarithm = self.sum == "logarithms"
            scorers.append(MergeClassifier(models["mebtg.order"], logarithm=logarithm))
        return scorers
