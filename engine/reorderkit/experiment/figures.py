"""What an ablation measures of one system, and of two."""

import attrs

from reorderkit.analysis.rule_use import RuleUse
from reorderkit.evaluation.metrics import Scores


@attrs.frozen
class SystemResult(Scores):
    """Of the first run of tuning, except for `runs`, the intervals, `gain` and `p_value`.

    With folds, the figures on test are over all of them. The model and its tuning are the first's.
    """

    system: str
    dev_bleu: float
    tuning: list[float]
    """BLEU on dev at the start, and after each round."""
    runs: list[float]
    """BLEU on test after each run of tuning."""
    sentences_per_second: float
    """On a sample of the test set, with the run's number of threads."""
    rule_use: RuleUse | None
    """For the chart search."""
    model: str
    output: str
    links: str
    """These three are paths relative to the experiment folder."""
    kept_round: int = 0
    started_from: str | None = None
    """The simpler system whose tuned weights were its start."""
    search_errors: float = 0.0
    """The percentage of a sample of the test set on which a far wider beam finds a better score."""
    detokenized_bleu: float | None = None
    """For raw text: sacreBLEU's score of `detokenized_output`, as others would report it."""
    detokenized_output: str | None = None


@attrs.frozen
class Comparison:
    """One system against another, like `gain`, `gain_interval` and `p_value` of `Scores`."""

    system: str
    against: str
    gain: float
    gain_interval: tuple[float, float]
    p_value: float


@attrs.frozen
class Recommendation:
    """The system to use. It is chosen on dev, so its score on test stays a fair one."""

    system: str
    reason: str
    train_command: str
    """Trains and tunes it anew, with the ablation's settings."""
    reads_trees: bool


@attrs.frozen
class Ceiling:
    """An oracle: a system's BLEU on test when each reference's word order guides its search."""

    system: str
    bleu: float
    gain: float
    gain_interval: tuple[float, float]
    """Over the same system without that guide."""
    output: str

    def __str__(self) -> str:
        low, high = self.gain_interval
        meaning = "about the most that a better reordering model could add"
        return (
            f"Ceiling (an oracle): with each reference's word order to guide its search, "
            f"{self.system} scores {self.bleu:.2f} BLEU, a gain of {self.gain:+z.2f} "
            f"({low:+z.2f} to {high:+z.2f}). That is "
            + (f"{meaning}." if low > 0 else "no clear gain, so look beyond word order.")
        )
