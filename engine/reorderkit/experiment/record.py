"""The record of a run: its plan, and which step holds what. Scores and reports read only this."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from reorderkit.analysis.constructions import Cases
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.links import UNLINKED
from reorderkit.corpus.statistics import Construction
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.evaluation.significance import Luck
from reorderkit.evaluation.text_metrics import TextMetrics
from reorderkit.experiment.measures import References, Scored
from reorderkit.experiment.outcome import Outcome
from reorderkit.experiment.plan import Plan
from reorderkit.experiment.reference import CONSTRUCTIONS, GOLD_PLACES, PROFILE, ReferenceLinks
from reorderkit.experiment.steps import HELD_OUT
from reorderkit.model.arrays import load_value
from reorderkit.model.folder import MANIFEST
from reorderkit.runtime import files
from reorderkit.runtime.store import Job
from reorderkit.training.steps import MODEL
from reorderkit.tuning.steps import DEV_OUTPUT
from reorderkit_core import Ragged, ReorderkitError

PLAN, _RUN = "plan.json", "run.json"


@attrs.frozen(eq=False, slots=False)
class Record:
    """A system is given by its number in the plan, and a fold by its path."""

    plan: Plan
    paths: dict[str, Path]
    """From each documented path in the experiment's folder to the folder of its step."""
    tuned_folds: list[str]
    """The folds whose systems were tuned on dev. The further parts of `--precision` are not."""
    unlinked: list[bool]
    """For each system: whether its translations may come without links of their own."""
    luck: list[Sequence[float]]
    """For each system: the estimate of its training's luck, as the fields of `Luck`."""
    facts: dict[str, Any] = attrs.field(factory=dict)
    """The fields of `Results` that are known without scoring test, and the corpus' checksums."""

    def stored(self) -> dict[str, Any]:
        paths = {path: step.name for path, step in self.paths.items()}
        return attrs.asdict(self, recurse=False) | {"plan": self.plan.stored(), "paths": paths}

    @staticmethod
    def load(step: Path) -> "Record":
        """From the folder of a `record` step."""
        if not step.is_dir():
            raise ReorderkitError(f"{step} is missing. Run `ablate` again.")
        stored = files.read_json(step / _RUN)
        paths = {path: step.with_name(name) for path, name in stored.pop("paths").items()}
        return Record(Plan.of(files.read_json(step / PLAN)), paths, **stored)

    def find(self, system: int, name: str, fold: str = "") -> Path | None:
        return self.paths.get(f"{fold}systems/{self.plan.systems[system].folder}/{name}")

    def tuned(self, system: int, fold: str | None = None) -> Path:
        """The step of its first run of tuning, by default in the first fold."""
        step = self.find(system, "tuned-1", self.tuned_folds[0] if fold is None else fold)
        assert step is not None
        return step

    def manifest(self, system: int, fold: str | None = None) -> dict[str, Any]:
        return files.read_json(self.tuned(system, fold) / MODEL / MANIFEST)

    def dev_output(self, system: int, fold: str | None = None) -> list[str]:
        return files.written_lines(self.tuned(system, fold) / DEV_OUTPUT)

    def tested(self, system: int, run: int = 1) -> Path:
        """The step with its translations of the whole test set. An outside system has one run."""
        names = f"pooled/test-{run}", f"test-{run}", "test-1"
        return next(filter(None, (self.find(system, name) for name in names)))

    def text(self, part: str, fold: str = "") -> TextMetrics:
        """Dev or test, ready to score translations of it."""
        folder = self.paths[f"{fold}held-out"]
        described = files.read_json(folder / HELD_OUT)
        (count, untranslated), how = described["parts"][part], described["preprocessing"]
        endings = ["source", "target", *(f"target.{n}" for n in range(1, count))]

        def read(stem: str) -> HeldOut:
            source, *references = (files.written_lines(folder / f"{stem}.{e}") for e in endings)
            return HeldOut(part, source, references, untranslated=untranslated)

        held_out = attrs.evolve(read(part), raw=how and read(f"{part}.detokenized"))
        return TextMetrics(held_out, how and Preprocessing.of(how))

    @functools.cached_property
    def reference_links(self) -> ReferenceLinks:
        return ReferenceLinks.load(self.paths["reference-order"])

    @functools.cached_property
    def references(self) -> References:
        places, gold = self.reference_links.places, None
        if step := self.paths.get("gold-order"):
            # The parts of --precision follow test, and people have linked none of them.
            of_test = load_value(step, GOLD_PLACES, Ragged).values
            rest = np.full(len(places.values) - len(of_test), UNLINKED)
            gold = Ragged(np.append(of_test, rest), places.offsets)
        return References(self.text("test"), places, self.plan.seed, gold)

    @property
    def word_order(self) -> list[dict[str, Any]]:
        step = self.paths.get("word-order")
        return list(files.read_json(step / PROFILE)["rows"]) if step else []

    @property
    def constructions(self) -> list[Cases]:
        found = files.read_json(self.paths["reference-order"] / CONSTRUCTIONS)["cases"]
        return [Cases(Construction(**first), *map(np.array, rest)) for first, *rest in found]

    @functools.cached_property
    def outcomes(self) -> list[Outcome]:
        """For each system, the translations of its first run."""
        return [Outcome.read(self.tested(system)) for system in range(len(self.plan.systems))]

    @functools.cached_property
    def scored(self) -> list[Scored]:
        """For each system, the translations of all its runs, as the measures take them."""
        runs, scored = range(1, self.plan.comparison.runs + 1), []
        for system, is_unlinked in enumerate(self.unlinked):
            luck = Luck(*self.luck[system])
            own = Scored.of([Outcome.read(self.tested(system, run)) for run in runs], luck)
            steps = list(filter(None, (self.find(system, f"aligned-{run}") for run in runs)))
            aligned = Scored.of(list(map(Outcome.read, steps)), luck) if steps else None
            if is_unlinked:
                scored.append((aligned or own)._replace(is_unlinked=True))
            else:
                scored.append(own._replace(aligned=aligned))
        return scored


def record(stored: dict[str, Any], job: Job) -> None:
    """The last step of a run. It comes after all others, so it also lists which are in use."""
    files.write_json(job.folder / PLAN, stored["plan"])
    files.write_json(job.folder / _RUN, {k: v for k, v in stored.items() if k != "plan"})
