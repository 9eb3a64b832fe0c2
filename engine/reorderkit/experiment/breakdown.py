"""Where systems differ in order: how often each gets each construction right."""

import functools
import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from reorderkit.analysis.constructions import Cases, are_right
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.tokenizing.spacing import bare, without_marks
from reorderkit.evaluation.order import percentage
from reorderkit.evaluation.significance import LEVEL
from reorderkit.experiment.figures import ConstructionResult, Example, Lead
from reorderkit.experiment.measures import Measure, References, Scored, Translations
from reorderkit.experiment.record import Record
from reorderkit_core import Array

_SHORTEST_EXAMPLE = 6


def by_construction(record: Record) -> list[ConstructionResult]:
    """The results for the constructions that the references swap most often."""
    specs, found = [config.spec for config in record.plan.systems], record.constructions
    return [_result(specs, record.scored, record.references, cases, len(found)) for cases in found]


def _result(
    specs: Sequence[str],
    systems: Sequence[Scored],
    references: References,
    cases: Cases,
    tests: int,
) -> ConstructionResult:
    """A lead must pass its test after Bonferroni's correction for the number of constructions."""
    measure = Measure(functools.partial(_counts, cases), percentage, reads_order=True)
    estimates = references.estimates(measure, systems)
    leads = []
    for better, worse in itertools.permutations(range(len(specs)), 2):
        difference = estimates[better].against(estimates[worse])
        if difference.gain > 0 and (p_value := tests * difference.p_value) < LEVEL:
            leads.append(Lead(specs[better], specs[worse], difference.gain / 100, p_value))
    shares = [estimate.score / 100 for estimate in estimates]
    shown = dict.fromkeys([int(np.argmax(shares)), int(np.argmin(shares))])
    outputs = {specs[number]: systems[number].runs[0] for number in shown}
    return ConstructionResult(
        **attrs.asdict(cases.construction),
        right=shares,
        leads=leads,
        example=_example(cases, outputs, references),
    )


def _counts(cases: Cases, found: Translations) -> Array:
    row, _, is_right = are_right(cases, found.sentences, found.orders)
    size = len(found.sentences)
    return np.column_stack([np.bincount(row, is_right, size), np.bincount(row, minlength=size)])


def _example(cases: Cases, outputs: dict[str, Translations], references: References) -> Example:
    """A short swapped case, if possible one that only the first system gets right."""
    right = [are_right(cases, found.sentences, found.orders)[2] for found in outputs.values()]
    lengths = references.places.lengths[cases.sentence]
    is_far = cases.right - cases.left > 3
    case = np.lexsort(
        (np.abs(lengths - _SHORTEST_EXAMPLE), is_far, right[-1], ~right[0], ~cases.is_swapped)
    )[0]
    row, test = int(cases.sentence[case]), references.test
    words = list(map(bare, tokens(test.source[row])))
    return Example(
        line=row + 1,
        source=without_marks(test.source[row]),
        words=[words[cases.left[case]], words[cases.right[case]]],
        reference=without_marks(test.references[0][row]),
        outputs={spec: without_marks(found.lines[row]) for spec, found in outputs.items()},
        right_in=[spec for spec, is_right in zip(outputs, right, strict=True) if is_right[case]],
    )
