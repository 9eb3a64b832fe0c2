"""Comparing systems: `ablate` and `demo`."""

from collections.abc import Sequence
from pathlib import Path

from reorderkit import defaults
from reorderkit.corpus.folder import CorpusFolder
from reorderkit.experiment import demo as generated
from reorderkit.experiment.ablation import Ablation
from reorderkit.experiment.folder import claim
from reorderkit.experiment.results import Results
from reorderkit.files import PathLike, path_list
from reorderkit.model.training import TrainingSettings
from reorderkit.phrases.extraction import PhraseLimits
from reorderkit.search.settings import SearchSettings
from reorderkit.tuning.rounds import TuningSettings


def ablate(
    corpus: PathLike,
    source: str,
    target: str,
    out: PathLike,
    *,
    systems: Sequence[str] = (),
    lm: PathLike | Sequence[PathLike] = (),
    lm_text: PathLike | Sequence[PathLike] = (),
    lm_order: int = defaults.LM_ORDER,
    phrase_length: int = defaults.PHRASE_LENGTH,
    phrase_ratio: float | None = None,
    max_length: int = defaults.MAX_TRAINING_LENGTH,
    encoding: str | None = None,
    optimizer: str = defaults.OPTIMIZER,
    rounds: int = defaults.TUNING_ROUNDS,
    seed: int = 0,
    jobs: int | None = None,
    **search: float | None,
) -> Results:
    """Train, tune and test each system on a corpus folder. Finished steps are not repeated.

    `source` and `target` are the endings of the files' names. Further keywords are fields of
    `SearchSettings`.
    """
    training = TrainingSettings(
        phrases=PhraseLimits(phrase_length, phrase_ratio),
        lm_order=lm_order,
        lm=path_list(lm),
        lm_text=path_list(lm_text),
        max_length=max_length,
        encoding=encoding,
        seed=seed,
    )
    ablation = Ablation(
        Path(out),
        CorpusFolder(Path(corpus), source, target),
        training,
        SearchSettings().changed(**search),
        TuningSettings(optimizer=optimizer, rounds=rounds, seed=seed),
        jobs,
    )
    return ablation.run(
        [systems] if isinstance(systems, str) else systems or defaults.COMPARED_SYSTEMS
    )


def demo(
    out: PathLike = defaults.DEMO_FOLDER, *, seed: int = 0, jobs: int | None = None
) -> generated.Demo:
    """Generate a small Japanese-English corpus in `out`, and compare systems on it."""
    claim(Path(out))
    corpus = generated.write_corpus(Path(out, "corpus"), seed)
    results = ablate(
        corpus.path,
        corpus.source,
        corpus.target,
        out,
        distortion_limit=generated.DISTORTION_LIMIT,
        seed=seed,
        jobs=jobs,
    )
    return generated.Demo(results, generated.find_contrast(corpus, results))
