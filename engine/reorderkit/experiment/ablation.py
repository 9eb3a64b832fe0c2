"""Train, tune and test systems that differ only in their reordering."""

import functools
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from reorderkit import files, progress
from reorderkit.corpus.folder import CorpusFolder, HeldOut
from reorderkit.corpus.lines import read_lines
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.evaluation.metrics import score_outputs
from reorderkit.experiment.folder import claim, run_step, system_folder
from reorderkit.experiment.results import Results, SystemResult
from reorderkit.lm.ngrams import Ngrams
from reorderkit.model import training
from reorderkit.model.arrays import TABLES, load_value, save_value
from reorderkit.model.folder import load_model_folder, save_model
from reorderkit.model.model import Tables
from reorderkit.search.decoder import Decoder
from reorderkit.search.settings import SearchSettings
from reorderkit.tuning.rounds import TuningSettings, tune_model
from reorderkit_core import Ragged
from reorderkit_core.systems import System, parse_system

MODEL, OUTPUT, FIGURES = "tuned/model", "test/output.txt", "test/figures.json"


@attrs.frozen(eq=False, slots=False)
class Ablation:
    folder: Path
    corpus: CorpusFolder
    training: training.TrainingSettings
    search: SearchSettings
    tuning: TuningSettings
    jobs: int | None

    def run(self, specs: Sequence[str]) -> Results:
        # Every input is read and checked before any work starts.
        systems = [parse_system(spec) for spec in specs]
        dev, test = self._held_out("dev"), self._held_out("test")
        text = self.training.read(*self.corpus.training_files())
        given = training.given_language_models(text, self.training)
        provenance = self.training.provenance(text)
        claim(self.folder)

        text = self._aligned(text)
        run_step(self.folder / "shared", provenance, functools.partial(self._share, text, given))
        folders = [self._run_system(system, text, provenance, dev, test) for system in systems]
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

    def _held_out(self, part: str) -> HeldOut:
        held_out = self.corpus.held_out(part, self.training.encoding)
        self.search.check_lengths(
            held_out.source, self.corpus.path / f"{part}.{self.corpus.source}"
        )
        return held_out

    def _aligned(self, text: ParallelText) -> ParallelText:
        if text.links is not None:
            return text

        def align(draft: Path) -> None:
            save_value(draft, "links", training.aligned(text, self.training.seed, self.jobs).links)

        inputs = {
            **text.checksums,
            "max_length": self.training.max_length,
            "seed": self.training.seed,
        }
        run_step(self.folder / "alignment", inputs, align)
        return attrs.evolve(text, links=load_value(self.folder / "alignment", "links", Ragged))

    def _share(self, text: ParallelText, given: list[list[Ngrams]], draft: Path) -> None:
        save_value(draft, TABLES, training.train_tables(text, given, self.training, self.jobs))

    def _run_system(
        self,
        system: System,
        text: ParallelText,
        provenance: dict[str, Any],
        dev: HeldOut,
        test: HeldOut,
    ) -> Path:
        folder, shared = system_folder(self.folder, system), self.folder / "shared"

        def train_and_tune(draft: Path) -> None:
            tables = load_value(shared, TABLES, Tables)
            model = training.train_system(
                system, text, tables, self.training, self.search, provenance, self.jobs
            )
            tuned = tune_model(model, dev, self.tuning, self.jobs, f"Tuning {system.spec()}")
            save_model(tuned.model, draft / Path(MODEL).name, tables_from=shared)

        inputs = {
            "system": system.spec(with_defaults=True),
            "training": provenance,
            "search": attrs.asdict(self.search),
            "tuning": self.tuning.provenance(dev),
        }
        run_step((folder / MODEL).parent, inputs, train_and_tune)
        translate = functools.partial(self._translate, folder / MODEL, system, test)
        run_step((folder / OUTPUT).parent, inputs | {"test": test.checksum}, translate)
        return folder

    def _translate(self, model: Path, system: System, test: HeldOut, draft: Path) -> None:
        decoder = Decoder(load_model_folder(model))
        decoder.decode(max(test.source, key=bool))  # Loading the kernels is not part of the speed.
        lines, started = [], time.perf_counter()
        with progress.task(f"Translating with {system.spec()}", len(test.source)) as advance:
            for best in decoder.decode_all(test.source, jobs=self.jobs):
                lines.append(best.text())
                advance()
        figures = {
            "dev_bleu": max(decoder.model.provenance["dev_bleu"]),
            "sentences_per_second": len(lines) / (time.perf_counter() - started),
        }
        files.write_lines(draft / Path(OUTPUT).name, lines)
        files.write_json(draft / Path(FIGURES).name, figures)
