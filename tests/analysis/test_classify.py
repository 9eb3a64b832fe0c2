import json
import math

import pytest

import reorderkit
from samples import columns, run, write

KEPT, SWAPPED = [(0, 0), (1, 1)], [(0, 1), (1, 0)]


@pytest.fixture
def folder(tmp_path):
    """`de` swaps, and `la` does not, except once among the held-out pairs."""
    pairs = [(["de", "x"], ["X", "of"], SWAPPED)] * 12 + [(["la", "x"], ["the", "X"], KEPT)] * 26
    pairs += [pairs[0], (["la", "x"], ["X", "the"], SWAPPED)]
    for ending, lines in zip(("f", "e", "align"), columns(pairs), strict=True):
        write(tmp_path / f"train.{ending}", lines)
    return tmp_path


def test_errors_confusion_and_gain_ratios(folder):
    (result,) = reorderkit.classify(folder, "f", "e", "mebtg:features=lexical", keep_overlap=True)
    assert (result.examples, result.baseline_error, result.error) == (4, 50, 25)
    (model,) = result.models
    assert model.confusion == [[2, 0], [1, 1]]
    assert model.gain_ratios["b1.source.first"] == pytest.approx(1)
    assert model.gain_ratios["b2.source.first"] == 0
    best = next(one for one in model.strongest if one.orientation == "inverted")
    assert (best.values[0] in ("de", "of"), best.count) == (True, 12)


def test_a_rare_feature_does_not_lead_however_pure_it_is(tmp_path):
    pairs = [(["rare", "x"], ["X", "R"], SWAPPED)] * 6 + [(["de", "x"], ["X", "of"], SWAPPED)] * 40
    pairs += [(["de", "x"], ["of", "X"], KEPT)] * 20 + [(["la", "x"], ["the", "X"], KEPT)] * 134
    for ending, lines in zip(("f", "e", "align"), columns(pairs), strict=True):
        write(tmp_path / f"train.{ending}", lines)
    (result,) = reorderkit.classify(
        tmp_path, "f", "e", "lexicalized_msd:direction=forward", keep_overlap=True
    )
    common, rare = (f for f in result.models[0].strongest if f.values[0] in ("de", "rare"))
    assert (common.values, common.count, rare.values) == (["de", "of"], 40, ["rare", "R"])
    assert (common.share, rare.share) == (pytest.approx(2 / 3), 1)
    # 180 pairs give three phrase pairs each, and 46 of those are discontinuous.
    overall = 46 / 540
    assert rare.strength == pytest.approx(math.log((6 + 3 * overall) / 9 / overall))


def test_the_gain_ratio_is_equation_11(tmp_path):
    pairs = [(["a", "x"], ["X", "A"], SWAPPED)] * 3 + [(["a", "x"], ["A", "X"], KEPT)] * 3
    pairs += [(["b", "x"], ["B", "X"], KEPT)] * 4
    for ending, lines in zip(("f", "e", "align"), columns(pairs), strict=True):
        write(tmp_path / f"train.{ending}", lines)
    (result,) = reorderkit.classify(tmp_path, "f", "e", "mebtg", keep_overlap=True)
    third = math.log2(3) - 2 / 3  # The entropy of a split of 1 to 2.
    assert result.models[0].gain_ratios["b1.source.first"] == pytest.approx((third - 2 / 3) / third)


def test_the_command_serves_every_learning_plugin(folder):
    systems = ["mebtg", "zens_ney", "hierarchical", "reordering_graph", "lexicalized_msd"]
    command = ["classify", folder, "--source", "f", "--target", "e", "--keep-overlap"]
    command += [f"--system={system}" for system in systems]
    rows = json.loads(run(*command, "--json").stdout)["systems"]
    assert [row["system"] for row in rows] == systems
    assert all(row["error"] < row["baseline_error"] for row in rows)
    assert "de & of" in run(*command).stdout


def test_a_system_that_learns_nothing_is_refused(folder):
    with pytest.raises(reorderkit.ReorderkitError, match="'distortion' learns from no examples"):
        reorderkit.classify(folder, "f", "e", ["mebtg", "distortion"])
