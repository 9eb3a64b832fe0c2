"""The tables of docs/results.md that set each of the five papers beside our figures."""

import studies as s
from reorderkit import defaults
from result_cells import (
    BestOf,
    Row,
    gains,
    mean_gain,
    scores,
    search_errors,
    sentences,
)
from stored_results import MEASURES
from studies import FIVE, FOUR, HEADINGS

DISTORTION, USUAL, GRAPH, HIERARCHICAL, ZENS_NEY = (
    Row("stack", spec) for spec in s.STUDIES["stack"].systems
)
XIONG = [Row("xiong", spec) for spec in s.STUDIES["xiong"].systems]
UNLEARNED, MAXENT = BestOf(XIONG[:2]), XIONG[2]
NGUYEN = [Row("nguyen", spec) for spec in s.NGUYEN]
HPB, MEBTG, HPB_BTG, EXT_HPB = (Row("he", spec) for spec in s.STUDIES["he"].systems)


def compared(study):
    """The last two systems of a study, the last first."""
    return [Row(study, spec) for spec in s.STUDIES[study].systems[:-3:-1]]


def in_order(cells):
    """The rows that follow a gain in BLEU."""
    for measure in MEASURES[1:]:
        yield f"– in {measure}", *cells(measure)


def xiong():
    names = "distortion", "flat", "MaxEnt, with collocations"
    yield "system", "the paper", *HEADINGS
    for name, paper, row in zip(names, ("38.8", "38.7", "42.8"), XIONG, strict=True):
        yield name, paper, *scores(row, FOUR)
    yield "MaxEnt over flat or distortion", "+4.0", *gains(MAXENT, UNLEARNED, FOUR)
    yield from in_order(lambda measure: ["", *gains(MAXENT, UNLEARNED, FOUR, measure)])
    yield "search errors", "", *search_errors(XIONG, FOUR)


def zens_ney():
    yield "system", "the paper", *(corpus.heading for corpus in FIVE)
    yield "`distortion`", "", *scores(DISTORTION, FIVE)
    yield f"`{ZENS_NEY.spec}`", "", *scores(ZENS_NEY, FIVE)
    yield "gain", "+0.6 to +1.4", *gains(ZENS_NEY, DISTORTION, FIVE)
    yield from in_order(lambda measure: ["", *gains(ZENS_NEY, DISTORTION, FIVE, measure)])


def su():
    precise, flag = compared("su"), f"`--precision {defaults.PRECISION}`"
    yield "system", *HEADINGS, "mean"
    yield f"`{USUAL.spec}`", *scores(USUAL, FOUR), ""
    yield f"`{GRAPH.spec}`", *scores(GRAPH, FOUR), ""
    yield "gain on test", *gains(GRAPH, USUAL, FOUR), mean_gain(GRAPH, USUAL, FOUR)
    yield f"gain with {flag}", *gains(*precise, FOUR), mean_gain(*precise, FOUR)
    yield from in_order(lambda measure: [*gains(*precise, FOUR, measure), ""])
    yield "– on so many sentences", *sentences("su", FOUR), ""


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


OF_PAPERS = xiong, zens_ney, su, nguyen, he
