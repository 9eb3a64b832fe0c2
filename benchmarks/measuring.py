"""What the benchmarks share: their arguments, and running a program under a clock."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

UNTUNED = {"tune": False, "distortion_limit": 6}
UNTUNED_FLAGS = ["--no-tune", "--distortion-limit=6"]
"""A model with Moses' starting weights and limit, whose training time holds no tuning."""
REORDERKIT = [sys.executable, "-m", "reorderkit"]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the largest process."""
    output: str


def corpus_parser(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=lambda path: Path(path).resolve())
    parser.add_argument("source", help="the source language's file ending")
    parser.add_argument("target")
    return parser


def add_moses(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--moses",
        type=lambda path: Path(path).resolve(),
        help="an installed Moses: the folder with its bin/ and scripts/",
    )


def has_moses(folder: Path | None, *programs: str) -> bool:
    """One of the programs must be there."""
    if folder is None:
        print("No Moses was given (--moses DIR), so there is nothing to compare with.")
    elif not any((folder / "bin" / name).is_file() for name in programs):
        sys.exit(f"There is no Moses in {folder}: it has no bin/{' or bin/'.join(programs)}.")
    return folder is not None


def add_release(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--release", metavar="PYTHON", help="the Python of an environment with another release"
    )


def pythons(arguments: argparse.Namespace) -> list[str]:
    """This one first."""
    if arguments.release is None:
        print("No other release was given (--release PYTHON), so there is nothing to compare with.")
    return [sys.executable, *filter(None, [arguments.release])]


def training_files(arguments: argparse.Namespace) -> list[Path]:
    endings = arguments.source, arguments.target, "align"
    return [arguments.corpus / f"train.{ending}" for ending in endings]


def run(*command: object, stdin: Path | str = os.devnull, **options) -> Run:
    with open(stdin, "rb") as given, tempfile.TemporaryFile() as log:
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdin=given, stdout=subprocess.PIPE, stderr=log, **options
        )
        output = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        if status != 0:
            log.seek(0)
            sys.exit(f"{command[0]} failed:\n{log.read().decode(errors='replace')[-2000:]}")
    return Run(seconds, usage.ru_maxrss / 1024, output)


def untuned_flags(python):
    """For any release. Those without `--no-tune` train such a model by default."""
    command = [python, "-m", "reorderkit", "train", "--help"]
    return UNTUNED_FLAGS * (b"--no-tune" in subprocess.check_output(command))
