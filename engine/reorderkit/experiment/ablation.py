"""Train, tune and test systems that differ only in their reordering."""

import functools
import time
from collections.abc import Sequence
from pathlib import Path

import attrs

from reorderkit import files, progress
from reorderkit.corpus.folder import CorpusFolder, HeldOut
from reorderkit.corpus.lines import read_lines
from reorderkit.evaluation.metrics import score_outputs
from reorderkit.experiment.folder import claim, run_step, system_folder
from reorderkit.experiment.results import Results, SystemResult
from reorderkit.model.arrays import TABLES, load_value, save_value
from reorderkit.model.folder import load_model_folder, save_model
from reorderkit.model.model import Tables
from reorderkit.model.settings import SearchChanges, TrainingSettings
from reorderkit.model.training import Trainer
from reorderkit.search.decoder import Decoder
from reorderkit.tuning.rounds import TuningSettings, tune_model
from reorderkit_core import Ragged
from reorderkit_core.systems import System, parse_system

SHARED, MODEL, OUTPUT, FIGURES = "shared", "tuned/model", "test/output.txt", "test/figures.json"


@attrs.frozen(eq=False)
class Ablation:
    folder: Path
    corpus: CorpusFolder
    training: TrainingSettings
    search: SearchChanges
    tuning: TuningSettings
    jobs: int | None

    def run(self, specs: Sequence[str]) -> Results:
        # Every input is read and checked before any work starts.
        systems = [parse_system(spec) for spec in specs]
        dev, test = self._held_out("dev", systems), self._held_out("test", systems)
        trainer = Trainer.read(*self.corpus.training_files(systems), self.training, self.jobs)
        claim(self.folder)

        trainer = self._aligned(trainer)
        run_step(
            self.folder / SHARED,
            trainer.provenance(),
            lambda draft: save_value(draft, TABLES, trainer.tables()),
        )
        folders = [
            self._run_system(system, trainer, dev.for_system(system), test.for_system(system))
            for system in systems
        ]
        with progress.task("Scoring"):
            outputs = [read_lines(folder / OUTPUT) for folder in folders]
            scores = score_outputs(outputs, test.references, self.tuning.seed)
        rows = [
            SystemResult(
                **attrs.asdict(own, recurse=False),
                **files.read_json(folder / FIGURES),
                system=spec,
                model=(folder / MODEL).relative_to(self.folder).as_posix(),
                output=(folder / OUTPUT).relative_to(self.folder).as_posix(),
            )
            for spec, folder, own in zip(specs, folders, scores, strict=True)
        ]
        results = Results(self.folder, rows)
        results.save()
        return results

    def _held_out(self, part: str, systems: Sequence[System]) -> HeldOut:
        held_out = self.corpus.held_out(part, systems, self.training.encoding)
        file = self.corpus.path / f"{part}.{self.corpus.source}"
        self.search.of("stack").check_lengths(held_out.source, file)
        return held_out

    def _aligned(self, trainer: Trainer) -> Trainer:
        if trainer.text.links is not None:
            return trainer
        folder = self.folder / "alignment"
        inputs = {
            "checksums": [trainer.text.checksums[side] for side in ("source", "target")],
            "max_length": self.training.max_length,
            "seed": self.training.seed,
        }
        run_step(folder, inputs, lambda new: save_value(new, "links", trainer.aligned().text.links))
        return trainer.aligned(load_value(folder, "links", Ragged))

    def _run_system(self, system: System, trainer: Trainer, dev: HeldOut, test: HeldOut) -> Path:
        folder, shared = system_folder(self.folder, system), self.folder / SHARED
        search = self.search.of(system.search)

        def train_and_tune(draft: Path) -> None:
            model = trainer.model(system, load_value(shared, TABLES, Tables), search)
            tuned = tune_model(model, dev, self.tuning, self.jobs, f"Tuning {system.spec()}")
            save_model(tuned.model, draft / Path(MODEL).name, tables_from=shared)

        inputs = {
            "system": system.spec(with_defaults=True),
            "training": trainer.provenance(system),
            "search": attrs.asdict(search),
            "tuning": self.tuning.provenance(dev),
        }
        run_step((folder / MODEL).parent, inputs, train_and_tune)
        translate = functools.partial(self._translate, folder / MODEL, system, test)
        run_step((folder / OUTPUT).parent, inputs | {"test": test.checksums}, translate)
        return folder

    def _translate(self, model: Path, system: System, test: HeldOut, draft: Path) -> None:
        decoder = Decoder(load_model_folder(model))
        decoder.decode(max(test.source, key=bool))  # Loading the kernels is not part of the speed.
        lines, started = [], time.perf_counter()
        with progress.task(f"Translating with {system.spec()}", len(test.source)) as advance:
            for best in decoder.decode_all(test.source, jobs=self.jobs, trees=test.trees):
                lines.append(best.text())
                advance()
        figures = {
            "dev_bleu": max(decoder.model.provenance["dev_bleu"]),
            "sentences_per_second": len(lines) / (time.perf_counter() - started),
        }
        files.write_lines(draft / Path(OUTPUT).name, lines)
        files.write_json(draft / Path(FIGURES).name, figures)
