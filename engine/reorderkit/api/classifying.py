"""Judging models without decoding: `classify`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from reorderkit.corpus.folder import CorpusFolder
from reorderkit.experiment.classification import Classification, classifiable, classify_systems
from reorderkit.files import PathLike
from reorderkit.model.settings import TrainingSettings
from reorderkit.model.training import Trainer


def classify(
    corpus: PathLike,
    source: str,
    target: str,
    systems: Sequence[str],
    *,
    jobs: int | None = None,
    **settings: Any,
) -> list[Classification]:
    """Each system's error on the last tenth of a corpus folder's `train`, learned from the rest.

    Further keywords are fields of `TrainingSettings`.
    """
    specs = [systems] if isinstance(systems, str) else systems
    parsed = list(map(classifiable, specs))
    files = CorpusFolder(Path(corpus), source, target).training_files(parsed)
    training = TrainingSettings(**{k: v for k, v in settings.items() if v is not None})
    return classify_systems(Trainer.read(*files, training, jobs), specs)
