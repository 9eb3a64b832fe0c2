"""The profile of word order, on sentences whose trees and links are written out."""

import json

import pytest
from scipy.stats import binomtest

import reorderkit
from reorderkit.analysis.word_order import _wilson
from reorderkit.corpus.statistics import _place
from samples import run, write

SPACY = """
these DT 4 det | three CD 4 nummod | old JJ 4 amod | sons NNS 7 nsubj | of IN 4 prep
| kings NNS 5 pobj | built VBD 0 ROOT | houses NNS 7 dobj | in IN 7 prep | towns NNS 9 pobj
| that WDT 12 nsubj | burned VBD 10 relcl
"""
UNIVERSAL = """
these DET 4 det | three NUM 4 nummod | old ADJ 4 amod | sons NOUN 7 nsubj | of ADP 6 case
| kings NOUN 4 nmod | built VERB 0 root | houses NOUN 7 obj | in ADP 10 case | towns NOUN 7 obl
| that PRON 12 nsubj | burned VERB 10 acl:relcl
"""
ORDER = [5, 1, 3, 2, 0, 11, 9, 8, 7, 6]
"""As Basque has it: kings three sons old these burned towns in houses built."""
BEFORE = {
    "subject": (1, 1),
    "object": (0, 1),
    "adposition": (1, 0),
    "possessor": (0, 1),
    "adjective": (1, 0),
    "demonstrative": (1, 0),
    "numeral": (1, 1),
    "relative clause": (0, 1),
}


def files_of(tree, folder):
    rows = [cell.split() for cell in tree.split("|")]
    trees = [f"{n}\t{w}\t_\t{t}\t_\t_\t{h}\t{r}\t_\t_" for n, (w, t, h, r) in enumerate(rows, 1)]
    texts = {
        "f": [" ".join(row[0] for row in rows)] * 3,
        "e": [" ".join(f"{'qzx'[n % 3] * (n + 1)}" for n in ORDER)] * 3,
        "links": [" ".join(f"{i}-{j}" for j, i in enumerate(ORDER))] * 3,
        "trees": [*trees, ""] * 3,
    }
    return [write(folder / name, lines) for name, lines in texts.items()]


@pytest.mark.parametrize("tree", [SPACY, UNIVERSAL])
def test_each_dependent_is_found_and_carried_across(tree, tmp_path):
    f, e, links, trees = files_of(tree, tmp_path)
    flags = "--alignment", links, "--source-trees", trees
    rows = json.loads(run("stats", f, e, *flags, "--json").stdout)["word_order"]
    assert {r["dependent"]: (r["source_before"], r["target_before"]) for r in rows} == BEFORE
    assert {row["count"] for row in rows} == {3}
    assert rows[4]["source_example"] == "old sons"
    printed = run("stats", f, e, *flags, "--plot", tmp_path / "order.svg").stdout
    assert "The target has too few cases of the subject, object" in printed
    assert (tmp_path / "order.svg").read_text().count('<circle class="point"') == 16
    with pytest.raises(reorderkit.ReorderkitError, match="a profile of word order"):
        reorderkit.stats(f, e, alignment=links, source_trees=trees, plot=f)


@pytest.mark.parametrize(("before", "count"), [(0, 5), (7, 20), (190, 200)])
def test_the_interval_is_wilsons(before, count):
    wanted = binomtest(before, count).proportion_ci(method="wilson")
    assert _wilson(before / count, count) == pytest.approx(tuple(wanted), abs=1e-4)


@pytest.mark.parametrize(
    ("share", "count", "place"),
    [(0.9, 30, "before"), (0.1, 30, "after"), (0.6, 500, "mixed"), (1, 2, "too few")],
)
def test_an_order_is_named_only_on_enough_evidence(share, count, place):
    assert _place(share, _wilson(share, count)) == place


def test_a_construction_that_is_seldom_swapped_does_not_lead():
    source = ["a b"] * 100 + ["x ￭- y"] * 6
    target = ["A B"] * 90 + ["B A"] * 10 + ["Y X￭"] * 6
    links = ["0-0 1-1"] * 90 + ["0-1 1-0"] * 10 + ["0-1 2-0"] * 6
    found = reorderkit.stats(source, target, alignment=links).constructions
    assert [(one.label, one.swapped) for one in found] == [("x … y → Y X", 1), ("a b → B A", 0.1)]
