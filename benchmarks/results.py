"""Write the manual's tables and pictures from the stored results, after measuring again if asked.

    python benchmarks/results.py
    python benchmarks/results.py --rerun CORPORA --moses MOSES            # all of our figures
    python benchmarks/results.py --rerun CORPORA aligner seeds:tanaka-ja-en     # only these

CORPORA is the folder that holds the corpus folders. After a kill, the same command skips what it
has measured, and goes on from the last finished step. Delete the --work folder to start afresh.
"""

import argparse
import json
import time
from pathlib import Path

import stored_results
from corpora import Task
from manual import write_manual
from studies import OURS, STUDIES


def measure(name: str, task: Task) -> None:
    """It is skipped if the work folder says that this code has measured it on this machine."""
    receipt = task.work / "measured" / f"{name}-{task.corpus.name}.json"
    setup = json.dumps(stored_results.setup())
    if receipt.is_file() and receipt.read_text() == setup:
        return
    print(f"Measuring {name}:{task.corpus.name}", end=" ", flush=True)
    started = time.perf_counter()
    receipt.parent.mkdir(parents=True, exist_ok=True)
    stored_results.store(name, task.corpus, STUDIES[name].measure(task))
    receipt.write_text(setup)
    print(f"took {(time.perf_counter() - started) / 60:.1f} minutes.", flush=True)


def main():
    def folder(path):
        return Path(path).resolve()

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("only", nargs="*", metavar="STUDY[:CORPUS]", help=", ".join(STUDIES))
    parser.add_argument("--rerun", metavar="CORPORA", type=folder)
    parser.add_argument("--work", type=folder, default="runs/results", help="for the experiments")
    parser.add_argument("--moses", type=folder, help="the folder with Moses' bin/ and scripts/")
    arguments = parser.parse_args()
    every = {f"{name}:{c.name}": (name, c) for name in STUDIES for c in STUDIES[name].corpora}
    if unknown := {*arguments.only} - {*STUDIES, *every}:
        parser.error(f"there is no {' or '.join(sorted(unknown))}. Choose from: {' '.join(every)}")
    if arguments.only and not arguments.rerun:
        parser.error("to measure a study again, give --rerun CORPORA")
    if arguments.moses and not (arguments.moses / "bin/moses2").is_file():
        parser.error(f"there is no Moses in {arguments.moses}: it has no bin/moses2")
    for wanted in (arguments.only or OURS) if arguments.rerun else ():
        for name, corpus in (job for key, job in every.items() if wanted in (key, job[0])):
            if STUDIES[name].needs_moses and not arguments.moses:
                print(f"No --moses was given, so {name}:{corpus.name} keeps its stored figures.")
            else:
                measure(name, Task(corpus, arguments.rerun, arguments.work, arguments.moses))
    write_manual()


if __name__ == "__main__":
    main()
