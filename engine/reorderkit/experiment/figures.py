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
    """One system's row in the results of `ablate`.

    If `ablate` repeated the system with `runs`, the scores are those of the first repeat. Only
    `runs`, the intervals, the gains and the p-values use all runs. With cross-validation, the
    scores on test cover all folds, and the model and its tuning are those of the first fold.

    Fields that end in `_interval`, `_gain`, `_gain_interval` and `_p_value` have the meanings that
    `Scores` gives. The baseline is the first row.
    """

    system: str
    """The system's spec, or the name of an outside system."""
    dev_bleu: float | None
    """BLEU on dev. It is None for an outside system, which also has no speed, tuning or model."""
    tuning: list[float]
    """The tuning metric on tokenised dev, with the starting weights and then after each round."""
    runs: list[float]
    """The score on test in the comparison's `metric`, for each run of tuning."""
    sentences_per_second: float | None
    """Sentences translated for each second of CPU time, on a sample of the test set."""
    rule_use: RuleUse | None
    """How often the output uses each kind of rule. Only the chart search has this."""
    model: str
    """The path of the tuned model, relative to `folder`."""
    output: str
    """The path of the tokenised translations of test, relative to `folder`."""
    links: str
    """The path of the links between test and its translations, relative to `folder`."""
    kept_round: int = 0
    """The round of tuning whose weights were kept. 0 means the starting weights."""
    started_from: str | None = None
    """The simpler system from whose weights tuning started. Only older folders record one."""
    search_errors: float = 0.0
    """The percentage of a sample of test sentences for which a much wider beam finds a translation
    with a higher model score."""
    detokenized_bleu: float | None = None
    """For a raw corpus, sacreBLEU's score of `detokenized_output`. It equals `bleu`."""
    detokenized_output: str | None = None
    """For a raw corpus, the path of the translations as raw text, relative to `folder`."""
    name: str = attrs.field(default=attrs.Factory(lambda row: row.system, takes_self=True))
    """The name that the row was given. By default it says how the row differs from the first."""
    tau: float | None = None
    """Kendall's tau, times 100, between the system's order of the source words and the reference's
    order."""
    neighbours: float | None = None
    """The percentage of adjacent words in the reference's order that the system keeps adjacent."""
    tau_interval: Interval | None = None
    tau_gain: float | None = None
    tau_gain_interval: Interval | None = None
    tau_p_value: float | None = None
    neighbours_interval: Interval | None = None
    neighbours_gain: float | None = None
    neighbours_gain_interval: Interval | None = None
    neighbours_p_value: float | None = None
    held_at_zero: list[str] = attrs.field(factory=list)
    """The system's plugins that had no effect, because tuning left all their weights at 0."""
    list_oracle: float | None = None
    """For a system with a second pass, the score that it would get if it always chose the candidate
    that is closest to the references."""
    is_named: bool = False
    """Whether `name` was given to the row, and not derived from its spec."""
    pairs: int | None = None
    """The number of sentence pairs that the system was trained on."""
    settings: dict[str, Any] = attrs.field(factory=dict)
    """All the settings of training, tuning and the search that were in force."""
    dev_score: float | None = None
    """The score on dev, in the comparison's `metric`."""
    gold_tau: float | None = None
    """`tau`, computed from the links that people made. It is None unless `gold` was given."""
    gold_tau_interval: Interval | None = None
    gold_tau_gain: float | None = None
    gold_tau_gain_interval: Interval | None = None
    gold_tau_p_value: float | None = None
    gold_neighbours: float | None = None
    """`neighbours`, computed from the links that people made. It is None unless `gold` was
    given."""
    gold_neighbours_interval: Interval | None = None
    gold_neighbours_gain: float | None = None
    gold_neighbours_gain_interval: Interval | None = None
    gold_neighbours_p_value: float | None = None
    folder: str = attrs.field(default="", eq=False)
    """The experiment's folder."""

    @property
    def is_outside(self) -> bool:
        """Whether the row is an outside system, of which only the translations were given."""
        return not self.model

    @property
    def lines(self) -> list[str]:
        """The system's translations of test, detokenised if the corpus was raw."""
        return written_lines(located(Path(self.folder), self.detokenized_output or self.output))

    def __repr__(self) -> str:
        gain = "" if self.gain is None else f", {self.gain:+z.2f} (p = {self.p_value:.3f})"
        return f"<{self.name}: {self.bleu:.2f} BLEU{gain}>"


@attrs.frozen(repr=False)
class Comparison:
    """The gain of one system over another, with its 95% confidence interval and its p-value.

    `gain`, `gain_interval` and `p_value` are for BLEU. The fields with a prefix give the same three
    figures for the score that the prefix names.
    """

    system: str
    """The spec of the system whose gain is measured."""
    against: str
    """The spec of the system that it is compared with."""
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
        """Half the width of the interval of the gain in `measure`, as in +1.0 ±0.4."""
        low, high = getattr(self, field_of(measure, "gain_interval"))
        return float(high - low) / 2

    def __repr__(self) -> str:
        return f"<{self.system} over {self.against}: {self.gain:+z.2f} ±{self.margin():.2f} BLEU>"


@attrs.frozen
class ClaimResult:
    """A paper's published gain in BLEU, beside the gain between the same two systems here."""

    paper: str
    system: str
    """The spec of the row that has the paper's model."""
    against: str
    """The spec of the row that has the paper's baseline."""
    published_interval: tuple[float, float]
    """The lowest and the highest gain that the paper reports."""
    published_on: str
    """The corpus on which the paper measured its gain."""
    gain: float
    """The gain in BLEU in this run. `gain_interval` and `p_value` belong to this gain."""
    gain_interval: tuple[float, float]
    p_value: float
    has_other_search: bool
    """Whether the two rows use different searches, so that the gain includes the search's
    effect."""


@attrs.frozen
class Lead:
    """A finding that `system` orders a construction correctly more often than `against` does."""

    system: str
    against: str
    gain: float
    """The difference between the two systems' shares of correct cases, from 0 to 1."""
    p_value: float
    """The p-value, corrected for the number of constructions that were tested."""


@attrs.frozen
class Example:
    """A test sentence that shows a construction: its reference swaps two source words."""

    line: int
    """The sentence's line number in test, counted from 1."""
    source: str
    words: list[str]
    """The two source words that the reference swaps."""
    reference: str
    outputs: dict[str, str]
    """The translations by the best and the worst system for this construction, by their specs."""
    right_in: list[str]
    """The systems among `outputs` that swap the two words."""


@attrs.frozen(kw_only=True)
class ConstructionResult(Construction):
    """A construction of the test set, and how well each system orders it."""

    right: list[float]
    """For each system, the share of the cases that it puts in the reference's order."""
    leads: list[Lead]
    """The significant differences between systems on this construction."""
    example: Example


@attrs.frozen
class Recommendation:
    """The system to use. It is chosen on dev, so that the choice does not bias its test score."""

    system: str
    reason: str
    """A sentence that says why this system was chosen."""
    train_command: str
    """The command that trains and tunes the system anew, with the ablation's settings."""
    reads_trees: bool
    """Whether the system needs a file of parse trees for the text that it translates."""
    next_step: str = ""
    """Advice on what to add to the system for better translations, and what that would cost."""
    model: str = ""
    """The path of the system's tuned model, under `systems` in the experiment's folder."""


@attrs.frozen
class Diagnosis:
    """How much unknown words and word order each limit the translations. Shares are from 0 to 1."""

    unknown: float
    """The share of the source words of test that do not occur in train."""
    expected_unknown: float
    """The share of unknown words to expect in new text of the same kind as train."""
    is_unlike_train: bool
    """Whether `unknown` is far higher than `expected_unknown`."""
    copying: dict[str, float]
    """For each metric, the score of simply copying the source as its own translation."""
    unknown_gain: float
    """The gain in the comparison's `metric` if unknown words were translated as in the
    references."""
    largest: str
    """The larger problem, "unknown words" or "word order", judged by which oracle gains more. It is
    empty unless the difference between the two oracles is significant."""


@attrs.frozen
class Ceiling:
    """An oracle: a system's score on test when each reference's word order guides its search."""

    system: str
    bleu: float
    """The oracle's BLEU."""
    gain: float
    """The oracle's gain in `metric` over the same system without the references' guidance."""
    gain_interval: tuple[float, float]
    """The 95% confidence interval of `gain`."""
    output: str
    """The path of the oracle's translations, relative to the experiment's folder."""
    name: str = ""
    """The name of the system's row."""
    metric: str = "bleu"
    score: float = attrs.field(default=attrs.Factory(lambda row: row.bleu, takes_self=True))
    """The oracle's score in `metric`."""
    is_testable: bool = True
    """Whether the test set is large enough for `gain_interval` to be trusted."""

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
