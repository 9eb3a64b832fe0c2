"""How weights are tuned."""

from typing import Any

import attrs

from reorderkit import defaults
from reorderkit.settings.fields import LARGEST, setting

ON_FORESTS = "xbleu"
OPTIMIZERS = (ON_FORESTS, "mira", "mert", "simplex")


@attrs.frozen(kw_only=True)
class TuningSettings:
    """The settings for tuning a model's weights. The table under "Settings" explains each field."""

    optimizer: str = setting(
        "Tuning", ON_FORESTS, "The algorithm that tunes the weights.", choices=OPTIMIZERS
    )
    metric: str = setting(
        "Tuning",
        "bleu",
        "The metric that tuning maximises. A comparison's tables and verdict use it too.",
        choices=tuple(defaults.METRICS),
    )
    rounds: int = setting(
        "Tuning",
        10,
        "The maximum number of rounds of tuning. Each round translates dev once.",
        within=(0, LARGEST),
    )
    nbest: int = setting(
        "Tuning",
        100,
        "The length of each dev sentence's n-best list in a round of tuning.",
        within=(2, LARGEST),
    )
    seed: int = 0
    """The seed for random choices. A command uses one seed for both training and tuning."""

    @property
    def is_random(self) -> bool:
        """Whether the seed can change the weights."""
        return self.optimizer != ON_FORESTS and self.rounds > 0

    @property
    def on_forests(self) -> bool:
        """Whether tuning maximises the expected score on forests, instead of using n-best lists.

        A forest holds all the derivations that the search kept for a sentence.
        """
        return self.optimizer == ON_FORESTS and self.rounds > 0

    def provenance(self, dev: Any) -> dict[str, Any]:
        """The record of this tuning that a model folder stores: the settings and dev's
        checksums."""
        return {**attrs.asdict(self), "checksums": dev.checksums}
