"""Plugins of a stranger's, registered from Python."""

import math

import attrs
import numpy as np
import pytest

import reorderkit
from reorderkit.runtime import shards
from reorderkit_core import (
    Blocks,
    Description,
    Estimator,
    Examples,
    JumpTable,
    PluginError,
    RelativeFrequency,
    Slot,
    hookimpl,
)
from samples import batch_of, contents, random_pairs, train_on

PAIRS = random_pairs(2, 30)


@attrs.frozen
class Shares(Estimator):
    shares: np.ndarray
    note: str

    def log_probabilities(self, features):
        return np.tile(np.log(self.shares), (len(features), 1))


def plugin(**hooks):
    """A working plugin named `mine`, with some of its hooks replaced."""

    def extract_examples(self, batch):
        links = batch.link_blocks()
        weight = np.full(len(links), 0.5)
        return [Examples("side", ("a", "b"), (links,), links.source_start > 0, weight)]

    def integrate(self, sentence, models):
        value = models["side"].log_probabilities(sentence, sentence.options)[0, 0]
        return [JumpTable({"x": 1.0}, np.full((sentence.length + 1, sentence.length, 1), value))]

    defaults = {
        "describe": lambda self: Description(name="mine", summary="", estimators=(Shares,)),
        "extract_examples": extract_examples,
        "score_orientations": lambda self, events: Shares(events.counts.sum(axis=0), "unscaled"),
        "integrate": integrate,
    }
    methods = {name: hookimpl(hook) for name, hook in (defaults | hooks).items()}
    return reorderkit.register(type("Mine", (), methods))


def test_an_own_estimator_gets_weighted_counts_and_is_stored(tmp_path):
    plugin()
    train_on(PAIRS, tmp_path, system="mine")
    first_words = sum(i == 0 for _, _, links in PAIRS for i, _ in links)
    (one,) = reorderkit.nbest(tmp_path / "model", "new", 1)
    assert one.features["mine.x"] == pytest.approx(math.log(first_words / 2))


def test_a_feature_only_plugin_extends_another(tmp_path):
    @reorderkit.register
    class NextWord:
        @hookimpl
        def describe(self):
            return Description(name="next_word", summary="")

        @hookimpl
        def generate_features(self, model, kind):
            return [(Slot("source", "last", offset=1),)] if kind == "forward" else None

    train_on(PAIRS, tmp_path, system="lexicalized_msd+next_word")
    models = reorderkit.load(tmp_path / "model").reordering.models["lexicalized_msd"]
    assert len(models["forward"].estimator.contexts) > len(models["backward"].estimator.contexts)
    with pytest.raises(reorderkit.ReorderkitError, match="Moses has no feature like"):
        reorderkit.export(tmp_path / "model", tmp_path / "out")


def test_a_plugin_builds_on_another_by_name(tmp_path):
    def integrate(self, sentence, models):
        value = models["flat.order"].log_probabilities(sentence, sentence.options)[0, 0]
        return [JumpTable({"x": 1.0}, np.full((sentence.length + 1, sentence.length, 1), value))]

    description = Description(
        name="mine", summary="", builds_on=("flat:p=estimate",), estimators=(Shares,)
    )
    plugin(describe=lambda self: description, integrate=integrate)
    train_on(PAIRS, tmp_path, system="mine")
    (mine,) = reorderkit.nbest(tmp_path / "model", "new", 1)
    (flat,) = reorderkit.nbest(train_on(PAIRS, tmp_path, system="flat:p=estimate"), "new", 1)
    assert mine.features["mine.x"] == flat.features["flat.order"]
    assert "flat.order" not in mine.features


def test_batches_and_threads_change_nothing(tmp_path, monkeypatch):
    train_on(PAIRS, tmp_path / "whole", jobs=1)
    monkeypatch.setattr(shards, "BATCH_SENTENCES", 7)
    train_on(PAIRS, tmp_path / "cut", jobs=3)
    assert contents(tmp_path / "whole") == contents(tmp_path / "cut")


def test_slots_see_the_ends_of_the_sentence():
    batch = batch_of([(["a", "b"], ["x"], [(0, 0)]), (["c"], ["y"], [(0, 0)])])
    links = batch.link_blocks()
    seen = [Slot("source", "first", offset=n).values(batch, links) for n in (-1, 0, 1)]
    assert list(map(batch.source.spell, seen)) == [["<s>", "<s>"], ["a", "c"], ["b", "</s>"]]


def examples(blocks, orientation):
    return lambda self, batch: [Examples("side", ("a", "b"), (blocks,), orientation)]


def jump_table(make):
    return lambda self, sentence: [JumpTable({"x": 1}, make(sentence.length))]


def renaming(self, sentence):
    n = sentence.length
    return [JumpTable({f"x{n}": 1}, np.zeros((n + 1, n, 1)))]


@pytest.mark.parametrize(
    ("hook", "broken", "message"),
    [
        ("extract_examples", lambda self: 1 / 0, "ZeroDivisionError"),
        ("extract_examples", lambda self: "text", "a list of Examples"),
        ("extract_examples", examples(Blocks([0], [0], [99], [0], [1]), [0]), "outside its"),
        ("extract_examples", examples(Blocks([99], [0], [1], [0], [1]), [0]), "not in the batch"),
        ("extract_examples", examples(Blocks([0], [0], [1], [0], [1]), [2]), "not an index"),
        ("generate_features", lambda self: ["word"], "a tuple of Slot"),
        ("score_orientations", lambda self: None, "returned NoneType"),
        ("score_orientations", lambda self: Shares(np.array([1, np.nan]), ""), "NaN"),
        ("integrate", jump_table(lambda n: np.zeros((n, n, 1))), r"shape \(1, 1, 1\), not"),
        ("integrate", jump_table(lambda n: np.full((n + 1, n, 1), np.nan)), "NaN"),
        ("integrate", renaming, "features differ between sentences"),
    ],
)
def test_a_fault_names_the_plugin_and_the_hook(tmp_path, hook, broken, message):
    plugin(**{hook: broken})
    with pytest.raises(PluginError, match=f"plugin 'mine', hook {hook}: .*{message}"):
        reorderkit.translate(train_on(PAIRS, tmp_path, system="mine"), "f0 f1")


def test_a_misnamed_hook_is_refused():
    with pytest.raises(reorderkit.ReorderkitError, match="unknown hook 'integrat'"):
        plugin(integrat=lambda self: None)


def test_a_plugin_that_fails_to_import_harms_no_other(tmp_path, monkeypatch):
    info = tmp_path / "broken-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[reorderkit]\nbroken = no_such_module:Plugin\n")
    monkeypatch.syspath_prepend(tmp_path)
    errors = {one.name: one.error for one in reorderkit.plugins()}
    assert "fails to import" in errors["broken"]
    assert errors["flat"] is None
    assert reorderkit.translate(train_on(PAIRS, tmp_path), "new") == "new"


def test_relative_frequency_falls_back_on_the_overall_shares(tmp_path):
    plugin(
        generate_features=lambda self: [(Slot("source", "first"),)],
        score_orientations=lambda self, events: RelativeFrequency.fit(events, 0),
    )
    model = train_on([(list("ab"), list("xy"), [(0, 0), (1, 0), (1, 1)])], tmp_path, system="mine")
    assert reorderkit.nbest(model, "new", 1)[0].features["mine.x"] == pytest.approx(math.log(1 / 3))
