"""Of `experiment.ablation`: an experiment that takes its settings one by one, and reports."""

from collections.abc import Sequence
from pathlib import Path

import attrs

from reorderkit.corpus.loading import CorpusSource
from reorderkit.experiment.ablation import Experiment
from reorderkit.experiment.results import Results
from reorderkit.experiment.variants import Settings
from reorderkit.model.settings import SearchChanges, TrainingSettings
from reorderkit.report.comparison import write_report
from reorderkit.runtime.workspace import Resources
from reorderkit.tuning.rounds import TuningSettings


@attrs.frozen(eq=False)
class Ablation:
    folder: Path
    corpus: CorpusSource
    training: TrainingSettings
    search: SearchChanges
    tuning: TuningSettings
    runs: int
    resources: Resources

    def run(self, specs: Sequence[str]) -> Results:
        settings = Settings(self.training, self.search, self.tuning)
        experiment = Experiment(self.folder, self.corpus, settings, self.runs, None, self.resources)
        return experiment.run(specs, write_report)
