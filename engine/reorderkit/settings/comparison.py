"""How systems are compared."""

import attrs

from reorderkit.settings.fields import LARGEST, refusal, setting


@attrs.frozen(kw_only=True)
class ComparisonSettings:
    runs: int = setting(
        "Tuning",
        1,
        "Align, train and tune N times, each time with a different seed.",
        within=(1, LARGEST),
    )
    folds: int | None = setting(
        "Input",
        None,
        "Cross-validate in N folds, so that every sentence pair is tested once.",
        kind=int,
        within=(2, LARGEST),
    )
    precision: float | None = setting(
        "Options",
        None,
        "Test on parts of train too, until each gain is known to within ±X points.",
        kind=float,
    )
    metric: str = "bleu"
    """The command's one metric, which tuning also takes."""
    oracle: bool = setting(
        "Search",
        True,
        "Translate test once more, guided by the references' word order. This shows how "
        "much a better order could gain.",
    )

    def __attrs_post_init__(self) -> None:
        if self.precision is not None and not 0 < self.precision <= 100:
            raise refusal(f"--precision must be above 0, such as 0.25, not {self.precision}.")
