"""A hash of a step's inputs that is the same in every process, and on every machine."""

import hashlib
import json
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from reorderkit.systems.learners import learners
from reorderkit.systems.specs import System
from reorderkit_core import Vocabulary


def fingerprint(inputs: object) -> tuple[str, list[Path]]:
    """The hash, and the paths among the inputs, each of which is the folder of another step.

    Inputs are plain values, arrays, systems, and tuples or attrs classes of those. A field that is
    declared with `eq=False`, such as the name of a file, is not hashed.
    """
    steps: dict[Path, None] = {}

    def as_json(value: Any) -> Any:
        match value:
            case Path():
                steps[value] = None
                return value.name
            case np.ndarray() | np.generic():
                return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
            case set() | frozenset():
                return sorted(value)
            case Vocabulary():
                return value.words
            case System():
                code = [learner.plugin.checksum() for learner in learners(value)]
                return value.spec(with_defaults=True), code
        return [getattr(value, field.name) for field in attrs.fields(type(value)) if field.eq]

    text = json.dumps(inputs, default=as_json, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest(), list(steps)
