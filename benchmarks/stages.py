"""Where the time of a whole `ablate` goes, from the alignment to the report, on one thread.

The corpus' own alignment is left aside. A stage is a progress bar, with the bars within it.
"""

import collections
import contextlib
import re
import tempfile
import time
from pathlib import Path
from unittest import mock

import reorderkit
from measuring import corpus_parser
from reorderkit.runtime import progress

STAGES = {
    "aligning": "Aligning",
    "tables and the language model": r"\w+ (phrases|rules)$|Building",
    "reordering models": r"\w+ examples|Fitting|Clustering",
    "tuning: translating dev": r"Tuning .* round \d+( \(narrow beam\))?$",
    "tuning: the optimiser": "Tuning .* optimising$",
    "translating test": "Translating",
    "speed and search errors": "Checking",
    "chrF, TER and the other metrics": "Scoring",
    "the report": "Writing",
}


def timed_tasks(seconds):
    depth = 0

    @contextlib.contextmanager
    def task(label, _total=None):
        nonlocal depth
        depth, started = depth + 1, time.perf_counter()
        yield lambda: None
        depth -= 1
        stage = next((name for name, form in STAGES.items() if re.match(form, label)), None)
        if stage and depth == 0:
            seconds[stage] += time.perf_counter() - started

    return task


def main():
    parser = corpus_parser(__doc__)
    parser.add_argument("systems", nargs="+")
    arguments = parser.parse_args()
    sides, seconds = (arguments.source, arguments.target), collections.Counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(progress, "task", timed_tasks(seconds)),
    ):
        for name in (f"{part}.{side}" for part in ("train", "dev", "test") for side in sides):
            Path(folder, name).symlink_to(arguments.corpus / name)
        started = time.perf_counter()
        settings = {"systems": arguments.systems, "oracle": False, "jobs": 1}
        reorderkit.ablate(folder, *sides, Path(folder, "out"), **settings)
        total = time.perf_counter() - started
    seconds["the rest: reading, storing, the bootstrap"] = total - seconds.total()
    for stage, spent in seconds.items():
        print(f"{stage:42} {spent:6.1f} s {spent / total:4.0%}")


if __name__ == "__main__":
    main()
