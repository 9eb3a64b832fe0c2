"""An `ablate` on one core and on two, and what more cores would take.

The estimate replays the steps of the run on one core, with their recorded times, on so many cores.
It gives each step a single core, so it leaves out what threads gain within a step.
"""

import heapq
import json
import tempfile
from pathlib import Path

from corpora import Task
from measuring import REORDERKIT, run

STACK_SYSTEMS = [
    "distortion",
    "flat",
    *(f"distortion+{name}" for name in ("lexicalized_msd", "reordering_graph", "zens_ney")),
    "distortion+hierarchical",
]


def recorded_steps(folder):
    """By name: each step's seconds, and the steps that it waits for. All wait for the alignment."""
    records = [json.loads(path.read_text()) for path in folder.glob("steps/*/step.json")]
    first = {record["name"] for record in records if record["name"].startswith("align")}
    return {
        record["name"]: (
            record["seconds"],
            set() if record["name"] in first else {*record["needs"], *first},
        )
        for record in records
    }


def makespan(steps, cores):
    """The seconds until all are done, if the ready step with the longest chain goes first."""

    def chain(name):
        later = (chain(other) for other, (_, needs) in steps.items() if name in needs)
        return steps[name][0] + max(later, default=0)

    waiting, running, done, now = sorted(steps, key=chain, reverse=True), [], set(), 0.0
    while waiting or running:
        for name in [name for name in waiting if steps[name][1] <= done][: cores - len(running)]:
            waiting.remove(name)
            heapq.heappush(running, (now + steps[name][0], name))
        now, name = heapq.heappop(running)
        done.add(name)
    return now


def one_and_two_cores(task: Task) -> dict:
    """The seconds that were measured, and those that are estimated, by the number of cores."""
    command = [*REORDERKIT, *task.ablate_arguments(), *(f"--system={x}" for x in STACK_SYSTEMS)]
    with tempfile.TemporaryDirectory() as folder:
        outs = [Path(folder, name) for name in ("compiling", "one", "two")]
        run(*command, "--out", outs[0], "--train-size=200", "--rounds=2", "--beam=2")
        measured = {n: run(*command, "--out", outs[n], f"--jobs={n}").seconds for n in (1, 2)}
        steps = recorded_steps(outs[1])
    outside_steps = measured[1] - makespan(steps, 1)
    estimated = {cores: outside_steps + makespan(steps, cores) for cores in (2, 8, 32)}
    return {"measured": measured, "estimated": estimated}
