"""The stack search proper: one stack for each number of covered words, filled in turn."""

import numpy as np

from reorderkit.lm.automaton import score_words
from reorderkit.search.buffers import with_room
from reorderkit.search.forest import ARC, NONE, Forest, set_arc
from reorderkit.search.stack.candidates import Problem, fill_stack
from reorderkit.search.stack.hypotheses import (
    HYPOTHESIS,
    START,
    Hypotheses,
    coverage_width,
    reduced,
)
from reorderkit.search.stack.steps import list_steps
from reorderkit_core import Array
from reorderkit_core.compiled import inlined, kernel

LABEL_BITS = 2
"""An arc's label packs three orientations: adjacent, hierarchical backward and forward."""


@kernel
def search_stacks(problem: Problem, beam: int, margin: float, limit: int, keep_all: bool) -> Forest:
    """Unless `keep_all`, the forest holds only the best way to each hypothesis."""
    length, models = len(problem.costs.future) - 1, len(problem.lm.models)
    hypotheses = _start(problem, length)
    stacks = np.zeros(length + 2, np.int64)
    arcs, first_arc = np.empty(1024, ARC), np.zeros(1024, np.int64)
    set_arc(arcs, START, 0.0, NONE, NONE, NONE, 0)
    stacks[1] = first_arc[1] = count = 1
    for covered in range(1, length + 1):
        steps = list_steps(hypotheses, stacks, covered, problem.options, problem.costs, limit)
        candidates, groups, survivors = fill_stack(steps, hypotheses, problem, beam, margin)
        total = count + len(survivors)
        hypotheses = Hypotheses(
            with_room(hypotheses.records, total),
            with_room(hypotheses.coverage, total * coverage_width(length)),
            with_room(hypotheses.lm_states, total * models),
            length,
        )
        for rank in range(len(survivors)):
            _extend(
                hypotheses, count + rank, candidates, groups[survivors[rank]].best, steps, problem
            )
        # Room for the goal too.
        arcs = with_room(arcs, first_arc[count] + len(candidates) + len(survivors))
        first_arc = with_room(first_arc, total + 2)
        _add_arcs(arcs, first_arc[count:], candidates, groups, survivors, steps, keep_all)
        stacks[covered + 1] = count = total
    first_arc[count + 1] = first_arc[count]
    for index in range(stacks[length], count):
        set_arc(arcs, first_arc[count + 1], hypotheses.records[index].score, NONE, index, NONE, 0)
        first_arc[count + 1] += 1
    return Forest(arcs[: first_arc[count + 1]], first_arc[: count + 2])


@kernel
def _start(problem: Problem, length: int) -> Hypotheses:
    records = np.zeros(1, HYPOTHESIS)
    records[START].option, records[START].future = NONE, problem.costs.future[0, length]
    lm_states = np.empty(len(problem.lm.models), np.int32)
    for model in range(len(lm_states)):
        lm_states[model] = problem.lm.models[model].start
    return Hypotheses(records, np.zeros(coverage_width(length), np.int64), lm_states, length)


@inlined
def _extend(
    hypotheses: Hypotheses, index: int, candidates: Array, best: int, steps: Array, problem: Problem
) -> None:
    """Make a candidate into hypothesis `index`."""
    option, step = candidates[best].option, steps[candidates[best].step]
    new, before = hypotheses.records[index], step.hypothesis
    new.score, new.option = candidates[best].score, option
    new.start, new.end = problem.options.start[option], problem.options.end[option]
    new.future, new.first_gap, new.coverage_key = step.future, step.first_gap, step.coverage_key
    new.reach = max(hypotheses.records[before].reach, new.end)
    new.block_start, new.block_end, new.beneath, new.blocks_key = reduced(
        hypotheses.records, before, new.start, new.end
    )
    width, models = coverage_width(hypotheses.length), len(problem.lm.models)
    for part in range(width):
        hypotheses.coverage[index * width + part] = hypotheses.coverage[before * width + part]
    for word in range(new.start, new.end):
        hypotheses.coverage[index * width + (word >> 6)] |= 1 << (word & 63)
    for model in range(models):
        state = hypotheses.lm_states[before * models + model]
        state = score_words(problem.lm, state, problem.options.words, option)[1]
        hypotheses.lm_states[index * models + model] = state


@kernel
def _add_arcs(
    arcs: Array,
    first_arc: Array,
    candidates: Array,
    groups: Array,
    survivors: Array,
    steps: Array,
    keep_all: bool,
) -> None:
    """`first_arc` starts at the first of the new nodes."""
    sizes = np.zeros(len(groups), np.int64)
    for candidate in candidates:
        sizes[candidate.group] += 1
    free = np.zeros(len(groups), np.int64)  # Where a group's next arc goes; 0 if it gets no more.
    for rank in range(len(survivors)):
        group = survivors[rank]
        _set_candidate(arcs, first_arc[rank], candidates, groups[group].best, steps)
        first_arc[rank + 1] = first_arc[rank] + (sizes[group] if keep_all else 1)
        free[group] = first_arc[rank] + 1
    for index in range(len(candidates) if keep_all else 0):
        group = candidates[index].group
        if free[group] != 0 and index != groups[group].best:
            _set_candidate(arcs, free[group], candidates, index, steps)
            free[group] += 1


@inlined
def _set_candidate(arcs: Array, row: int, candidates: Array, index: int, steps: Array) -> None:
    candidate, step = candidates[index], steps[candidates[index].step]
    label = (step.forward << LABEL_BITS | step.backward) << LABEL_BITS | step.adjacent
    set_arc(arcs, row, candidate.score, candidate.option, step.hypothesis, NONE, label)
