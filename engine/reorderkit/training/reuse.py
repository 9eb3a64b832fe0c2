"""Finding one half of a system's tables among those that other settings have left."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, TypeVar

from reorderkit.model.arrays import TABLES, load_value
from reorderkit.model.packed import PackedTable
from reorderkit.runtime.steps import finished_steps
from reorderkit_core.numeric.lm.automaton import Automaton

Part = TypeVar("Part")


def stored_phrases(steps: Path, inputs: dict[str, Any]) -> PackedTable | None:
    ignored = {"lm_order", "lm", "lm_text", "class_lm", "smoothing"} | (
        {"phrases"} if inputs["rules"] else set()
    )
    return _stored(steps, inputs, ignored, "table", PackedTable)


def stored_language_models(steps: Path, inputs: dict[str, Any]) -> Automaton | None:
    return _stored(
        steps,
        inputs,
        {"phrases", "rules", "aligner_seed", "smoothing", "preorder"},
        "lm",
        Automaton,
    )


def without(inputs: dict[str, Any], ignored: Collection[str]) -> dict[str, Any]:
    """The record of some tables' inputs, less the named settings and checksums."""
    flat = inputs | inputs.get("checksums", {})
    return {
        name: setting
        for name, setting in flat.items()
        if name != "checksums" and name not in ignored
    }


def _stored(
    steps: Path, inputs: dict[str, Any], ignored: set[str], name: str, kind: type[Part]
) -> Part | None:
    for folder, record in finished_steps(steps):
        if without(record, ignored) == without(inputs, ignored):
            return load_value(folder, f"{TABLES}.{name}", kind)
    return None
