"""The tables of docs/results.md. Each is written below the comment that names it."""

import re
from pathlib import Path

import moses_systems
import studies as s
from classifier_errors import MERGE_SIZES, ORIENTATION_TABLES, WINDOWS
from reorderkit import defaults
from result_cells import (
    MISSING,
    BestOf,
    Row,
    ceilings,
    difference,
    estimate,
    gains,
    mean_gain,
    number,
    scores,
    scores_with_dev,
    search_errors,
    spelled,
)
from stored_results import figures_of
from studies import FOUR

PAGE = Path(__file__).parents[1] / "docs/results.md"
HEADINGS = [corpus.heading for corpus in FOUR]
FIVE = (*FOUR, s.ARABIC)
LENGTHS = ((1, 8), (9, 16), (17, 32), (33, 1000))
FEWEST = 100
"""Sentences in a group of lengths."""

DISTORTION, USUAL, GRAPH, HIERARCHICAL, ZENS_NEY = (
    Row("stack", spec) for spec in s.STUDIES["stack"].systems
)
XIONG = [Row("xiong", spec) for spec in s.XIONG]
UNLEARNED = BestOf(XIONG[2:4])
NGUYEN = [Row("nguyen", spec) for spec in s.NGUYEN]
HPB, EXT_HPB = Row("he", s.HPB), Row("he", s.EXT_HPB)
MEBTG, HPB_BTG = (Row("he-glue", spec) for spec in s.STUDIES["he-glue"].systems)
WIDE_SMOOTHED = Row("wide-smoothed", *s.STUDIES["wide-smoothed"].systems)
CANDIDATES = {
    "**distortion**: `distortion`": Row("best", s.DISTORTION),
    "**msd**: `+lexicalized_msd`": Row("best", s.USUAL),
    "**msd+neural**: `+neural_order`": Row("best", s.NEURAL),
    "**combined**: `+hierarchical:orientations=mslr+osm`": Row("best", s.STACKED),
    "**combined+classes**: `@class-lm=7`": Row("best", s.STACKED_CLASSES),
    "**full**: `neural_order:words=2000,size=128`": Row("words", s.WORDS),
    f"**wide**: `@{s.WIDE}`": Row("wide-words", *s.STUDIES["wide-words"].systems),
    "wide, without `words`": Row("wide-classes", *s.STUDIES["wide-classes"].systems),
    "full, with `@smoothing=good-turing`": Row("smoothed", s.SMOOTHED),
    "wide, with that smoothing": WIDE_SMOOTHED,
    "combined, with a pretrained encoder": Row("encoder", *s.STUDIES["encoder"].systems),
    f"the chart: `{s.NEURAL_RULES}`": Row("rules", s.NEURAL_RULES),
}
RECOMMENDED = BestOf(CANDIDATES.values())
BY_DEFAULT = BestOf(RECOMMENDED[: len(defaults.COMPARED_SYSTEMS)])


def best():
    def lead(row, corpus):
        ours, theirs = estimate(row, corpus), figures_of("moses", corpus.name) or {}
        if not (ours and theirs.keys() >= {*list(moses_systems.SYSTEMS)[:4]}):
            return MISSING
        return f"{ours.score - max(theirs.values()):+z.2f}"

    yield "dev / test", *(corpus.heading for corpus in FIVE)
    for name, row in CANDIDATES.items():
        yield name, *scores_with_dev(row, FIVE)
    yield "the best on dev, over msd", *gains(RECOMMENDED, Row("best", s.USUAL), FIVE)
    for name, row in (
        ("and over [the best of Moses](#moses)", RECOMMENDED),
        ("the default list's best on dev, over Moses", BY_DEFAULT),
        ("combined, which has reordering models alone, over Moses", Row("best", s.STACKED)),
    ):
        yield name, *(lead(row, corpus) for corpus in FIVE)
    yield (
        "[the ceiling](experiments.md#the-ceiling) of the systems before full",
        *ceilings("best", FIVE),
    )
    yield "the ceiling of full", *ceilings("words", FIVE)


def seeds():
    rows = {0: Row("words", s.WORDS), **{n: Row(f"seed-{n}", s.WORDS) for n in s.OTHER_SEEDS}}
    yield "`--seed`", *map(str, rows)
    yield "dev / test", *(scores_with_dev(row, [s.KYOTO])[0] for row in rows.values())


def large():
    corpora, (usual, full) = [s.ALL_KYOTO], (Row("large", spec) for spec in (s.USUAL, s.WORDS))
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


def lengths():
    pairs = {
        "`lexicalized_msd` over `distortion`": (USUAL, DISTORTION, FOUR),
        "`neural_order` added to those": (Row("best", s.NEURAL), Row("best", s.USUAL), FOUR),
        "Xiong": (XIONG[5], UNLEARNED, FOUR),
        "`bracketing` added to `mebtg`": (XIONG[7], XIONG[6], FOUR),
        "Zens and Ney": (ZENS_NEY, DISTORTION, FOUR),
        "Su": (GRAPH, USUAL, FOUR),
        "Nguyen": (NGUYEN[3], NGUYEN[2], [s.VIETNAMESE]),
        "He": (EXT_HPB, HPB, FOUR),
    }
    yield "gain", "corpus", *(f"{low} to {high}" for low, high in LENGTHS[:-1]), "33 or more"
    for name, (row, base, corpora) in pairs.items():
        for place, corpus in enumerate(corpus for corpus in corpora if row.on(corpus)):
            sizes = row.on(corpus).lengths
            cells = (
                spelled(difference(row, base, corpus, low, high))
                if ((low <= sizes) & (sizes <= high)).sum() >= FEWEST
                else ""
                for low, high in LENGTHS
            )
            yield "" if place else name, corpus.heading, *cells


def xiong():
    names = "monotone", "NONE", "distortion", "flat", "MaxEnt, lexical", "MaxEnt, with collocations"
    names += "`mebtg`, with its defaults", "`mebtg+bracketing`"
    yield "system", "the paper", *HEADINGS
    papers = "37.8", "36.3", "38.8", "38.7", "42.4", "42.8", "", ""
    for name, paper, row in zip(names, papers, XIONG, strict=True):
        yield name, paper, *scores(row, FOUR)
    yield "the paper's model over flat or distortion", "+4.0", *gains(XIONG[5], UNLEARNED, FOUR)
    yield "`mebtg` over them", "", *gains(XIONG[6], UNLEARNED, FOUR)
    yield "`mebtg+bracketing` over them", "", *gains(XIONG[7], UNLEARNED, FOUR)
    yield "search errors, but for monotone", "", *search_errors(XIONG[1:], FOUR)


def merge_sizes():
    names = {
        "inverted": "merges that are inverted",
        "error, paper": "error of the paper's model",
        "error, tenth": "error of `mebtg`, from a tenth of the pairs",
        "error, all": "error of `mebtg`",
        "missed, tenth": "inversions that it misses, from a tenth",
        "missed, all": "inversions that it misses",
    }
    found = figures_of("merge-sizes", s.KYOTO.name)
    yield "percent", *(f"{low} to {high}" for low, high in MERGE_SIZES[:-1]), "17 words or more"
    for key, name in names.items():
        yield name, *(number(error, ".1f") for error in found[key])


def zens_ney():
    yield "system", "the paper", *(corpus.heading for corpus in FIVE)
    yield "`distortion`", "", *scores(DISTORTION, FIVE)
    yield f"`{ZENS_NEY.spec}`", "", *scores(ZENS_NEY, FIVE)
    yield "gain", "+0.6 to +1.4", *gains(ZENS_NEY, DISTORTION, FIVE)


def zens_ney_errors():
    corpora = s.ARABIC, s.CHINESE, s.TANAKA
    found = [figures_of(f"zens-ney-{n}", corpus.name) for n in (2, 4) for corpus in corpora]
    names = "Arabic", "Chinese", "Japanese"
    yield "side, window", *names, *(f"{name}, 4 classes" for name in names)
    yield "commonest class", *(number(figures and figures["commonest"], ".1f") for figures in found)
    for window in map(" ".join, WINDOWS):
        yield window, *(_errors(figures and figures[window]) for figures in found)
    papers = "6.3, 2.1", "12.7, 3.3", "26.2, 7.7", "31.4, 7.6", "44.9, 10.1", "59.0, 14.2"
    yield "the paper: commonest, best", *papers


def zens_ney_causes():
    sides = "target", "source", "both"
    yield "short Japanese, two classes", "commonest class", *sides
    for name, figures in figures_of("zens-ney-causes", s.TANAKA.name).items():
        yield (
            name,
            f"{figures['commonest']:.1f}",
            *(_errors(figures.get(f"{x} -1,0,1")) for x in sides),
        )
    yield "the paper", "26.2", "13.5 / 14.6 / 13.3", "9.0 / 8.0 / 7.8", "8.7 / 7.7 / 7.7"


def su():
    def pair(study, specs):
        return Row(study, specs[1]), Row(study, specs[0])

    yield "", *HEADINGS, "mean"
    yield f"`{USUAL.spec}`", *scores(USUAL, FOUR), ""
    yield f"`{GRAPH.spec}`", *scores(GRAPH, FOUR), ""
    for name, rows, corpora in (
        ("gain; the paper has +0.60 to +1.42", (GRAPH, USUAL), FOUR),
        ("with `direction=backward`; +0.15 to +0.89", pair("su-backward", s.BACKWARD), FOUR),
        ("with `smoothing=0` for both", pair("su-smoothing", s.UNSMOOTHED), FOUR),
        ("on a tenth of the pairs", pair("su-tenth", (s.USUAL, s.GRAPH)), s.TENTHS),
    ):
        yield name, *gains(*rows, corpora), mean_gain(*rows, corpora)


def su_steps():
    word, graph = ORIENTATION_TABLES
    names = {
        "commonest": "error of the commonest orientation",
        word: "of the word-based table",
        graph: "of the graph's",
        f"{word}, weighted": "of the word-based table, with a weight for each orientation",
        f"{graph}, weighted": "of the graph's, likewise",
        "differ": "steps at which the two prefer different orientations",
    }
    found = [figures_of("su-steps", corpus.name) for corpus in FOUR]
    yield "percent", *HEADINGS
    for key, name in names.items():
        yield name, *(number(figures and figures[key], ".1f") for figures in found)


def nguyen():
    rows = DISTORTION, USUAL, HIERARCHICAL, Row("stack", "")
    papers, others = ("34.07", "34.75", "35.39", "36.14"), (s.CHINESE, s.TANAKA, s.KYOTO)
    yield "system", "the paper", s.VIETNAMESE.heading, *(corpus.heading for corpus in others)
    for replica, paper, row in zip(NGUYEN, papers, rows, strict=True):
        cells = scores(row, others) if row.spec else [""] * len(others)
        yield f"`{replica.spec.partition('@')[0]}`", paper, *scores(replica, [s.VIETNAMESE]), *cells
    gain = gains(NGUYEN[2], NGUYEN[1], [s.VIETNAMESE]) + gains(HIERARCHICAL, USUAL, others)
    yield "hierarchical over lexicalized", "+0.64", *gain
    yield "syntax over hierarchical", "+0.75", *gains(*NGUYEN[:1:-1], [s.VIETNAMESE]), "", "", ""
    folded = (Row("nguyen-folds", spec) for spec in s.NGUYEN[:1:-1])
    yield "the same in three folds, on all pairs", "", *gains(*folded, [s.POOLED]), "", "", ""


def he():
    yield "system", "the paper", *HEADINGS
    for name, paper, row in (
        ("HPB", "25.85", HPB),
        ("MEBTG", "24.76", MEBTG),
        ("HPB+BTG", "23.41", HPB_BTG),
        ("ExtHPB", "27.34", EXT_HPB),
    ):
        yield name, paper, *scores(row, FOUR)
    yield "MEBTG over HPB", "-1.09", *gains(MEBTG, HPB, FOUR)
    yield "HPB+BTG over HPB", "-2.44", *gains(HPB_BTG, HPB, FOUR)
    yield "ExtHPB over HPB", "+1.49", *gains(EXT_HPB, HPB, FOUR)
    short = (Row("he-span", spec) for spec in s.STUDIES["he-span"].systems[::-1])
    yield "with `span=5` for both", "", *gains(*short, FOUR)
    yield "with classes for tags", "", "", "", *gains(EXT_HPB, HPB, [s.UNTAGGED]), ""
    bracketed = Row("he-bracketing", s.EXT_HPB_BRACKETING)
    yield "with `+bracketing` for ExtHPB", "", "", "", *gains(bracketed, HPB, FOUR[2:])
    yield "search errors", "", *search_errors([HPB, MEBTG, HPB_BTG, EXT_HPB], FOUR)


def rule_use():
    kinds = "phrasal", "hierarchical", "straight", "inverted"
    yield "percent of the rules", "phrasal", "with gaps", "straight glue", "inverted glue"
    for name, row, paper in (
        ("HPB", HPB, ("39.7", "34.2", "26.1", "0")),
        ("MEBTG", MEBTG, ("48.2", "0", "40.6", "4.7")),
        ("ExtHPB", EXT_HPB, ("47.4", "11.0", "37.1", "4.5")),
    ):
        if system := row.on(s.CHINESE):
            use = system.figures["rule_use"]
            yield name, *(f"{use[kind]:.1f} ({x})" for kind, x in zip(kinds, paper, strict=True))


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


def _errors(by_layer) -> str:
    return " / ".join(f"{share:.1f}" for share in by_layer) if by_layer else MISSING


TABLES = {
    table.__name__: table
    for table in (
        *(best, seeds, large, moses, lengths, additions, little),
        *(xiong, merge_sizes, zens_ney, zens_ney_errors, zens_ney_causes),
        *(su, su_steps, nguyen, he, rule_use),
    )
}


def with_tables(page: str) -> str:
    def table(found: re.Match) -> str:
        headings, *rows = TABLES[found[1]]()
        rule = ["---", *["---:"] * (len(headings) - 1)]
        lines = "".join(f"| {' | '.join(cells)} |\n" for cells in (headings, rule, *rows))
        return f"<!-- table: {found[1]} -->\n{lines}"

    return re.sub(r"<!-- table: (\w+) -->\n(?:\|.*\n)*", table, page)
