"""How long a user waits for the first demo, and for the default comparison."""

import os
import tempfile
from pathlib import Path

from corpora import Task
from measuring import REORDERKIT, run


def waiting(task: Task) -> dict:
    """The comparison is timed after the same run on a sample, which compiles the searches."""
    with tempfile.TemporaryDirectory() as folder:
        empty_cache = {"env": os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}}
        first, second = (
            run(*REORDERKIT, "demo", "--out", Path(folder, name), **empty_cache) for name in "ab"
        )
        ablate = *REORDERKIT, *task.ablate_arguments(), "--out"
        run(*ablate, Path(folder, "sample"), "--train-size=200", "--rounds=1", "--beam=2")
        comparison = run(*ablate, Path(folder, "whole"))
    return {
        "first_demo": first.seconds,
        "second_demo": second.seconds,
        "comparison": comparison.seconds,
        "comparison_megabytes": comparison.megabytes,
    }
