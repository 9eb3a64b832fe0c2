"""The tables of docs/results.md. Each is written below the comment that names it."""

import re
from pathlib import Path

import moses_systems
import studies as s
from paper_tables import OF_PAPERS
from result_cells import (
    MISSING,
    BestOf,
    Row,
    ceilings,
    estimate,
    gains,
    number,
    order_scores,
    scores_with_dev,
)
from stored_results import MEASURES, figures_of
from studies import FIVE, FOUR, HEADINGS

PAGE = Path(__file__).parents[1] / "docs/results.md"
DEFAULT_LIST = {
    name: Row("best", spec)
    for name, spec in zip(s.STRONGEST, s.STUDIES["best"].systems, strict=True)
}
RECOMMENDED = BestOf(DEFAULT_LIST.values())


def best():
    def lead(row, corpus):
        ours, theirs = estimate(row, corpus), figures_of("moses", corpus.name) or {}
        if not (ours and theirs.keys() >= {*list(moses_systems.SYSTEMS)[:4]}):
            return MISSING
        return f"{ours.score - max(theirs.values()):+z.2f}"

    parts = "distortion", "+lexicalized_msd", "+neural_order", "+hierarchical:orientations=mslr+osm"
    parts += "@class-lm=7", "neural_order:words=2000,size=128"
    yield "dev / test", *(corpus.heading for corpus in FIVE)
    for (name, row), part in zip(DEFAULT_LIST.items(), parts, strict=True):
        yield f"**{name}**: `{part}`", *scores_with_dev(row, FIVE)
    yield "the best on dev, over msd", *gains(RECOMMENDED, DEFAULT_LIST["msd"], FIVE)
    yield "and over [the best of Moses](#moses)", *(lead(RECOMMENDED, x) for x in FIVE)
    yield "combined, over the best of Moses", *(lead(DEFAULT_LIST["combined"], x) for x in FIVE)
    yield "[the ceiling](experiments.md#the-ceiling) of the best on dev", *ceilings("best", FIVE)


def best_order():
    yield "tau / neighbours", *(corpus.heading for corpus in FIVE)
    for name, row in DEFAULT_LIST.items():
        yield name, *order_scores(row, FIVE)
    for measure in MEASURES[1:]:
        cells = gains(DEFAULT_LIST["msd+neural"], DEFAULT_LIST["msd"], FIVE, measure)
        yield f"msd+neural over msd, in {measure}", *cells


def moses():
    yield "system", *HEADINGS
    for name in moses_systems.SYSTEMS:
        yield name, *(number((figures_of("moses", corpus.name) or {}).get(name)) for corpus in FOUR)


TABLES = {table.__name__: table for table in (best, best_order, moses, *OF_PAPERS)}


def with_tables(page: str) -> str:
    def table(found: re.Match) -> str:
        headings, *rows = TABLES[found[1]]()
        rule = ["---", *["---:"] * (len(headings) - 1)]
        lines = "".join(f"| {' | '.join(cells)} |\n" for cells in (headings, rule, *rows))
        return f"<!-- table: {found[1]} -->\n{lines}"

    return re.sub(r"<!-- table: (\w+) -->\n(?:\|.*\n)*", table, page)
