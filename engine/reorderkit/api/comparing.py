"""Comparing systems: `ablate` and `demo`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from reorderkit import defaults
from reorderkit.corpus.folder import CorpusFolder
from reorderkit.experiment import demo as generated
from reorderkit.experiment.ablation import Ablation
from reorderkit.experiment.folder import claim
from reorderkit.experiment.results import Results
from reorderkit.files import PathLike
from reorderkit.model.settings import split_settings
from reorderkit.tuning.rounds import TuningSettings


def ablate(
    corpus: PathLike,
    source: str,
    target: str,
    out: PathLike,
    *,
    systems: Sequence[str] | None = None,
    optimizer: str = defaults.OPTIMIZER,
    rounds: int = defaults.TUNING_ROUNDS,
    jobs: int | None = None,
    **settings: Any,
) -> Results:
    """Train, tune and test each system on a corpus folder. Finished steps are not repeated.

    `source` and `target` are the endings of the files' names. Further keywords are fields of
    `TrainingSettings` or `SearchSettings`.
    """
    training, search = split_settings(settings)
    tuning = TuningSettings(optimizer=optimizer, rounds=rounds, seed=training.seed)
    folder = CorpusFolder(Path(corpus), source, target)
    specs = [systems] if isinstance(systems, str) else systems or defaults.COMPARED_SYSTEMS
    return Ablation(Path(out), folder, training, search, tuning, jobs).run(specs)


def demo(
    out: PathLike = defaults.DEMO_FOLDER, *, seed: int = 0, jobs: int | None = None
) -> generated.Demo:
    """Generate a small Japanese-English corpus in `out`, and compare systems on it."""
    claim(Path(out))
    corpus = generated.write_corpus(Path(out, "corpus"), seed)
    limit = generated.DISTORTION_LIMIT
    results = ablate(
        corpus.path, corpus.source, corpus.target, out, distortion_limit=limit, seed=seed, jobs=jobs
    )
    return generated.Demo(results, generated.find_contrast(corpus, results))
