"""What an ablation found, and `results.json`."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

import attrs

from reorderkit.analysis.rule_use import RuleUse
from reorderkit.corpus.statistics import Statistics, WordOrder
from reorderkit.evaluation.metrics import figure
from reorderkit.evaluation.significance import FEW_SENTENCES, LEVEL
from reorderkit.experiment.figures import (
    Ceiling,
    ClaimResult,
    Comparison,
    ConstructionResult,
    Diagnosis,
    Example,
    Lead,
    Recommendation,
    SystemResult,
    located,
)
from reorderkit.experiment.naming import listed
from reorderkit.experiment.signature import Signature
from reorderkit.experiment.tables import View, short_table
from reorderkit.model.folder import load_model_folder
from reorderkit.model.model import Model
from reorderkit.runtime import files
from reorderkit.runtime.shell import as_argument
from reorderkit.runtime.tables import Shown, TextTable
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import ReorderkitError

RESULTS = "results.json"

Stored = TypeVar("Stored", bound=attrs.AttrsInstance)


class _NoSuchRow(ReorderkitError, LookupError):
    pass


@attrs.frozen(repr=False)
class Results(Shown):
    """The results of `ablate`. `results[name]` is the row with that name or spec."""

    folder: Path
    """The folder in which the run is stored."""
    systems: list[SystemResult]
    """One row for each system, in the order given. Gains and p-values are against the first row."""
    verdict: str
    """The conclusion in words: how the systems compare, and what limits the translations."""
    corpus: Statistics
    """How much the word order differs between the two languages of the corpus."""
    signature: Signature
    """What is needed to reproduce the run: its command, seed, versions and checksums."""
    comparisons: list[Comparison] = attrs.field(factory=list)
    """A comparison of each system with each system before it."""
    smallest_difference: float | None = None
    """The smallest gain in `metric` that would be significant. Each pair of systems whose
    translations differ has its own such threshold, and this is their median."""
    warnings: list[str] = attrs.field(factory=list)
    """Warnings to read before relying on a difference between systems."""
    folds: int | None = None
    """The number of folds, if the run was cross-validated."""
    recommended: Recommendation | None = None
    ceiling: Ceiling | None = None
    """The score of the word-order oracle, if the oracle was run."""
    metric: str = "bleu"
    """The metric that the tables, the verdict and the recommendation use."""
    sentences: int | None = None
    """The number of test sentences that have a reference."""
    constructions: list[ConstructionResult] = attrs.field(factory=list)
    """The constructions that the references swap most often."""
    deciding_command: str | None = None
    """The command that tests the `undecided` pairs of systems on more of the corpus. It is None if
    no pair is undecided, or if this run cannot be extended in that way."""
    corpus_name: str = ""
    """The name of the corpus' folder or files."""
    overlap: dict[str, int] = attrs.field(factory=dict)
    """Under "train", the number of training pairs that share a sentence with dev or test. Under
    "dev", the number of dev pairs that share one with test. Under "lm_text", the number of held-out
    sentences in the additional language models' text."""
    keeps_overlap: bool = False
    """Whether the overlapping sentences were trained on. By default they are left out."""
    record: str = ""
    """The path, within `folder`, of the record that lists all the files that were scored. It is
    empty in older folders."""
    diagnosis: Diagnosis | None = None
    """The figures behind the verdict's second paragraph."""
    evidence: float | None = None
    """Among all pairs of words within a source sentence of test, the share that the order scores
    can use. These scores skip words that have no link, or whose link the aligner only guessed from
    the words' positions."""
    gold_sentences: int = 0
    """The number of test sentences that have links made by people."""
    claims: list[ClaimResult] = attrs.field(factory=list)
    """The published gains that this run can check, because it has both the paper's system and the
    paper's baseline."""

    @property
    def names(self) -> dict[str, str]:
        """Each row's name, by its spec."""
        return {row.system: row.name for row in self.systems}

    @property
    def is_testable(self) -> bool:
        """Whether the test set is large enough for any difference to be claimed."""
        return self.sentences is None or self.sentences >= FEW_SENTENCES

    @property
    def view(self) -> View:
        """The display options of the tables, such as the metric and whether to mark
        significance."""
        return View(self.metric, self.is_testable, self.gold_sentences)

    def notes(self) -> list[str]:
        """The notes to read before relying on the table: `overlap_note`, then `warnings`."""
        return [*filter(None, [self.overlap_note()]), *self.warnings]

    def order_note(self) -> str:
        """A note on which links tau and neighbours are computed from."""
        if self.evidence is None:
            return ""
        gold = f" The gold scores go by people's links for {self.gold_sentences:,} sentences."
        return (
            f"Tau and neighbours count the {self.evidence:.0%} of word pairs whose automatic links "
            f"have evidence.{gold * bool(self.gold_sentences)}"
        )

    def overlap_note(self) -> str:
        """A sentence that reports `overlap`. It is empty if nothing overlaps."""
        kinds = {
            "train": "training pairs that share a sentence with dev or test",
            "dev": "sentences of dev that test has",
            "lm_text": "lines of the language models' text that are held-out references",
        }
        found = [f"{count:,} {kinds[name]}" for name, count in self.overlap.items()]
        if found and self.keeps_overlap:
            return f"Kept: {listed(found)}. Those are known by heart, so the scores are too high."
        return f"Left out: {listed(found)}." if found else ""

    @staticmethod
    def load(folder: files.PathLike) -> "Results":
        """Read the results of a finished ablation. Its folder may have been moved since."""
        path = Path(folder, RESULTS) if Path(folder).name != RESULTS else Path(folder)
        if not path.is_file():
            raise ReorderkitError(f"{path}: no such file. `ablate` writes it when it finishes.")
        try:
            stored = files.read_json(path)
            for row in stored["systems"]:
                row["rule_use"] = row["rule_use"] and _built(RuleUse, row["rule_use"])
            stored["systems"] = [
                _built(SystemResult, row | {"folder": str(path.parent.absolute())})
                for row in stored["systems"]
            ]
            stored["comparisons"] = [
                _built(Comparison, row) for row in stored.get("comparisons", ())
            ]
            for row in stored.setdefault("constructions", []):
                row["leads"] = [_built(Lead, lead) for lead in row["leads"]]
                row["example"] = _built(Example, row["example"])
            stored["constructions"] = [
                _built(ConstructionResult, row) for row in stored["constructions"]
            ]
            kinds = {"recommended": Recommendation, "ceiling": Ceiling, "diagnosis": Diagnosis}
            for name, kind in kinds.items():
                stored[name] = stored.get(name) and _built(kind, stored[name])
            stored["claims"] = [_built(ClaimResult, row) for row in stored.get("claims", ())]
            stored["corpus"] = statistics_of(stored["corpus"])
            stored["signature"] = _built(Signature, stored["signature"])
            return _built(Results, stored | {"folder": path.parent})
        except (LookupError, TypeError, AttributeError) as error:
            raise ReorderkitError(f"{path} is damaged ({error!r}). Run `ablate` again.") from error

    def __getitem__(self, system: str) -> SystemResult:
        """The row with this name or spec."""
        rows = {row.system: row for row in self.systems} | {row.name: row for row in self.systems}
        if system not in rows:
            raise _NoSuchRow(f"'{system}' was not compared. {suggestion(str(system), rows)}")
        return rows[system]

    def __iter__(self) -> Iterator[SystemResult]:
        return iter(self.systems)

    def undecided(self) -> list[Comparison]:
        """The pairs of systems whose scores in `metric` differ, but not significantly."""
        level = LEVEL if self.is_testable else 0
        return [c for c in self.comparisons if level <= figure(c, self.metric, "p_value") < 1]

    def rows(self) -> list[dict[str, Any]]:
        """One dict of plain values for each system, for use as `pandas.DataFrame(results.rows())`.

        Each dict also has the name of the corpus and the system's settings.
        """
        rows = []
        for system in self.systems:
            row: dict[str, Any] = {"system": system.system}
            for name, value in attrs.asdict(system, recurse=False).items():
                if name.endswith("_interval"):
                    ends = (name.replace("interval", end) for end in ("low", "high"))
                    row |= dict(zip(ends, value or (None, None), strict=True))
                elif name == "held_at_zero":
                    row[name] = " ".join(value)
                elif name not in ("tuning", "runs", "rule_use", "settings", "folder"):
                    row[name] = value
            rows.append(row | {"corpus": self.corpus_name} | system.settings)
        return rows

    def model(self, system: str | None = None) -> Model:
        """Load the tuned model of a system. The default is the recommended system."""
        if system is None:
            best = max(self.systems, key=lambda row: row.dev_bleu or 0)
            system = (self.recommended or best).system
        if self[system].is_outside:
            raise ReorderkitError(f"'{system}' is an outside system, so it has no model here.")
        return load_model_folder(located(self.folder, self[system].model))

    def translate_command(self) -> str | None:
        """The command that translates with the recommended system's tuned model."""
        if (recommended := self.recommended) is None:
            return None
        model = as_argument(self.folder / (recommended.model or self[recommended.system].model))
        trees = ["--source-trees", "TREES"] * recommended.reads_trees
        return shlex.join(["reorderkit", "translate", model, *trees])

    def _summary(self) -> tuple[TextTable, list[str]]:
        notes = [*self.verdict.splitlines(), *self.notes(), *map(str, filter(None, [self.ceiling]))]
        if recommended := self.recommended:
            notes.append(f"Recommended: {self[recommended.system].name}")
        return short_table(self.systems, self.view), notes

    def __str__(self) -> str:
        return Shown.__repr__(self)

    def __repr__(self) -> str:
        best = max(self.systems, key=lambda row: row.bleu)
        return f"<Results of {len(self.systems)} systems; highest: {repr(best)[1:]}"

    def save(self) -> None:
        """Write these results to `results.json` in `folder`."""
        stored = attrs.asdict(self, filter=lambda field, _: field.name != "folder")
        stored["systems"] = [{"system": row["system"]} | row for row in stored["systems"]]
        files.write_json(self.folder / RESULTS, stored)


def statistics_of(stored: dict[str, Any]) -> Statistics:
    word_order = [_built(WordOrder, row) for row in stored.get("word_order", ())]
    return _built(Statistics, stored | {"word_order": word_order})


def _built(kind: type[Stored], values: dict[str, Any]) -> Stored:
    """Build a record from its stored values. Keys that a later version has added are ignored."""
    known = {name: value for name, value in values.items() if name in attrs.fields_dict(kind)}
    return kind(**{k: tuple(v) if k.endswith("_interval") and v else v for k, v in known.items()})
