"""The tables of docs/results.md that set each of the five papers beside our figures."""

import studies as s
from classifier_errors import MERGE_SIZES, ORIENTATION_TABLES, WINDOWS
from reorderkit import defaults
from result_cells import (
    MISSING,
    BestOf,
    Row,
    difference,
    gains,
    mean_gain,
    number,
    scores,
    search_errors,
    sentences,
    spelled,
)
from stored_results import MEASURES, figures_of
from studies import FIVE, FOUR, HEADINGS

LENGTHS = ((1, 8), (9, 16), (17, 32), (33, 1000))
FEWEST = 100
"""Sentences in a group of lengths."""

DISTORTION, USUAL, GRAPH, HIERARCHICAL, ZENS_NEY = (
    Row("stack", spec) for spec in s.STUDIES["stack"].systems
)
XIONG = [Row("xiong", spec) for spec in s.STUDIES["xiong"].systems]
UNLEARNED, MAXENT = BestOf(XIONG[:2]), XIONG[2]
XIONG_VARIANTS = [Row("xiong-variants", spec) for spec in s.XIONG]
NGUYEN = [Row("nguyen", spec) for spec in s.NGUYEN]
HPB, MEBTG, HPB_BTG, EXT_HPB = (Row("he", spec) for spec in s.STUDIES["he"].systems)


def compared(study):
    """The last two systems of a study, the last first."""
    return [Row(study, spec) for spec in s.STUDIES[study].systems[:-3:-1]]


def in_order(cells):
    """The rows that follow a gain in BLEU."""
    for measure in MEASURES[1:]:
        yield f"– in {measure}", *cells(measure)


def lengths():
    pairs = {
        "`lexicalized_msd` over `distortion`": (USUAL, DISTORTION, FOUR),
        "`neural_order` added to those": (Row("best", s.NEURAL), Row("best", s.USUAL), FOUR),
        "Xiong": (MAXENT, UNLEARNED, FOUR),
        "`bracketing` added to `mebtg`": (*compared("xiong-variants"), FOUR),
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
    names = "distortion", "flat", "MaxEnt, with collocations"
    yield "system", "the paper", *HEADINGS
    for name, paper, row in zip(names, ("38.8", "38.7", "42.8"), XIONG, strict=True):
        yield name, paper, *scores(row, FOUR)
    yield "MaxEnt over flat or distortion", "+4.0", *gains(MAXENT, UNLEARNED, FOUR)
    yield from in_order(lambda measure: ["", *gains(MAXENT, UNLEARNED, FOUR, measure)])
    yield "search errors", "", *search_errors(XIONG, FOUR)


def xiong_variants():
    monotone, none, distortion, flat, lexical, maxent, mebtg, bracketing = XIONG_VARIANTS
    yield "over flat or distortion", "the paper", *HEADINGS
    for name, paper, row in (
        ("monotone", "-1.0", monotone),
        ("NONE", "-2.5", none),
        ("MaxEnt, lexical", "+3.6", lexical),
        ("MaxEnt, with collocations", "+4.0", maxent),
        ("`mebtg`, with its defaults", "", mebtg),
        ("`mebtg+bracketing`", "", bracketing),
    ):
        yield name, paper, *gains(row, BestOf((distortion, flat)), FOUR)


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
    yield from in_order(lambda measure: ["", *gains(ZENS_NEY, DISTORTION, FIVE, measure)])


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
    precise, flag = compared("su"), f"`--precision {defaults.PRECISION}`"
    yield "system", *HEADINGS, "mean"
    yield f"`{USUAL.spec}`", *scores(USUAL, FOUR), ""
    yield f"`{GRAPH.spec}`", *scores(GRAPH, FOUR), ""
    yield "gain on test", *gains(GRAPH, USUAL, FOUR), mean_gain(GRAPH, USUAL, FOUR)
    yield f"gain with {flag}", *gains(*precise, FOUR), mean_gain(*precise, FOUR)
    yield from in_order(lambda measure: [*gains(*precise, FOUR, measure), ""])
    yield "– on so many sentences", *sentences("su", FOUR), ""


def su_variants():
    yield "the graph's gain", *HEADINGS, "mean"
    for name, study in (
        ("with `direction=backward` for both", "su-backward"),
        ("with `smoothing=0` for both", "su-smoothing"),
        ("on a tenth of the pairs", "su-tenth"),
    ):
        given = *compared(study), s.STUDIES[study].corpora
        yield name, *gains(*given), mean_gain(*given)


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

    def over_lexicalized(measure="bleu"):
        replica = gains(NGUYEN[2], NGUYEN[1], [s.VIETNAMESE], measure)
        return replica + gains(HIERARCHICAL, USUAL, others, measure)

    def by_syntax(study, measure="bleu"):
        return *gains(*compared(study), [s.VIETNAMESE], measure), "", "", ""

    yield "hierarchical over lexicalized", "+0.64", *over_lexicalized()
    yield from in_order(lambda measure: ["", *over_lexicalized(measure)])
    yield "syntax over hierarchical", "+0.75", *by_syntax("nguyen")
    yield f"the same with `--precision {defaults.PRECISION}`", "", *by_syntax("nguyen-syntax")
    yield from in_order(lambda measure: ["", *by_syntax("nguyen-syntax", measure)])
    yield "– on so many sentences", "", *sentences("nguyen-syntax", [s.VIETNAMESE]), "", "", ""


def he():
    precise = compared("he-precise")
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
    yield f"the same with `--precision {defaults.PRECISION}`", "", *gains(*precise, FOUR)
    yield from in_order(lambda measure: ["", *gains(*precise, FOUR, measure)])
    yield "– on so many sentences", "", *sentences("he-precise", FOUR)
    yield "search errors", "", *search_errors([HPB, MEBTG, HPB_BTG, EXT_HPB], FOUR)


def he_variants():
    untagged = gains(*compared("he-untagged"), [s.UNTAGGED])
    yield "gain", *HEADINGS
    yield "ExtHPB over HPB, with `span=5` for both", *gains(*compared("he-span"), FOUR)
    yield "ExtHPB over HPB, with classes for tags", MISSING, MISSING, *untagged, MISSING
    yield "`+bracketing` over ExtHPB", *gains(*compared("he-bracketing"), FOUR)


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


def _errors(by_layer) -> str:
    return " / ".join(f"{share:.1f}" for share in by_layer) if by_layer else MISSING


OF_PAPERS = (
    *(xiong, xiong_variants, merge_sizes, zens_ney, zens_ney_errors, zens_ney_causes),
    *(su, su_variants, su_steps, nguyen, he, he_variants, rule_use, lengths),
)
