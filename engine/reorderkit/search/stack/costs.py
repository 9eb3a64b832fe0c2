"""The scores that the stack search reads without a state of their own."""

from typing import NamedTuple

import numpy as np

from reorderkit.search.linking import Callbacks
from reorderkit.search.scoring import BACKWARD, FORWARD, HIERARCHICAL
from reorderkit.search.task import Task
from reorderkit_core import Array, Ragged

_NO_JUMPS = Ragged(np.zeros(0, np.int64), np.zeros(1, np.int64))


class Costs(NamedTuple):
    jump: Array
    """[end of the previous phrase, start of the next]"""
    backward: Array
    """[option, rule, orientation]"""
    forward: Array
    """The same, with a last row of zeros for the start of the sentence."""
    tracks_blocks: bool
    """Some scorer has the hierarchical rule, so the shift-reduce stack is part of the state."""
    reads_start: bool
    """Some scorer reads where the last phrase started, so that is part of the state."""
    allowed: Ragged
    """For each end, the starts that pass the distortion limit. Without any, it has no rows."""
    called: Array
    """[option, ESTIMATE or MOST]: what the step callbacks will add."""
    spans: Callbacks
    """The coverage callbacks."""
    heeds_vetoes: bool
    shows_coverage: bool
    """Some callback reads it, so it is also kept as bytes."""


def costs_of(task: Task) -> Costs:
    scoring = task.scoring
    return Costs(
        jump=scoring.jumps,
        backward=scoring.orientations[BACKWARD],
        forward=scoring.orientations[FORWARD],
        tracks_blocks=HIERARCHICAL in scoring.rules,
        reads_start=bool(scoring.rules or scoring.spans.plugins),
        allowed=_allowed(task),
        called=scoring.called,
        spans=scoring.spans.callbacks,
        heeds_vetoes=task.heeds_vetoes,
        shows_coverage=bool(scoring.spans.plugins or scoring.steps.plugins),
    )


def _allowed(task: Task) -> Ragged:
    if not task.scoring.allowed_jumps or task.monotone or task.settings.distortion_limit <= 0:
        return _NO_JUMPS
    allowed = np.any(task.scoring.allowed_jumps, axis=0)
    return Ragged.cut(np.nonzero(allowed)[1].copy(), allowed.sum(axis=1))
