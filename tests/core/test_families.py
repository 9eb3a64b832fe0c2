"""A table of one's own, and scorers that no search can run."""

import ast

import attrs
import numpy as np
import pytest

import reorderkit
import reorderkit_core as core
from samples import ROOT, random_pairs, train_on

SCORERS = {
    name
    for name in core.__all__
    if isinstance(getattr(core, name), type) and issubclass(getattr(core, name), core.Scorer)
}


def trained(folder, search, scorer_for):
    @reorderkit.register
    class Mine:
        @core.hookimpl
        def describe(self):
            return core.Description(name="mine", summary="")

        @core.hookimpl
        def integrate(self, sentence):
            return [scorer_for(sentence)]

    return train_on(random_pairs(0, 30), folder, system=f"{search}/mine")


def fires_in(sentence):
    """One of three features for each cell of each place."""
    n, options = sentence.length, len(sentence.options)
    cells = {"option": (options,), "merge": (len(sentence.merges().start), 2)}
    if sentence.search == "stack":
        cells = {"option": (options,), "jump": (n + 1, n), "between": (n, 2)}
        cells |= {"backward": (options, 4), "forward": (options, 4)}
    random = np.random.default_rng(0)
    return {place: random.integers(3, size=(*shape, 1)) for place, shape in cells.items()}


FEATURES = {"a": 0.4, "b": -0.7, "c": 0.2}


@attrs.frozen
class Everywhere(core.Table):
    fires: dict
    features = FEATURES

    def by_place(self):
        return {place: 1.0 * (fires == np.arange(3)) for place, fires in self.fires.items()}


@pytest.mark.parametrize("search", ["stack", "chart"])
def test_a_dense_table_of_ones_own_scores_as_its_sparse_twin(search, tmp_path):
    def listed(name, scorer_for):
        model = trained(tmp_path / name, search, scorer_for)
        assert reorderkit.explain(model, "f1 f2 f3 f4").decisions[0]
        return reorderkit.nbest(model, "f1 f2 f3 f4", 200)

    dense = listed("dense", lambda sentence: Everywhere(fires_in(sentence)))
    sparse = listed("sparse", lambda sentence: core.SparseTable(FEATURES, fires_in(sentence)))
    assert len(dense) == 200
    assert dense == sparse


class Bare(core.Scorer):
    searches = ("stack", "chart")

    def starting_weights(self):
        return {"bare": 1.0}

    def check(self, sentence):
        pass


class Widened(core.JumpTable):
    searches = ("stack", "chart")


@pytest.mark.parametrize(
    ("search", "scorer", "message"),
    [
        ("stack", Bare(), "no search can run a Bare. Return a table, a classifier or a callback"),
        ("chart", Bare(), "no search can run a Bare"),
        ("stack", core.TemplateClassifier(None), "no search can run a TemplateClassifier"),
        ("chart", Widened({}, np.zeros((2, 1, 0))), "the chart search cannot use a Widened"),
        ("chart", Everywhere({"jump": np.zeros((2, 1, 1))}), "chart search has no place 'jump'"),
    ],
)
def test_a_scorer_that_cannot_run_gets_a_message(search, scorer, message, tmp_path):
    with pytest.raises(core.PluginError, match=f"plugin 'mine', hook integrate: .*{message}"):
        trained(tmp_path, search, lambda _: scorer)


def test_only_the_families_test_a_scorers_type():
    testing = {
        path.relative_to(ROOT / "engine/reorderkit").parent.as_posix()
        for path in (ROOT / "engine").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass")
        if SCORERS & {name.id for name in ast.walk(node.args[1]) if isinstance(name, ast.Name)}
    }
    assert testing == {"search/families"}
