"""Running an ablation, and reading what it has left."""

import json

import attrs

import reorderkit
from reorderkit_core import (
    Description,
    JumpTable,
    hookimpl,
    option,
)

SYSTEMS = ["monotone", "stack/distortion+lexicalized_msd"]


def ablate(corpus, out, systems=SYSTEMS, **options):
    quick = {"rounds": 1, "beam": 20, "oracle": False}
    return reorderkit.ablate(corpus, "ja", "en", out, systems=systems, **quick | options)


def stamps(folder):
    """When each finished step was written."""
    return {p.parent.name: p.stat().st_mtime_ns for p in folder.glob("steps/[!.]*/step.json")}


def kinds(steps):
    return sorted(name.partition("-")[0] for name in steps)


def outcome(folder):
    rows = json.loads((folder / "results.json").read_text())["systems"]
    for row in rows:
        del row["sentences_per_second"]
    return rows, [(folder / row["output"]).read_text() for row in rows]


@attrs.frozen
class Noted:
    note: str = option("", "")

    @hookimpl
    def describe(self):
        return Description(name="noted", summary="", searches=("stack",))

    @hookimpl
    def integrate(self, sentence):
        return [JumpTable({"x": 0.2}, -JumpTable.distances(sentence.length)[:, :, None])]
