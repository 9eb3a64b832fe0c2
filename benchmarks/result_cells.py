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

    def row(self, _corpus) -> "Row":
        return self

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
def estimate(row, corpus):
    return (system := row.on(corpus)) and system.estimate()


def difference(row, base, corpus, measure="bleu") -> Difference | None:
    """The report's own, if there is one. Otherwise it is worked out from BLEU's counts."""
    if not ((system := row.on(corpus)) and base.on(corpus)):
        return None
    if row.row(corpus).study == base.row(corpus).study:
        return system.gain_over(base.row(corpus).spec, measure)
    if measure != "bleu":
        return None
    ours, theirs = (estimate(system, corpus) for system in (row, base))
    return ours.against(theirs)


def number(value: float | None, form: str = ".2f") -> str:
    return MISSING if value is None else format(value, form)


def spelled(gain: Difference | None, digits: int = 2) -> str:
    if gain is None:
        return MISSING
    text = f"{gain.gain:+z.{digits}f} ±{gain.noise.margin:.{digits}f}"
    return f"**{text}**" if gain.p_value < LEVEL else text


def scores(row, corpora) -> list[str]:
    return [number((bleu := estimate(row, corpus)) and bleu.score) for corpus in corpora]


def scores_with_dev(row, corpora) -> list[str]:
    return [
        f"{system.figures['dev_bleu']:.2f} / {test}" if (system := row.on(corpus)) else MISSING
        for corpus, test in zip(corpora, scores(row, corpora), strict=True)
    ]


def order_scores(row, corpora) -> list[str]:
    each = (row.on(corpus) for corpus in corpora)
    return ["{tau:.1f} / {neighbours:.1f}".format(**x.figures) if x else MISSING for x in each]


def gains(row, base, corpora, measure="bleu") -> list[str]:
    each = (difference(row, base, corpus, measure=measure) for corpus in corpora)
    return [spelled(gain, 2 if measure == "bleu" else 1) for gain in each]


def sentences(study, corpora) -> list[str]:
    return [number((x := figures_of(study, y.name)) and x["sentences"], ",") for y in corpora]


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
