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
FULL, WIDE_SMOOTHED = Row("words", s.FULL), Row("wide-smoothed", f"{s.SMOOTHED},{s.WIDE}")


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


def wide():
    yield "dev / test", *HEADINGS
    for name, row in (
        ("full", FULL),
        (f"**wide**: full, with `@{s.WIDE}`", Row("wide-words", f"{s.FULL},{s.WIDE}")),
        ("full, with `@smoothing=good-turing`", Row("smoothed", s.SMOOTHED)),
        ("wide, with that smoothing", WIDE_SMOOTHED),
    ):
        yield name, *scores_with_dev(row, FOUR)


def seeds():
    rows = {0: FULL, **{n: Row(f"seed-{n}", s.FULL) for n in s.OTHER_SEEDS}}
    yield "`--seed`", *map(str, rows)
    yield "dev / test", *(scores_with_dev(row, [s.KYOTO])[0] for row in rows.values())


def large():
    corpora, (usual, full) = [s.ALL_KYOTO], (Row("large", spec) for spec in (s.USUAL, s.FULL))
    yield "system", "dev / test", "gain"
    yield "msd", *scores_with_dev(usual, corpora), ""
    for name, row in (
        ("[full](#what-to-use)", full),
        ("wide with smoothing, the best for the long Japanese", WIDE_SMOOTHED),
    ):
        yield name, *scores_with_dev(row, corpora), *gains(row, usual, corpora)
    yield "the ceiling of full", *ceilings("large", corpora), ""


def moses():
    yield "system", *HEADINGS
    for name in moses_systems.SYSTEMS:
        yield name, *(number((figures_of("moses", corpus.name) or {}).get(name)) for corpus in FOUR)


def additions():
    yield from _added("additions")


def little():
    yield from _added("little")


def _added(study):
    (base, *rows), corpora = (Row(study, x) for x in s.STUDIES[study].systems), s.STUDIES[study][1]
    yield "added", "dev / test", "gain"
    yield "nothing", *scores_with_dev(base, corpora), ""
    for row in rows:
        name = row.spec.removeprefix(base.spec)
        yield f"`{name}`", *scores_with_dev(row, corpora), *gains(row, base, corpora)


TABLES = {
    table.__name__: table
    for table in (best, best_order, wide, seeds, large, moses, additions, little, *OF_PAPERS)
}


def with_tables(page: str) -> str:
    def table(found: re.Match) -> str:
        headings, *rows = TABLES[found[1]]()
        rule = ["---", *["---:"] * (len(headings) - 1)]
        lines = "".join(f"| {' | '.join(cells)} |\n" for cells in (headings, rule, *rows))
        return f"<!-- table: {found[1]} -->\n{lines}"

    return re.sub(r"<!-- table: (\w+) -->\n(?:\|.*\n)*", table, page)
