"""What a plugin can say beyond the tables of jumps, merges and orientations."""

import itertools

import attrs
import numpy as np
import pytest

import reorderkit
import reorderkit_core as core
from reorderkit.corpus.parallel_text import encode
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.corpus.trees.tree import with_trees
from reorderkit.model.reordering import preparation
from reorderkit.runtime import shards
from reorderkit.testing import check_plugin
from reorderkit_core import Description, PluginError, hookimpl
from samples import NO_PRUNING, lines_of, random_pairs, train_on, write
from specimens import BRACKETS, LINE


def register(described=None, **hooks):
    hooks["describe"] = lambda self: Description(name="mine", summary="", **described or {})
    reorderkit.register(type("Mine", (), {key: hookimpl(hook) for key, hook in hooks.items()}))


@pytest.mark.parametrize("system", ["stack/mine", "chart/mine", "hpb_ext:glue=serial+mine"])
def test_options_and_sparse_places(tmp_path, system):
    def integrate(self, sentence):
        options, n = sentence.options, sentence.length
        size = options.target_end - options.target_start
        fires = {"option": np.column_stack([np.where(size > 1, 0, -1), size * 0 + 1])}
        if sentence.search == "stack":
            fires["jump"] = np.where(core.JumpTable.distances(n) > 0, 2, -1)[:, :, None]
        else:
            fires["merge"] = np.tile([[-1], [2]], (len(sentence.merges().start), 1, 1))
        sparse = core.SparseTable({"long": 0.3, "any": -0.2, "moved": 0.7}, fires)
        return [core.OptionTable({"words": 0.4}, size[:, None]), sparse]

    register(integrate=integrate)
    model = train_on(random_pairs(0, 30), tmp_path, system=system)
    for one in reorderkit.nbest(model, "f0 f1 f2 f3", 200, **NO_PRUNING):
        assert one.score == pytest.approx(np.dot(list(one.features.values()), model.weight_vector))
        assert one.features["mine.words"] == len(one.text.split())
        kinds = [step.kind for step in one.steps]
        assert one.features["mine.any"] == kinds.count("phrase") + kinds.count("rule")
        edges = itertools.pairwise([(0, 0), *one.phrases])
        moved = (
            sum(a[1] != b[0] for a, b in edges) if "stack" in system else kinds.count("inverted")
        )
        assert one.features["mine.moved"] == moved


def test_a_future_cost_guides_the_pruning_and_is_not_scored(tmp_path):
    def judge(covered, step, values, future, data):
        """Ending with the first word earns much, which shows only at the end."""
        is_last = covered.sum() == len(covered) - 1
        values[0] = is_last and step[2] == 0
        future[0] = data[0] * (not covered[0] and step[2] != 0)

    for guess, last in ((0, "z"), (1, "w")):
        scorer = core.CoverageCallback({"late": 50.0}, judge, (guess,))
        register(integrate=lambda self, scorer=scorer: [scorer])
        model = train_on(random_pairs(0, 5), tmp_path, system="distortion+mine", beam=1)
        (found,) = reorderkit.nbest(model, "w x y z", 1)
        assert found.text.endswith(last)
        assert found.score == pytest.approx(
            np.dot(list(found.features.values()), model.weight_vector) - 400
        )


@pytest.mark.parametrize(
    ("vetoed", "text", "warning"),
    [
        (lambda covered, option: option == 0 and not covered[2], "y z x", ""),
        (lambda covered, option: covered[1] and not covered[0], "x y z", "so it keeps its order"),
        (lambda covered, option: option == 1, "y", "is translated without them"),
    ],
)
def test_vetoes_and_their_dead_ends(tmp_path, caplog, vetoed, text, warning):
    def step(covered, before, option, after, values, data):
        values[0] = option == 1 and not covered.any()
        return vetoed(covered, option)

    register(integrate=lambda self: [core.StepCallback({"second_first": 9.0}, step, [])])
    model = train_on(random_pairs(0, 5), tmp_path, system="mine+distortion", beam=1)
    assert reorderkit.translate(model, "x y z").startswith(text)
    assert warning in caplog.text
    assert ("vetoes left no translation of 'x y z'" in caplog.text) == bool(warning)


@pytest.mark.parametrize("optimizer", ["xbleu", "mira"])
def test_a_fixed_weight_is_not_tuned(corpus, tmp_path, optimizer):
    def integrate(self, sentence):
        values = -core.JumpTable.distances(sentence.length)[:, :, None]
        return [core.JumpTable({"far": core.Fixed(0.02)}, values)]

    register(integrate=integrate)
    model = reorderkit.train(
        corpus / "train.ja", corpus / "train.en", tmp_path / "m", system="mine", tune=False
    )
    model = model.with_weights([*(model.weights | {"WordPenalty0": 1.0}).values()])  # Too short.
    tuned = reorderkit.tune(
        model, corpus / "dev.ja", corpus / "dev.en", rounds=2, optimizer=optimizer
    )
    assert tuned.model.weights["mine.far"] == 0.02
    assert tuned.model.weights["LM0"] != model.weights["LM0"]
    assert tuned.bleu > tuned.history[0]


def test_work_is_prepared_in_batches_and_kept(corpus, tmp_path, monkeypatch):
    calls = []

    def prepare(self, source):
        calls.append(source.words.size)
        return [source.spell(source.words.row(n)) for n in range(source.words.size)]

    def integrate(self, sentence):
        assert sentence.prepared == sentence.words
        return [core.OptionTable({"one": 0.1}, np.ones((len(sentence.options), 1)))]

    register(prepare=prepare, integrate=integrate)
    model = reorderkit.train(
        corpus / "train.ja", corpus / "train.en", tmp_path / "m", system="mine"
    )
    lines = [f"{line} new{n} new" for n, line in enumerate(lines_of(corpus / "dev.ja"))]
    calls.clear()
    assert len(reorderkit.tune(model, lines, corpus / "dev.en", rounds=2).history) > 1
    assert [size for size in calls if size > 1] == [30]
    assert len(calls) <= 3
    monkeypatch.setattr(preparation, "BUDGET", 0)
    calls.clear()
    for line in ("a", "a", "b", "a"):
        reorderkit.translate(model, line)
    assert calls == [1, 1, 1]


@pytest.mark.parametrize("slots", [False, True])
def test_the_arrays_of_a_prepared_object_count_towards_the_budget(slots, monkeypatch):
    monkeypatch.setattr(preparation, "BUDGET", 25_000)
    calls, holder = [], attrs.make_class("Holder", ["values"], slots=slots)

    def prepare(source):
        calls.append(int(source.words.values[0]))
        return [{"mine": holder(np.zeros(10_000, np.uint8))}]

    kept = preparation.Preparations(prepare)
    for word in (3, 4, 3, 5, 4):
        kept.of([core.Text(core.Ragged.of([[word]]), core.Vocabulary("abcdef"))])
    assert calls == [3, 4, 5, 4]


@attrs.frozen(eq=False)
class Kept(core.Estimator):
    values: np.ndarray
    lengths: np.ndarray
    facts: list


def test_sequences_reach_the_estimator_whole_and_in_order(tmp_path, monkeypatch):
    def extract_examples(self, batch):
        return [core.Sequences("links", batch.links._replace(values=batch.links.values / 2))]

    def score_orientations(self, events):
        first = events.corpus.source.spell(events.corpus.source.words.row(0))
        return Kept(events.sequences.values, events.sequences.lengths, [events.seed, *first])

    register(
        {"estimators": (Kept,)},
        extract_examples=extract_examples,
        score_orientations=score_orientations,
    )
    monkeypatch.setattr(shards, "BATCH_SENTENCES", 7)
    pairs = random_pairs(0, 30)
    train_on(pairs, tmp_path, system="mine", seed=5)
    kept = reorderkit.load(tmp_path / "model").reordering.models["mine"]["links"].estimator
    assert (2 * kept.values).tolist() == [list(link) for _, _, links in pairs for link in links]
    assert kept.lengths.tolist() == [len(links) for _, _, links in pairs]
    assert kept.facts == [5, *pairs[0][0]]


@pytest.mark.parametrize(
    ("hook", "answer", "message"),
    [
        ("prepare", None, "a result for each of the 1 sentences"),
        ("extract_examples", [core.Sequences("a", [[1]])], "`rows` must be a Ragged"),
        (
            "extract_examples",
            [core.Sequences("a", core.Ragged(np.ones(2), np.array([0, 3])))],
            "offsets must rise",
        ),
        (
            "integrate",
            [core.SparseTable({"a": 0}, {"option": np.ones((1, 1), int)})],
            "indices of features",
        ),
        (
            "integrate",
            [core.SparseTable({}, {"merge": np.zeros((0, 2, 1), int)})],
            "no place 'merge'",
        ),
        ("integrate", [core.OptionTable({"a": 0}, np.ones(1))], r"has shape \(1,\), not \(1, 1\)"),
        (
            "integrate",
            [core.CoverageCallback({}, print, ("text",))],
            "arrays, numbers and tuples, not str",
        ),
        (
            "integrate",
            [core.CoverageCallback({}, core.compiled(lambda a, b, c, d, e: a.no), ())],
            "numba cannot compile",
        ),
    ],
)
def test_a_wrong_answer_names_the_plugin_and_the_hook(tmp_path, hook, answer, message):
    register(**{hook: lambda self: answer})
    with pytest.raises(PluginError, match=f"plugin 'mine', hook {hook}: .*{message}"):
        reorderkit.translate(train_on(random_pairs(0, 5), tmp_path, system="mine"), "x")


def too_far(covered, before, option, after, values, data):
    values[0] = before[1]


def generous(covered, before, option, after, values, data):
    values[0] = covered.sum()


@pytest.mark.parametrize(
    ("step", "fault"),
    [
        (None, "gives the stack search no scorer"),
        (core.compiled(too_far), "IndexError: index 1 is out of bounds"),
        (generous, "a value is 1 above its `most`"),
    ],
)
def test_the_check_finds(step, fault):
    def integrate(self, sentence):
        most = np.zeros((len(sentence.options), 1))
        return step and [core.StepCallback({"x": 1.0}, step, [0], most=most)]

    register({"searches": ("stack",)}, integrate=integrate)
    assert any(fault in (check.fault or "") for check in check_plugin("mine"))


def test_a_tree_is_walked_with_its_labels(tmp_path):
    text = with_trees(encode([LINE]), read_trees(write(tmp_path / "tree", [BRACKETS]), [LINE]))
    nodes = list(core.tree_of(text).walk())
    assert [(n.start, n.tag) for n in nodes if not n.children] == list(
        enumerate(["DT", "JJ", "NN", "-LRB-", "NNP", "-RRB-", "VBZ"])
    )
    phrases = [(n.label, n.start, n.end) for n in nodes if len(n.children) > 1]
    assert phrases == [("S", 0, 7), ("NP", 0, 6), ("NP", 0, 3), ("PRN", 3, 6)]
    assert (nodes[0].head, nodes[0].tag) == (6, "VBZ")


def test_the_toolkits_ngram_model_is_the_engines(tmp_path):
    pairs = random_pairs(0, 200, words=30)
    model = train_on(pairs, tmp_path, system="none", lm_order=3)
    symbols = core.Ragged.of(
        [[int(word[1:]) * 7 - 50 for word in target] for _, target, _ in pairs]
    )
    lm = core.KneserNey.fit(symbols, 3)
    for one in reorderkit.nbest(model, "f1 f2 new f3", 20):
        symbols_read = [
            999 if word == "new" else int(word[1:]) * 7 - 50 for word in one.text.split()
        ]
        numbers = core.Ragged.of([lm.numbers(np.array(symbols_read))])
        assert lm.score(numbers)[0] == pytest.approx(one.features["LM0"], abs=1e-4)
