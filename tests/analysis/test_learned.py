import json
import random
from collections import Counter

import attrs
import pytest
from scipy.stats import chi2_contingency

import reorderkit
from reorderkit.search import spelling
from reorderkit.training.reordering import counting, cues
from reorderkit_core.numeric import symbols
from samples import ROOT, run, train_on, unpack_stored

KEPT, SWAPPED = [(0, 0), (1, 1)], [(0, 1), (1, 0)]


@pytest.fixture(scope="module")
def pairs():
    """Of two words each. The higher the first word's number, the more often they swap."""
    draw, generated = random.Random(1), []
    for _ in range(2500):
        first, second = int(draw.triangular(0, 40, 0)), draw.randrange(4)
        source, target = [f"a{first}", f"<b>{second}"], [f"A{first}", f"B{second}"]
        swaps = draw.random() < first / 40
        generated.append((source, target[::-1], SWAPPED) if swaps else (source, target, KEPT))
    return generated


def ranked(examples, orientation):
    """By brute force and scipy's G, from each example's features and orientation."""
    seen = Counter(feature for features, _ in examples for feature in features)
    taken = [features for features, actual in examples if actual == orientation]
    rows = {}
    for feature, count in Counter(feature for features in taken for feature in features).items():
        others = seen[feature] - count
        table = [[count, others], [len(taken) - count, len(examples) - len(taken) - others]]
        share, overall = count / seen[feature], len(taken) / len(examples)
        if count >= 5 and share > overall:
            g = chi2_contingency(table, correction=False, lambda_="log-likelihood").statistic
            rows[feature] = pytest.approx((g, count, share, overall), abs=0.006)
    return rows


def assert_ranked(listed, examples):
    for orientation in {orientation for _, orientation in examples}:
        wanted = ranked(examples, orientation)
        found = {
            (cue.template, *cue.values): (cue.evidence, cue.count, cue.share, cue.overall_share)
            for cue in listed
            if cue.orientation == orientation
        }
        assert found == {feature: wanted[feature] for feature in found}
        best = sorted((row.expected[0] for row in wanted.values()), reverse=True)[:10]
        assert [row[0] for row in found.values()] == pytest.approx(best, abs=0.006)


def test_a_classifiers_features_are_ranked_by_g(pairs, tmp_path):
    model = train_on(pairs, tmp_path, system="mebtg:features=lexical,boundary=first")
    examples = []
    for source, target, links in pairs:
        features = [(f"b{i + 1}.source.first", source[i]) for i, _ in links]
        features += [(f"b{i + 1}.target.first", target[j]) for i, j in links]
        examples.append((features, "straight" if links == KEPT else "inverted"))
    assert_ranked(reorderkit.explain(model).plugins[0].cues["order"], examples)


def test_phrases_are_ranked_and_spelled_across_parts(pairs, tmp_path, monkeypatch):
    monkeypatch.setattr(cues, "_ROWS_AT_ONCE", 7)
    monkeypatch.setattr(spelling, "_WORDS_AT_ONCE", 3)
    model = train_on(pairs, tmp_path, system="lexicalized_msd:condition=f")
    examples = []
    for (first, second), _, links in pairs:
        taken = ("monotone", "monotone") if links == KEPT else ("swap", "discontinuous")
        phrases = zip((first, second, f"{first} {second}"), (*taken, "monotone"), strict=True)
        examples += [([("b1.source.span", words)], orientation) for words, orientation in phrases]
    listed = reorderkit.explain(model).plugins[0].cues["backward"]
    assert_ranked(listed, examples)
    assert any(" " in cue.values[0] for cue in listed)


def test_jobs_and_memory_change_no_byte(pairs, tmp_path):
    system, manifests = "lexicalized_msd+zens_ney", []
    for name, resources in (("plain", {"jobs": 1}), ("spilled", {"jobs": 2, "memory": "8G"})):
        model = train_on(pairs, tmp_path / name, system=system, **resources)
        manifests.append((model.folder / "model.json").read_bytes())
    assert manifests[0] == manifests[1]
    assert b'"evidence"' in manifests[0]


def test_a_class_is_shown_with_its_commonest_words(tmp_path):
    words = ["red"] * 6 + ["big"] * 9 + ["old"] * 3 + ["shy"]
    pairs = [([word, "x"], ["X", "A"], SWAPPED) for word in words]
    pairs += [(["the", "x"], ["T", "X"], KEPT)] * 20
    (tmp_path / "classes").write_text("red 1\nbig 1\nold 1\nshy 1\nthe 2\nx 3\n")
    system = "zens_ney:side=source,layers=class,window=-1"
    model = train_on(pairs, tmp_path, system=system, source_classes=tmp_path / "classes")
    best = reorderkit.explain(model).plugins[0].cues["jump"][0]
    assert (best.orientation, best.count) == ("left", 19)
    assert best.values == ["1 (big red old)"]


def test_a_value_that_a_worker_computed_is_spelled(tmp_path, monkeypatch):
    count_batch = counting._count_batch

    def elsewhere(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(symbols, "spellings", {})
            return count_batch(*arguments)

    monkeypatch.setattr(counting, "_count_batch", elsewhere)
    pairs = [([f"{stem}qz", "x"], ["X", "A"], SWAPPED) for stem in "abcdef"]
    pairs += [(["the", "x"], ["T", "X"], KEPT)] * 9
    reorderkit.load_plugin_file(ROOT / "examples/endings/reorderkit_endings.py")
    model = train_on(pairs, tmp_path, system="mebtg+endings", jobs=1)
    assert ["qz"] in [cue.values for cue in reorderkit.explain(model).plugins[0].cues["order"]]


def test_the_command_prints_text_json_and_a_page(pairs, tmp_path):
    model = train_on(pairs, tmp_path)
    learned, page = reorderkit.explain(model), tmp_path / "page.html"
    assert json.loads(run("explain", model.folder, "--json").stdout) == attrs.asdict(learned)
    best = next(cue for cue in learned.plugins[1].cues["forward"] if cue.orientation == "swap")
    text = run("explain", model.folder, "--out", page).stdout
    for shown in (text, page.read_text(), repr(learned)):
        assert all(part in shown for part in (best.values[1], f"{best.share:.1%}", "been tuned"))
    assert "&lt;b&gt;" in page.read_text()
    assert "<b>" not in page.read_text()
    with pytest.raises(reorderkit.ReorderkitError, match="--beam is a setting of translating"):
        reorderkit.explain(model, beam=5)


def test_zero_weights_sparse_weights_and_sequences(pairs, tmp_path):
    model = train_on(pairs[:50], tmp_path, system="distortion+osm+sparse_reordering")
    names = model.reordering.sparse[:20]
    weights = model.weights | {name: (-1) ** n * (n + 1) for n, name in enumerate(names)}
    weights["distortion.distance"] = 0
    distortion, osm, sparse = reorderkit.explain(model.with_weights([*weights.values()])).plugins
    assert distortion.notes == ["All its weights are 0."]
    assert (bool(osm.weights), osm.cues) == (True, {})
    assert "sequences" in osm.notes[0]
    assert list(sparse.weights) == names[:4:-1]
    assert sparse.notes == ["These are the largest of its 20 sparse weights other than 0."]


def test_too_few_examples_and_a_system_of_moses(pairs, tmp_path):
    model = train_on(pairs[:2], tmp_path, phrase_length=1)
    assert "No feature of 'backward'" in reorderkit.explain(model).plugins[1].notes[0]
    reorderkit.export(model, tmp_path / "moses")
    learned = reorderkit.explain(tmp_path / "moses/moses.ini")
    assert sorted(len(part.weights) for part in learned.plugins) == [1, 6]
    assert "hold no counts" in learned.notes[0]


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_model_shows_its_weights(version, tmp_path):
    (folder,) = unpack_stored(version, tmp_path).glob("systems/distortion*/tuned-1/model")
    stored = json.loads((folder / "model.json").read_text("utf-8"))["weights"]
    learned = reorderkit.explain(folder)
    hierarchical = {name: stored[name] for name in stored if name.startswith("hierarchical.")}
    assert (learned.plugins[2].weights, learned.notes) == (hierarchical, [])
    assert sum("train it again" in note for note in learned.plugins[2].notes) == 1
