"""The time, memory and disk that `train` takes, from the text to an untuned model."""

import tempfile
from pathlib import Path

from corpora import Task
from measuring import MB, REORDERKIT, run
from reorderkit.runtime.files import write_lines


def training(task: Task) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        sample = [Path(folder, side) for side in task.corpus.languages]
        for path, lines in zip(sample, task.lines("train", 50), strict=True):
            write_lines(path, lines)
        train, model = [*REORDERKIT, "train", "--no-tune", "--memory=4G"], Path(folder, "model")
        run(*train, *sample, "--out", Path(folder, "sample"))  # This compiles the kernels.
        trained = run(*train, *task.files("train"), "--out", model)
        size = sum(path.stat().st_size for path in model.iterdir())
        write_lines(sample[0], task.lines("dev", 1)[0])
        # The first use of a model checks its arrays, so the second is the usual wait.
        one_line = min(run(*REORDERKIT, "translate", model, sample[0]).seconds for _ in range(2))
    return {
        "pairs": len(task.lines("train")[0]),
        "seconds": trained.seconds,
        "memory": trained.megabytes,
        "model": size / MB,
        "one_line": one_line,
    }
