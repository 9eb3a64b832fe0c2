"""How long a user waits: for help, for the first translated line, and for the first demo."""

import os
import statistics
import sys
import tempfile
from pathlib import Path

from measuring import (
    REORDERKIT,
    UNTUNED_FLAGS,
    add_release,
    corpus_parser,
    pythons,
    run,
    training_files,
)


def median_seconds(*command, **options):
    return statistics.median(run(*command, **options).seconds for _ in range(5))


def first_demo(python):
    with tempfile.TemporaryDirectory() as folder:
        fresh = {"env": os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}}
        return run(python, "-m", "reorderkit", "demo", "--out", f"{folder}/out", **fresh).seconds


def main():
    add_release(parser := corpus_parser(__doc__))
    arguments = parser.parse_args()
    source, target, links = training_files(arguments)
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        fresh = {"env": os.environ | {"NUMBA_CACHE_DIR": str(work / "cache")}}
        cold, warm = (run(*REORDERKIT, "demo", "--out", work / n, **fresh).seconds for n in "ab")
        run(
            *REORDERKIT,
            "train",
            source,
            target,
            *UNTUNED_FLAGS,
            "--alignment",
            links,
            "--out",
            work / "m",
            **fresh,
        )
        (work / "line").write_bytes(source.read_bytes().partition(b"\n")[0])
        first = median_seconds(*REORDERKIT, "translate", work / "m", stdin=work / "line", **fresh)
    python = median_seconds(sys.executable, "-c", "")
    for name, seconds in {
        "--help": median_seconds(*REORDERKIT, "--help"),
        "one translated line": first,
        "the demo, compiled": warm,
        "the first demo": cold,
    }.items():
        print(f"{name:24} {seconds:6.2f} s  {seconds / python:6.0f} x starting Python")
    for other in pythons(arguments)[1:]:
        print(f"the first demo is {first_demo(other) / cold:.2f} x as fast as the other release's")


if __name__ == "__main__":
    main()
