"""Rows of figures from the stored results. One that has not been measured is a dash."""

import functools
from typing import NamedTuple

from reorderkit.evaluation.significance import LEVEL, Difference, Noise
from stored_results import System, figures_of, systems_of

MISSING = "–"


class Row(NamedTuple):
    """One system of one study."""

    study: str
    spec: str

    def on(self, corpus) -> System | None:
        return systems_of(self.study, corpus.name).get(self.spec)


class BestOf(tuple):
    """On each corpus, whichever of some rows is best on dev."""

    def row(self, corpus) -> Row | None:
        measured = (candidate for candidate in self if candidate.on(corpus))
        return max(
            measured, key=lambda candidate: candidate.on(corpus).figures["dev_bleu"], default=None
        )

    def on(self, corpus) -> System | None:
        return (row := self.row(corpus)) and row.on(corpus)


@functools.cache
def estimate(row, corpus, *lengths):
    return (system := row.on(corpus)) and system.estimate(*lengths)


def difference(row, base, corpus, *lengths) -> Difference | None:
    ours, theirs = (estimate(system, corpus, *lengths) for system in (row, base))
    return ours and theirs and ours.against(theirs)


def number(value: float | None, form: str = ".2f") -> str:
    return MISSING if value is None else format(value, form)


def spelled(gain: Difference | None) -> str:
    if gain is None:
        return MISSING
    text = f"{gain.gain:+z.2f} ±{gain.noise.margin:.2f}"
    return f"**{text}**" if gain.p_value < LEVEL else text


def scores(row, corpora) -> list[str]:
    return [number((bleu := estimate(row, corpus)) and bleu.score) for corpus in corpora]


def scores_with_dev(row, corpora) -> list[str]:
    return [
        f"{system.figures['dev_bleu']:.2f} / {test}" if (system := row.on(corpus)) else MISSING
        for corpus, test in zip(corpora, scores(row, corpora), strict=True)
    ]


def gains(row, base, corpora) -> list[str]:
    return [spelled(difference(row, base, corpus)) for corpus in corpora]


def mean_gain(row, base, corpora) -> str:
    """Over corpora, whose errors are independent."""
    each = [difference(row, base, corpus) for corpus in corpora]
    if None in each:
        return MISSING
    total = Noise.total(*(difference.noise for difference in each))
    noise = Noise(total.variance / len(each) ** 2, total.freedom)
    return spelled(Difference(sum(difference.gain for difference in each) / len(each), noise))


def ceilings(study, corpora) -> list[str]:
    return [
        number((figures := figures_of(study, x.name)) and figures["ceiling"]["bleu"])
        for x in corpora
    ]


def search_errors(rows, corpora) -> list[str]:
    """The range over the rows."""
    cells = []
    for corpus in corpora:
        found = [system.figures["search_errors"] for row in rows if (system := row.on(corpus))]
        ends = dict.fromkeys(f"{end(found):.0f}" for end in (min, max) if found)
        cells.append(f"{' to '.join(ends)}%" if found else MISSING)
    return cells
