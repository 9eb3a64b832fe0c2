"""What an ablation measures of one system, and of two."""

from pathlib import Path
from typing import Any

import attrs

from reorderkit import defaults
from reorderkit.analysis.rule_use import RuleUse
from reorderkit.corpus.statistics import Construction
from reorderkit.evaluation.metrics import Interval, Scores, field_of
from reorderkit.runtime.files import written_lines

EARLIER = "earlier"


def located(folder: Path, path: str) -> Path:
    """A path that some results name. If a later run has replaced them, it lies under `earlier`."""
    places = folder, *sorted(folder.glob(f"{EARLIER}/*"))
    return next((place / path for place in places if (place / path).exists()), folder / path)


@attrs.frozen(repr=False)
class SystemResult(Scores):
    """One row. Its figures are of the first run of tuning, except for `runs` and the tests.

    With folds, the figures on test are over all of them. The model and its tuning are the first's.
    """

    system: str
    """Its spec, or for an outside system its name."""
    dev_bleu: float | None
    """BLEU on dev. An outside system has none, and it has no speed, tuning or model either."""
    tuning: list[float]
    """The tuning metric on dev's tokens, as tuning saw it: at the start, and after each round."""
    runs: list[float]
    """The score on test in the run's `metric`, after each run of tuning."""
    sentences_per_second: float | None
    """Sentences translated for each second of CPU time, on a sample of the test set."""
    rule_use: RuleUse | None
    """How often the output uses each kind of rule. Only the chart search has this."""
    model: str
    output: str
    links: str
    """`model`, `output` and `links` are paths relative to the experiment folder."""
    kept_round: int = 0
    started_from: str | None = None
    """In older folders: the simpler system from whose weights this system's tuning started."""
    search_errors: float = 0.0
    """The percentage of a sample of the test set on which a far wider beam finds a better score."""
    detokenized_bleu: float | None = None
    """For raw text, sacreBLEU's score of `detokenized_output`. That is also its `bleu`."""
    detokenized_output: str | None = None
    name: str = attrs.field(default=attrs.Factory(lambda row: row.system, takes_self=True))
    """The name that the row was given, or else how it differs from the first row."""
    tau: float | None = None
    """Kendall's tau, times 100, between its order of the source's words and the reference's."""
    neighbours: float | None = None
    """The percentage of neighbours in the reference's order that stay together in its own."""
    tau_interval: Interval | None = None
    tau_gain: float | None = None
    tau_gain_interval: Interval | None = None
    tau_p_value: float | None = None
    neighbours_interval: Interval | None = None
    neighbours_gain: float | None = None
    neighbours_gain_interval: Interval | None = None
    neighbours_p_value: float | None = None
    held_at_zero: list[str] = attrs.field(factory=list)
    """Its plugins whose features all have the weight 0 after tuning."""
    list_oracle: float | None = None
    """For a second pass: its score if it always chose the candidate closest to the references."""
    is_named: bool = False
    pairs: int | None = None
    """The number of sentence pairs that it was trained on."""
    settings: dict[str, Any] = attrs.field(factory=dict)
    """All the settings of training, tuning and the search that were in force."""
    dev_score: float | None = None
    """The score on dev, in the run's `metric`."""
    gold_tau: float | None = None
    """With `gold`, this and the fields after it are the order scores by people's links."""
    gold_tau_interval: Interval | None = None
    gold_tau_gain: float | None = None
    gold_tau_gain_interval: Interval | None = None
    gold_tau_p_value: float | None = None
    gold_neighbours: float | None = None
    gold_neighbours_interval: Interval | None = None
    gold_neighbours_gain: float | None = None
    gold_neighbours_gain_interval: Interval | None = None
    gold_neighbours_p_value: float | None = None
    folder: str = attrs.field(default="", eq=False)
    """The experiment's folder."""

    @property
    def is_outside(self) -> bool:
        return not self.model

    @property
    def lines(self) -> list[str]:
        """Its translations of the test set, detokenised if the corpus was raw."""
        return written_lines(located(Path(self.folder), self.detokenized_output or self.output))

    def __repr__(self) -> str:
        gain = "" if self.gain is None else f", {self.gain:+z.2f} (p = {self.p_value:.3f})"
        return f"<{self.name}: {self.bleu:.2f} BLEU{gain}>"


@attrs.frozen(repr=False)
class Comparison:
    """One system against another, like `gain`, `gain_interval` and `p_value` of `Scores`."""

    system: str
    against: str
    gain: float
    gain_interval: tuple[float, float]
    p_value: float
    chrf_gain: float | None = None
    chrf_gain_interval: Interval | None = None
    chrf_p_value: float | None = None
    tau_gain: float | None = None
    tau_gain_interval: Interval | None = None
    tau_p_value: float | None = None
    neighbours_gain: float | None = None
    neighbours_gain_interval: Interval | None = None
    neighbours_p_value: float | None = None
    chrfpp_gain: float | None = None
    chrfpp_gain_interval: Interval | None = None
    chrfpp_p_value: float | None = None
    gold_tau_gain: float | None = None
    gold_tau_gain_interval: Interval | None = None
    gold_tau_p_value: float | None = None
    gold_neighbours_gain: float | None = None
    gold_neighbours_gain_interval: Interval | None = None
    gold_neighbours_p_value: float | None = None

    def margin(self, measure: str = "bleu") -> float:
        """Half the width of the gain's interval."""
        low, high = getattr(self, field_of(measure, "gain_interval"))
        return float(high - low) / 2

    def __repr__(self) -> str:
        return f"<{self.system} over {self.against}: {self.gain:+z.2f} ±{self.margin():.2f} BLEU>"


@attrs.frozen
class ClaimResult:
    """A paper's published gain in BLEU, beside the gain between the same two systems here."""

    paper: str
    system: str
    against: str
    published_interval: tuple[float, float]
    """The lowest and the highest gain that the paper reports."""
    published_on: str
    gain: float
    gain_interval: tuple[float, float]
    p_value: float
    has_other_search: bool
    """Whether the baseline here uses the other search, which is then part of the difference."""


@attrs.frozen
class Lead:
    """One system gets a construction right more often than another."""

    system: str
    against: str
    gain: float
    p_value: float
    """The p-value, corrected for the number of constructions."""


@attrs.frozen
class Example:
    """A sentence of test whose reference swaps two `words`."""

    line: int
    source: str
    words: list[str]
    reference: str
    outputs: dict[str, str]
    """By spec: the translations of the best system for the construction, and of the worst."""
    right_in: list[str]
    """The systems among `outputs` that swap the two words."""


@attrs.frozen(kw_only=True)
class ConstructionResult(Construction):
    """A construction of the test set, and how well each system orders it."""

    right: list[float]
    """For each system, the share of the cases that it has in the reference's order."""
    leads: list[Lead]
    example: Example


@attrs.frozen
class Recommendation:
    """The system to use. It is chosen on dev, so its score on test stays a fair one."""

    system: str
    reason: str
    train_command: str
    """The command that trains and tunes the system anew, with the ablation's settings."""
    reads_trees: bool
    """Whether its input needs a file of trees."""
    next_step: str = ""
    """What would translate better still, and its cost."""
    model: str = ""
    """Its tuned model, under `systems` in the experiment's folder."""


@attrs.frozen
class Diagnosis:
    """What holds the translations back. Shares run from 0 to 1."""

    unknown: float
    """The share of the source words of test that the training text lacks."""
    expected_unknown: float
    """The share that more text like the training text would have."""
    is_unlike_train: bool
    """Whether test has far more unknown words than that."""
    copying: dict[str, float]
    """In each metric, the score of simply copying the source."""
    unknown_gain: float
    """An oracle's gain in `metric`, from translating the unknown words as the references do."""
    largest: str
    """Either "unknown words" or "word order", if a test shows which oracle gains more."""


@attrs.frozen
class Ceiling:
    """An oracle: a system's score on test when each reference's word order guides its search."""

    system: str
    bleu: float
    gain: float
    gain_interval: tuple[float, float]
    """The 95% interval of the gain in `metric` over the same system without the guide."""
    output: str
    name: str = ""
    metric: str = "bleu"
    score: float = attrs.field(default=attrs.Factory(lambda row: row.bleu, takes_self=True))
    """The oracle's score in `metric`."""
    is_testable: bool = True
    """Whether the test set is large enough for its interval to be trusted."""

    def __str__(self) -> str:
        low, high = self.gain_interval
        meaning = "That is about the most that a better reordering model could add."
        if low <= 0 or not self.is_testable:
            meaning = "This test set cannot tell that from chance."
        return (
            f"Ceiling (an oracle): with each reference's word order to guide its search, "
            f"{self.name or self.system} scores {self.score:.2f} {defaults.METRICS[self.metric]}, "
            f"a gain of {self.gain:+z.2f} ({low:+z.2f} to {high:+z.2f}). {meaning}"
        )
