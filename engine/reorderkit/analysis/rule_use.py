"""Which kinds of rule make up some translations (He, Meng and Yu 2010, Tables 6 and 7)."""

import collections
import operator
from collections.abc import Iterable, Sequence

import attrs

from reorderkit.search.derivations import Step


@attrs.frozen
class RuleUse:
    rules: int
    phrasal: float
    hierarchical: float
    straight: float
    inverted: float
    """Percentages of all rules. The last two are glue."""
    length: float
    phrasal_length: float
    hierarchical_length: float
    """The mean number of words and gaps on the source side, or 0 if there is no such rule."""

    @staticmethod
    def of(derivations: Iterable[Sequence[Step]]) -> "RuleUse":
        uses: collections.Counter[str] = collections.Counter()
        symbols: collections.Counter[str] = collections.Counter()
        for steps in derivations:
            for step in steps:
                hidden = sum(steps[n].source_end - steps[n].source_start - 1 for n in step.parts)
                uses[step.kind] += 1
                symbols[step.kind] += step.source_end - step.source_start - hidden

        def share(kind: str) -> float:
            return 100 * uses[kind] / max(1, uses.total())

        def length(*kinds: str) -> float:
            return sum(symbols[kind] for kind in kinds) / max(1, sum(uses[kind] for kind in kinds))

        shares = share("phrase"), share("rule"), share("straight"), share("inverted")
        return RuleUse(
            uses.total(), *shares, length("phrase", "rule"), length("phrase"), length("rule")
        )

    @staticmethod
    def joined(parts: Sequence["RuleUse"]) -> "RuleUse":
        """Of several texts together."""

        def mean(name: str, *kinds: str) -> float:
            counts = [
                part.rules * (sum(getattr(part, k) for k in kinds) if kinds else 1)
                for part in parts
            ]
            values = (getattr(part, name) for part in parts)
            return float(sum(map(operator.mul, values, counts)) / (sum(counts) or 1))

        shares = mean("phrasal"), mean("hierarchical"), mean("straight"), mean("inverted")
        return RuleUse(
            sum(part.rules for part in parts),
            *shares,
            mean("length", "phrasal", "hierarchical"),
            mean("phrasal_length", "phrasal"),
            mean("hierarchical_length", "hierarchical"),
        )
