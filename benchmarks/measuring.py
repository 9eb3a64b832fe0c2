"""Running a program while its time and its memory are measured."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

REORDERKIT = [sys.executable, "-m", "reorderkit"]
MB = 1 << 20
_SECONDS_BETWEEN_SAMPLES = 0.1


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the resident memory of all its processes together."""
    output: str


def run(*command: object, stdin: Path | str = os.devnull, **options) -> Run:
    with (
        open(stdin, "rb") as given,
        tempfile.TemporaryFile() as output,
        tempfile.TemporaryFile() as log,
    ):
        started, memory = time.perf_counter(), 0
        process = subprocess.Popen(
            list(map(str, command)), stdin=given, stdout=output, stderr=log, **options
        )
        while process.returncode is None:
            with suppress(psutil.NoSuchProcess):
                family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
                memory = max(memory, sum(one.memory_info().rss for one in family))
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SECONDS_BETWEEN_SAMPLES)
        seconds = time.perf_counter() - started
        output.seek(0)
        log.seek(0)
        if process.returncode:
            sys.exit(f"{command[0]} failed:\n{log.read().decode(errors='replace')[-2000:]}")
        return Run(seconds, memory / MB, output.read().decode())
