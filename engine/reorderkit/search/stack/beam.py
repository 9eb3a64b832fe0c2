"""The stack search proper: one stack for each number of covered words, filled in turn."""

import numpy as np

from reorderkit.runtime.buffers import with_room
from reorderkit.search.callbacks import copy_state
from reorderkit.search.forest import ARC, NONE, Forest, set_arc
from reorderkit.search.options import Options
from reorderkit.search.recombination import Bin, add_nodes, finished
from reorderkit.search.stack.candidates import fill_stack
from reorderkit.search.stack.cube import pop_into_stack
from reorderkit.search.stack.future_costs import estimate_future_costs
from reorderkit.search.stack.hypotheses import (
    HYPOTHESIS,
    START,
    Hypotheses,
    coverage_width,
    reduced,
)
from reorderkit.search.stack.language import prepare_language, score_option
from reorderkit.search.stack.scoring import Problem, Scorers
from reorderkit.search.stack.stateful import starting_states, store_states
from reorderkit.search.stack.steps import list_steps
from reorderkit_core import Array
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined, kernel, subroutine
from reorderkit_core.numeric.lm.automaton import Automaton
from reorderkit_core.numeric.lm.ceilings import last_word


@kernel
def search_stacks(
    options: Options,
    lm: Automaton,
    lm_weights: Array,
    scorers: Scorers,
    limits: tuple[int, int, float, int],
    keep_all: bool,
) -> Forest:
    """`limits` are the stack size, the pop limit, the threshold's margin and the distortion limit.

    Unless `keep_all`, the forest holds only the best way to each hypothesis.
    """
    (beam, pop_limit, margin, limit), length = limits, scorers.costs.jump.shape[1]
    language = prepare_language(lm, lm_weights, options)
    costs, stateful, ceiling = scorers
    future_costs = estimate_future_costs(options, costs, language.phrases, lm_weights)
    problem = Problem(options, language, future_costs, costs, stateful, ceiling)
    hypotheses = _start(problem, length)
    stacks = np.zeros(length + 2, np.int64)
    forest = Forest(np.empty(1, ARC), np.arange(2))
    set_arc(forest.arcs, START, 0.0, NONE, NONE, NONE, NONE)
    stacks[1] = count = 1
    for covered in range(1, length + 1):
        steps = list_steps(hypotheses, stacks, covered, problem, limit)
        size = beam if keep_all or covered < length else 1
        if pop_limit:
            filled = pop_into_stack(steps, hypotheses, problem, size, margin, pop_limit)
        else:
            filled = fill_stack(steps, hypotheses, problem, size, margin)
        bin, arc_count, survivors = filled
        total = count + len(survivors)
        hypotheses = Hypotheses(
            with_room(hypotheses.records, total),
            with_room(hypotheses.coverage, total * coverage_width(length)),
            with_room(hypotheses.states, total * hypotheses.width),
            hypotheses.width,
            length,
            with_room(hypotheses.covered, total * length if len(hypotheses.covered) else 0),
        )
        for rank in range(len(survivors)):
            _extend(hypotheses, count + rank, bin, survivors[rank], steps, problem)
        forest = add_nodes(forest, count, bin, arc_count if keep_all else 0, survivors)
        stacks[covered + 1] = count = total
    return finished(forest, int(stacks[length]), count)


@subroutine
def _start(problem: Problem, length: int) -> Hypotheses:
    records = np.zeros(1, HYPOTHESIS)
    records[START].option, records[START].future = NONE, problem.future_costs.future[0, length]
    models = len(problem.language.weights)
    states = starting_states(problem.stateful, models)
    covered = np.zeros(length * problem.costs.shows_coverage, np.bool_)
    for model in range(models):
        states[model] = problem.language.lm.models[model].start
    coverage = np.zeros(coverage_width(length), np.int64)
    return Hypotheses(records, coverage, states, len(states), length, covered)


@inlined
def _extend(
    hypotheses: Hypotheses, index: int, bin: Bin, group: int, steps: Array, problem: Problem
) -> None:
    """Make a group's best candidate into hypothesis `index`."""
    arc, step = bin.arcs[bin.groups[group].best], steps[bin.groups[group].origin]
    new, option, before = hypotheses.records[index], arc.option, step.hypothesis
    new.score, new.option, new.previous = arc.score, option, before
    new.start, new.end = problem.options.start[option], problem.options.end[option]
    new.future, new.first_gap, new.coverage_key = step.future, step.first_gap, step.coverage_key
    new.reach, new.more_gaps = max(hypotheses.records[before].reach, new.end), step.more_gaps
    new.block_start, new.block_end, new.beneath, new.blocks_key = reduced(
        hypotheses.records, before, new.start, new.end
    )
    width, language = coverage_width(hypotheses.length), problem.language
    for part in range(width):
        hypotheses.coverage[index * width + part] = hypotheses.coverage[before * width + part]
    for word in range(new.start, new.end):
        hypotheses.coverage[index * width + (word >> 6)] |= 1 << (word & 63)
    covered, length = hypotheses.covered, hypotheses.length
    if len(covered):
        copy_state(length, covered, before * length, covered, index * length)
        for word in range(new.start, new.end):
            covered[index * length + word] = True
    states, at = hypotheses.states, index * hypotheses.width
    new.last_word_key, models = 1, len(language.weights)
    for model in range(models):
        state = states[before * hypotheses.width + model]
        _, state = score_option(language, model, state, problem.options, option)
        states[at + model] = state
        new.last_word_key = mix(new.last_word_key, last_word(language.lm, state))
    store_states(problem.stateful, hypotheses, index, problem.options)
