"""Looking at a corpus without decoding: `classify` and `stats`."""

from collections.abc import Sequence
from typing import Any

from reorderkit.corpus.loading import CorpusSource
from reorderkit.corpus.statistics import Statistics, measure
from reorderkit.experiment.classification import Classification, classifiable, classify_systems
from reorderkit.files import PathLike, path_list
from reorderkit.model.settings import TrainingSettings, require_none_left, take_settings
from reorderkit.model.training import Trainer
from reorderkit.work.workspace import Workspace
from reorderkit_core.systems import System


def classify(
    corpus: PathLike | Sequence[PathLike],
    source: str | None,
    target: str | None,
    systems: Sequence[str],
    *,
    alignment: PathLike | None = None,
    source_trees: PathLike | None = None,
    **settings: Any,
) -> list[Classification]:
    """Each system's error on the last tenth of the training text, having learned from the rest.

    The corpus is given as to `ablate`. Further keywords are `jobs` or those of `TrainingSettings`.
    """
    specs = [systems] if isinstance(systems, str) else systems
    given = CorpusSource(path_list(corpus), (source, target), alignment, source_trees)
    return classify_systems(_aligned(given, list(map(classifiable, specs)), settings), specs)


def stats(
    source: PathLike,
    target: PathLike | None = None,
    *,
    alignment: PathLike | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    **settings: Any,
) -> Statistics:
    """How much a corpus reorders. It is given as to `train`, and aligned if need be."""
    paths = [source] if target is None else [source, target]
    given = CorpusSource(paths, (source_language, target_language), alignment)
    links = _aligned(given, [], settings).text.links
    assert links is not None
    return measure(links)


def _aligned(given: CorpusSource, systems: list[System], settings: dict[str, Any]) -> Trainer:
    training = take_settings(TrainingSettings, settings)
    work = Workspace(settings.pop("jobs", None))
    require_none_left(settings)
    return Trainer.of(given.load((), systems, training), training).aligned(work)
