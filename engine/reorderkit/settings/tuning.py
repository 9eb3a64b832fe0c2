"""How weights are tuned."""

from typing import Any

import attrs

from reorderkit import defaults
from reorderkit.settings.fields import LARGEST, setting

ON_FORESTS = "xbleu"
OPTIMIZERS = (ON_FORESTS, "mira", "mert", "simplex")


@attrs.frozen(kw_only=True)
class TuningSettings:
    """The table under "Settings" explains each field."""

    optimizer: str = setting("Tuning", ON_FORESTS, "How to tune.", choices=OPTIMIZERS)
    metric: str = setting(
        "Tuning",
        "bleu",
        "What tuning, and a comparison's tables and verdict, go by.",
        choices=tuple(defaults.METRICS),
    )
    rounds: int = setting("Tuning", 10, "The most rounds of tuning.", within=(0, LARGEST))
    nbest: int = setting(
        "Tuning", 100, "Translations of a sentence in each round.", within=(2, LARGEST)
    )
    seed: int = 0
    """The command's one seed, which training also takes."""

    @property
    def is_random(self) -> bool:
        """Whether the seed can change the weights."""
        return self.optimizer != ON_FORESTS and self.rounds > 0

    @property
    def on_forests(self) -> bool:
        """Whether it optimises the expected score on forests, and not on k-best lists."""
        return self.optimizer == ON_FORESTS and self.rounds > 0

    def provenance(self, dev: Any) -> dict[str, Any]:
        """What a model's folder records of its tuning on this held-out text."""
        return {**attrs.asdict(self), "checksums": dev.checksums}
