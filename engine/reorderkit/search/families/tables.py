"""Tables: values for the cells of a place, dense or sparse.

A place is one case of `_add`, which says where the search finds its scores, and one of `_visits`,
which says what cells a derivation has passed.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from reorderkit.search.decisions import Decision, Evidence, Explained, by_values
from reorderkit.search.forest import NONE
from reorderkit.search.found import Found
from reorderkit.search.scoring import ADJACENT, BACKWARD, FORWARD, RULES, Weighted
from reorderkit.search.task import Task
from reorderkit_core import Array, JumpTable, OrientationTable, Ragged, Scheme, Scorer, Table
from reorderkit_core.contract.tables import Place
from reorderkit_core.numeric.kernels import kernel
from reorderkit_core.toolkit.orientations import DISCONTINUOUS_LEFT, SWAP

_DIRECTIONS = {"backward": BACKWARD, "forward": FORWARD}


def weigh(members: Sequence[Weighted[Table]], task: Task) -> None:
    scoring = task.scoring
    for _, table, weights in members:
        for side, (place, values) in enumerate(table.by_place().items()):
            if place in _DIRECTIONS:
                scoring.rules.add(RULES[table.rule])
            if table.scheme is not None:
                sums = scoring.orientations[_DIRECTIONS[place]]
                values = np.ascontiguousarray(values, "f4" if values.dtype == "f4" else "f8")
                of_side, grouping = weights[side * values.shape[1] :], tuple(table.scheme.grouping)
                _add_classes(sums, RULES[table.rule], values, of_side, grouping)
            else:
                _add(place, _weighed(table, values, weights), RULES[table.rule], task)
        if table.allowed is not None:
            scoring.allowed_jumps.append(table.allowed)
        if table.vetoed is not None:
            scoring.vetoed_merges.append(table.vetoed)


def _weighed(table: Table, values: Array, weights: Array) -> Array:
    """The score of each cell."""
    if table.is_sparse:
        cells = values.shape[:-1]
        rows = np.ascontiguousarray(values, np.int32).reshape(np.prod(cells), values.shape[-1])
        return _sum_fired(rows, np.append(weights, 0.0)).reshape(cells)
    scores: Array = values[..., 0] * weights[0] if len(weights) == 1 else values @ weights
    return scores


def _add(place: Place, scores: Array, rule: int, task: Task) -> None:
    scoring, options = task.scoring, task.options
    match place:
        case "option":
            options.score[:] += scores
        case "jump":
            scoring.jumps += scores
        case "merge":
            scoring.merges += scores
        case "backward" | "forward":
            scoring.orientations[_DIRECTIONS[place], :-1, rule] += scores
        case "between":
            right, left = np.vstack([[0, 0], scores.cumsum(axis=0)]).T
            end, start = np.indices(scoring.jumps.shape)
            passed = np.where(start > end, right[start] - right[end], left[end] - left[start])
            scoring.jumps += passed
            # A jump to the left also passes over both phrases, which are not between them.
            inside = (left[options.end] - left[options.start])[:, None]
            scoring.orientations[:, :-1, ADJACENT, SWAP : DISCONTINUOUS_LEFT + 1] -= inside
            scoring.rules.add(ADJACENT)


def _visits(place: Place, rule: str, found: Found) -> tuple[Array, tuple[Array, ...]]:
    """Arcs, and the cell that each is charged for. Only "between" lists an arc more than once."""
    steps, options = found.steps, found.task.options
    match place:
        case "option":
            return steps.arc, (steps.option,)
        case "merge":
            return found.merges.arc, (found.merges.merge, found.merges.order)
        case "backward":
            return steps.arc, (steps.option, steps.orientation(rule, place))
        case "forward":
            steps = steps.after_the_first()
            return steps.arc, (steps.previous, steps.orientation(rule, place))
    follows, start = steps.previous != NONE, options.start[steps.option]
    last_end = options.end[steps.previous] * follows
    if place == "jump":
        return steps.arc, (last_end, start)
    last_start, end = options.start[steps.previous] * follows, options.end[steps.option]
    bounds = np.minimum(last_end, end), np.maximum(last_start, start)
    words = Ragged.gather(np.arange(found.task.sentence.length), *bounds)
    step = words.row_of_value
    return steps.arc[step], (words.values, (start < last_end)[step].astype(int))


def features(members: Sequence[Weighted[Table]], found: Found, by_arc: bool) -> Iterator[Array]:
    for _, table, weights in members:
        if table.is_sparse:
            yield _count_fired(table, found, by_arc)
            continue
        values = found.zeros(len(weights))
        for side, (place, given) in enumerate(table.by_place().items()):
            arcs, cells = _visits(place, table.rule, found)
            if table.scheme is not None:
                options, classes = cells[0], table.scheme.classify(cells[1])
                values[arcs, side * given.shape[1] + classes] = given[options, classes]
            elif place == "between":
                np.add.at(values, arcs, given[cells])
            else:
                values[arcs] += given[cells]
        yield found.summed(values, by_arc)


def _count_fired(table: Table, found: Found, by_arc: bool) -> Array:
    """Straight into their rows: by arc, those of many derivations would not fit in memory."""
    rows = np.arange(len(found.arcs.values)) if by_arc else found.arcs.row_of_value
    shape, counted = (int(rows[-1]) + 1, len(table.features)), [np.zeros(0, np.int64)]
    for place, fires in table.by_place().items():
        arcs, cells = _visits(place, table.rule, found)
        fired = fires[cells].astype(np.int64)
        counted.append((rows[arcs, None].astype(np.int64) * shape[1] + fired)[fired >= 0])
    counts = np.bincount(np.concatenate(counted), minlength=shape[0] * shape[1])
    return counts.reshape(shape).astype(float)


def explain(member: Weighted[Table], found: Found, values: Array) -> Explained:
    table = member.scorer
    if table.scheme is not None:
        return _explain_orientations(member, table.scheme, found)
    return by_values(member, values * (member.weights != 0) if table.is_sparse else values)


def _explain_orientations(member: Weighted[Table], scheme: Scheme, found: Found) -> Explained:
    (plugin, table, weights), task = member, found.task
    for side, (place, given) in enumerate(table.by_place().items()):
        arcs, (options, orientations) = _visits(place, table.rule, found)
        whose = "this phrase" if place == "backward" else "the phrase before"
        for arc, option, chosen in zip(arcs, options, scheme.classify(orientations), strict=True):
            source = task.sentence.words[task.options.start[option] : task.options.end[option]]
            target = task.sentence.target.spell(task.shown.row(option))
            value = float(given[option, chosen])
            decision = Decision(
                plugin,
                value * float(weights[side * given.shape[1] + chosen]),
                f"{scheme.classes[chosen]} ({place})",
                float(np.exp(value)) if given[option].any() else None,
                (Evidence(whose, f"{' '.join(source)} / {' '.join(target)}"),),
            )
            yield int(arc), decision


def orientation_tables(scorers: Iterable[Scorer]) -> list[OrientationTable]:
    return [scorer for scorer in scorers if isinstance(scorer, OrientationTable)]


def is_distance(scorer: Scorer, length: int) -> bool:
    """Whether it is Moses' distortion feature."""
    distances = JumpTable.distances(length)[:, :, None]
    return isinstance(scorer, JumpTable) and np.array_equal(scorer.values, -distances)


@kernel
def _sum_fired(rows: Array, weights: Array) -> Array:
    sums = np.zeros(len(rows))
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            sums[row] += weights[rows[row, column]]
    return sums


@kernel
def _add_classes(
    sums: Array, rule: int, table: Array, weights: Array, grouping: tuple[int, ...]
) -> None:
    for option in range(len(table)):
        for orientation, column in enumerate(grouping):
            sums[option, rule, orientation] += weights[column] * table[option, column]
