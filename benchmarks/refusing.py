"""How soon input past each limit is refused, with the memory capped at 2 GB."""

import bz2
import gzip
import lzma
import resource
import subprocess
import tempfile
import time
from pathlib import Path

from measuring import REORDERKIT, run

TRAIN = "train input input --out model"
INPUTS = {
    **{
        f"10 GB of short lines, by {module.__name__}": (
            module.compress(b"a\n" * 2**21) * 2500,
            TRAIN,
        )
        for module in (gzip, bz2, lzma)
    },
    "a line of 200 MB": (b"a " * 10**8, TRAIN),
    "a sentence of 400,000 words": (b"a " * 400_000, "translate model input"),
    "a tree 100,000 deep": (
        b"(X " * 10**5 + b"a" + b")" * 10**5,
        "translate model a --source-trees input",
    ),
}


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


def main():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a").write_text("a\n")
        run(*REORDERKIT, "train", "a", "a", "--out", "model", cwd=folder)
        # The first of the two may have to compile.
        usual = min(run(*REORDERKIT, "translate", "model", "a", cwd=folder).seconds for _ in "ab")
        for name, (content, command) in INPUTS.items():
            Path(folder, "input").write_bytes(content)
            started = time.perf_counter()
            done = subprocess.run(
                [*REORDERKIT, *command.split()],
                cwd=folder,
                capture_output=True,
                text=True,
                preexec_fn=cap,
            )
            seconds = time.perf_counter() - started
            print(f"{name:32} {seconds:4.1f} s, {seconds / usual:.1f} x translating a word")
            print(f"    {done.stderr.strip()}")


if __name__ == "__main__":
    main()
