"""A comparison on generated text."""

from pathlib import Path

from reorderkit import defaults
from reorderkit.api.ablate import ablate
from reorderkit.api.checking import checked
from reorderkit.experiment import demo as generated
from reorderkit.experiment.default_rows import rows_named
from reorderkit.experiment.folder import claim
from reorderkit.runtime.files import PathLike
from reorderkit.systems.specs import MONOTONE


@checked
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
        systems=[*map(str, rows_named(defaults.DEMO)), MONOTONE],
        distortion_limit=generated.DISTORTION_LIMIT,
        rounds=generated.ROUNDS,
        seed=seed,
        jobs=jobs,
    )
    return generated.Demo(results, generated.find_contrast(corpus, results))
