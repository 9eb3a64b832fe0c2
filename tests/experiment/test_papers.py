"""The five papers' models by name, and their claims."""

import pytest

import reorderkit
from experiments import ablate
from reorderkit import ReorderkitError, defaults
from reorderkit.experiment.claims import answerable_claims
from reorderkit.experiment.default_rows import expanded, for_trees, rows_named
from reorderkit.experiment.plan import Plan, SystemConfig
from reorderkit.experiment.variants import parse_variant
from reorderkit_core import Claim, Description, JumpTable, hookimpl
from samples import run


def pairs(*specs):
    found = answerable_claims(list(map(parse_variant, specs)))
    return [(claim["paper"].split()[0].rstrip(","), *claim["rows"]) for claim in found]


def test_the_default_list_answers_each_paper():
    rows = rows_named(defaults.COMPARED)
    assert len(rows) == 11
    assert all("@" not in row.spec for row in rows[:9])
    for has_trees in (False, True):
        specs = [row.spec for row in for_trees(Plan(rows), has_trees).systems]
        assert specs[5].endswith(":syntax=true") == has_trees
        wanted = [("Su", 3, 2), ("Zens", 4, 0), ("Nguyen", 5, 2), ("Xiong", 6, 0), ("He", 8, 7)]
        assert pairs(*specs) == wanted


def test_a_claim_needs_a_baseline_that_differs_in_nothing_else():
    assert pairs("distortion+lexicalized_msd", "reordering_graph") == []
    assert pairs("distortion@lm-order=3", "distortion+zens_ney") == []
    assert pairs("distortion", "chart/distortion", "mebtg") == [("Xiong", 2, 1)]
    assert pairs("monotone", "zens_ney") == []


def test_names_stand_for_systems():
    asked = map(SystemConfig.of, ["papers", "combined", "mine=combined+classes", "hierarchical"])
    *papers, combined, mine, plugin = expanded(asked)
    assert [row.name for row in papers] == list(defaults.PAPERS)
    assert (combined.name, combined.spec) == ("combined", defaults.SYSTEMS["combined"])
    assert (mine.name, mine.spec) == ("mine", f"{combined.spec}@class-lm=7")
    assert plugin.spec == "hierarchical"


@pytest.mark.parametrize(
    ("author", "plugin"),
    [
        ("xiong", "mebtg"),
        ("Su2010", "reordering_graph"),
        ("nguyen", "hierarchical"),
        ("he", "hpb_ext"),
    ],
)
def test_an_author_leads_to_the_plugin(corpus, tmp_path, author, plugin):
    with pytest.raises(ReorderkitError, match=f"Did you mean '{plugin}'"):
        ablate(corpus, tmp_path, [author])


def test_plugins_are_listed_with_their_papers():
    assert "Zens and Ney 2006" in run("plugins").stdout


class Bold:
    @hookimpl
    def describe(self):
        claim = Claim(paper="A preprint", baseline="flat", gain=9)
        absent = Claim(paper="Another", baseline="not_installed", gain=1)
        return Description(name="bold", summary="", searches=("stack",), claims=(claim, absent))

    @hookimpl
    def integrate(self, sentence):
        return [JumpTable({"x": 0.01}, -JumpTable.distances(sentence.length)[:, :, None])]


def test_a_strangers_claim_is_answered(corpus, tmp_path):
    reorderkit.register(Bold)
    results = ablate(corpus, tmp_path, ["monotone", "flat", "bold"], rounds=0)
    (claim,), pair = results.claims, results.comparisons[-1]
    assert (claim.system, claim.against, claim.published_interval) == ("bold", "flat", (9, 9))
    assert (claim.gain, claim.gain_interval) == (pair.gain, pair.gain_interval)
    assert claim.gain == pytest.approx(results["bold"].bleu - results["flat"].bleu)
    assert f"{claim.gain:+.2f} ±" in (tmp_path / "breakdowns/claims.csv").read_text()
    assert "A preprint" in (tmp_path / "report.html").read_text()
    assert reorderkit.load_results(tmp_path) == results


def test_all_nine_run_with_their_trees(corpus, tmp_path):
    results = ablate(corpus, tmp_path, ["papers"], rounds=0, beam=5)
    assert results["hierarchical"].system == defaults.WITH_TREES["hierarchical"]
    assert len(results.claims) == 5
    assert len(ablate(corpus, tmp_path, ["papers"], rounds=0, beam=5, add=True).systems) == 9
