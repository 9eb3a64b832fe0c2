"""Which kinds of rule make up some translations (He, Meng and Yu 2010, Tables 6 and 7)."""

import collections
import operator
from collections.abc import Iterable, Sequence

import attrs

from reorderkit.search.derivations import Step


@attrs.frozen
class RuleUse:
    """How often some translations use each kind of rule."""

    rules: int
    """The number of times that any rule was used. Phrase pairs and merges count as rules."""
    phrasal: float
    """The percentage of the rules that are phrase pairs, without gaps."""
    hierarchical: float
    """The percentage of the rules that have gaps."""
    straight: float
    """The percentage of the rules that are straight merges. Merges are also called glue rules."""
    inverted: float
    """The percentage of the rules that are inverted merges."""
    length: float
    """The mean number of words and gaps on the source side of the phrasal and hierarchical rules.
    Each of the three lengths is 0 if no such rule was used."""
    phrasal_length: float
    """The mean number of source words of the phrasal rules."""
    hierarchical_length: float
    """The mean number of source words and gaps of the hierarchical rules."""

    @staticmethod
    def of(derivations: Iterable[Sequence[Step]]) -> "RuleUse":
        """Count the rules in these derivations, each of which is given as its steps."""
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
        """Combine the figures of several texts into figures for all of them together."""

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
