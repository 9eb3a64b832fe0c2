"""The hooks `rescore` and `propose`, against the first pass's own lists."""

import json

import numpy as np
import pytest
import sacrebleu

import reorderkit
import reorderkit_core as core
from experiments import ablate
from reorderkit.search import candidates as drawing
from reorderkit.search.decoder import Decoder
from reorderkit.search.proposals import Proposals
from reorderkit.testing import check_plugin
from reorderkit.tuning import second_pass
from samples import ROOT, lines_of, random_pairs, run, train_on

LINES = ["f1 f2 f3", "", "f2 new f5", "other f0"]


def register(**hooks):
    hooks["describe"] = lambda self: core.Description(name="mine", summary="")
    reorderkit.register(type("Mine", (), {k: core.hookimpl(hook) for k, hook in hooks.items()}))


def last_word(self, candidates):
    """Favours translations that end with the source's first word."""
    rows = (candidates.links.row(n) for n in range(len(candidates)))
    values = [
        [-min(links[links[:, 1] == links[:, 1].max(), 0]) if len(links) else 0] for links in rows
    ]
    return core.Rescoring({"last": 3.0}, np.array(values))


@pytest.mark.parametrize("system", ["distortion", "chart/distortion", "hpb_ext"])
@pytest.mark.parametrize("drops", [False, True])
def test_candidates_are_the_first_passes_translations(system, drops, tmp_path):
    seen = []
    register(
        rescore=lambda self, candidates: seen.append(candidates) or last_word(self, candidates)
    )
    given = {"system": f"{system}+mine", "drop_unknown": drops, "word_classes": 3, "table_limit": 2}
    model = train_on(random_pairs(0, 80), tmp_path, **given)
    seen.clear()

    def copied(found):
        return round(
            found.score - sum(value * model.weights[name] for name, value in found.features.items())
        )

    output = reorderkit.translate(model, LINES, jobs=1, candidates=500)
    (batch,) = [batch for batch in seen if batch.source.words.size > 1]
    for row, line in enumerate(filter(None, LINES)):
        listed = reorderkit.nbest(model.first_pass(), line, 2000, distinct=True)
        listed = [found for found in listed if copied(found) == copied(listed[0])]
        numbers = np.flatnonzero(batch.sentence == row)
        assert batch.source.spell(batch.source.words.row(row)) == line.split()
        for number, wanted in zip(numbers, listed, strict=True):
            assert " ".join(batch.target.spell(batch.target.words.row(number))) == wanted.text
            assert list(map(tuple, batch.links.row(number).tolist())) == wanted.links
            phrases = batch.phrases[batch.phrases.sentence == number].matrix()[:, 1:].tolist()
            assert phrases == [list(step[1:5]) for step in wanted.steps if step.kind == "phrase"]
        totals = [found.score for found in listed] + 3 * last_word(None, batch).values[numbers, 0]
        assert output[LINES.index(line)] == listed[np.argmax(totals)].text
        reranked = reorderkit.nbest(model, line, 5, candidates=500)
        assert [found.score for found in reranked] == pytest.approx(
            sorted(totals)[::-1][:5], abs=1e-3
        )
        explained = reorderkit.explain(model, line, candidates=500)
        assert " ".join(explained.target) == reranked[0].text
        of_plugins = sum(
            explained.features[name] * model.weights[name]
            for name in model.reordering.starting_weights
        )
        assert sum(d.score for step in explained.decisions for d in step) == pytest.approx(
            of_plugins
        )
    assert output[1] == ""


def test_a_list_has_more_orders_than_the_best_have(model, corpus):
    def orders(best):
        steps = map(best.steps, range(len(best.scores)))
        return {tuple(n for step in row for n in range(*step[1:3])) for row in steps}

    decoder, more = Decoder(reorderkit.load(model)), 0
    for line in lines_of(corpus / "dev.ja"):
        drawn = decoder.decode(line, 80, distinct=True)
        varied, plain = drawing.varied(drawn, 20), decoder.decode(line, 20, distinct=True)
        assert varied.texts()[:10] == plain.texts()[:10]
        assert orders(varied) == orders(drawn) or len(orders(varied)) > 10
        more += len(orders(varied)) - len(orders(plain))
    assert more > 0


def knowing(corpus):
    """A plugin that proposes the references, and a worse twin of each."""
    pairs = [
        zip(*(lines_of(corpus / f"{part}.{side}") for side in ("ja", "en")), strict=True)
        for part in ("dev", "test")
    ]
    right = dict([*pairs[0], *pairs[1]])

    def propose(self, source):
        lines = (" ".join(source.spell(source.words.row(n))) for n in range(source.words.size))
        return [["wrong " + right.get(line, "x"), right.get(line, "x")] for line in lines]

    def rescore(self, candidates):
        first = candidates.target.spell(
            candidates.target.words.values[candidates.target.words.offsets[:-1]]
        )
        return core.Rescoring({"wrong": -0.1}, np.array([[word == "wrong"] for word in first]))

    register(propose=propose, rescore=rescore)


def test_tuning_learns_to_take_good_proposals(corpus, tmp_path, caplog):
    caplog.set_level("INFO", "reorderkit")
    knowing(corpus)
    systems = ["distortion", "distortion+mine", "mine", "distortion+mine@mbr=5"]
    results = ablate(corpus, tmp_path, systems, rounds=3, oracle=True, beam=20)
    first, both, alone, _ = results.systems
    assert first.bleu < 90 < both.bleu
    assert (alone.bleu, alone.list_oracle, both.list_oracle) == pytest.approx((100, 100, 100))
    assert alone.tau > 99
    assert results.ceiling.system == "distortion"
    assert results.model(both.system).search_weights == results.model(first.system).weights
    assert "Tuning distortion, round 0" in caplog.text
    assert "Tuning distortion+mine, round 0" not in caplog.text
    on_its_own = ablate(corpus, tmp_path / "own", systems[1:2], rounds=3, beam=20)
    assert "Tuning distortion+mine, round 0" in caplog.text
    assert on_its_own.model(both.system).weights == results.model(both.system).weights
    for row in results.systems[1:]:
        source, wanted = (lines_of(corpus / f"dev.{side}") for side in ("ja", "en"))
        output = reorderkit.translate(tmp_path / row.model, source)
        assert row.dev_bleu == pytest.approx(
            sacrebleu.corpus_bleu(output, [wanted], tokenize="none").score
        )
        assert reorderkit.explain(tmp_path / row.model, source[0], tmp_path / "x.html").steps
    assert "lists&#39; oracle" in (tmp_path / "report.html").read_text()
    with pytest.raises(reorderkit.ReorderkitError, match="Moses has no second pass"):
        reorderkit.export(tmp_path / both.model, tmp_path / "moses")


def test_a_plugin_that_ranks_well_and_proposes_badly_still_gains(corpus, tmp_path):
    sources, targets = (
        lines_of(corpus / f"dev.{side}") + lines_of(corpus / f"test.{side}")
        for side in ("ja", "en")
    )
    right = dict(zip(sources, targets, strict=True))

    def spelled(text):
        return [" ".join(text.spell(text.words.row(n))) for n in range(text.words.size)]

    def rescore(self, candidates):
        wanted = np.array([right.get(line, "") for line in spelled(candidates.source)])
        pairs = zip(spelled(candidates.target), wanted[candidates.sentence], strict=True)
        values = [[1000 * (line == "the the") + (line == other)] for line, other in pairs]
        return core.Rescoring({"trust": 5.0}, np.array(values))

    register(propose=lambda self, source: [["the the"]] * source.words.size, rescore=rescore)
    results = ablate(corpus, tmp_path, ["distortion", "distortion+mine"], rounds=2, beam=20)
    first, both = results.systems
    assert both.bleu > first.bleu + 3
    assert "the the" not in lines_of(tmp_path / both.output)


def test_a_proposal_is_set_against_the_best_whatever_it_was_set_against_before():
    theirs = [f"Proposed0.{name}" for name in ("own", "LM", "WordPenalty0", "mine.a")]
    names = ["order.a", "mine.a", *theirs, "LM0", "LM1", "WordPenalty0"]
    features = np.array(
        [
            [1, 2, 0, 0, 0, 0, -5, -6, -3],
            [4, 1, 0, 0, 0, 0, -7, -8, -4],
            [0, 9, 1, 0, 0, 0, -1, -2, -6],
        ],
        float,
    )
    proposals, (for_second, for_first) = Proposals.among(names), np.eye(len(names))[:2]
    once = proposals.against_best(features, for_first)
    assert once.tolist() == [*features[:2].tolist(), [1, 2, 1, 8, -3, 7, -5, -6, -3]]
    for given in (features, once):
        found = proposals.against_best(given, for_second)
        assert found[2].tolist() == [4, 1, 1, 12, -2, 8, -7, -8, -4]


def test_tuning_goes_on_from_its_scored_lists(corpus, tmp_path, monkeypatch):
    reorderkit.load_plugin_file(ROOT / "examples/ulam/reorderkit_ulam.py")
    given = corpus / "train.ja", corpus / "train.en"
    dev = corpus / "dev.ja", corpus / "dev.en"
    for name in "ab":
        reorderkit.train(*given, tmp_path / name, system="distortion+ulam", beam=10, tune=False)
    wanted = reorderkit.tune(tmp_path / "a", *dev, rounds=2)
    with monkeypatch.context() as patch:
        patch.setattr(second_pass.Lists, "forests", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            reorderkit.tune(tmp_path / "b", *dev, rounds=2)
    monkeypatch.setattr(second_pass, "Decoder", None)
    assert reorderkit.tune(tmp_path / "b", *dev, rounds=2).model.weights == wanted.model.weights
    assert np.std(wanted.retuned, axis=0)[1] > 0
    plugin = "--plugin", ROOT / "examples/ulam/reorderkit_ulam.py"
    listed = run("translate", tmp_path / "b", dev[0], "--nbest", 3, *plugin).stdout.splitlines()
    assert len(listed) == 90
    assert " ulam= " in listed[0]
    stored = json.loads((tmp_path / "b/model.json").read_text())
    assert stored["weights"].keys() - stored["search_weights"].keys() == {"ulam.moves"}


def test_the_checks_find_a_value_that_depends_on_the_list():
    reorderkit.load_plugin_file(ROOT / "examples/ulam/reorderkit_ulam.py")
    assert [check for check in check_plugin("ulam") if check.fault] == []
    register(
        rescore=lambda self, candidates: core.Rescoring(
            {"n": 1}, np.full((len(candidates), 1), len(candidates))
        )
    )
    (failed,) = [check for check in check_plugin("stack/mine") if check.fault]
    assert "other values beside other candidates" in failed.fault


@pytest.mark.parametrize(
    ("hook", "function", "message"),
    [
        ("rescore", lambda self: None, "must return a Rescoring"),
        ("rescore", lambda self: core.Rescoring({"a": 1}, np.zeros((1, 1))), "has shape"),
        ("rescore", lambda self: core.Rescoring({"a": 1}, np.full((1, 1), np.nan)), "NaN"),
        (
            "rescore",
            lambda self, candidates: core.Rescoring(
                {f"n{len(candidates)}": 1}, np.zeros((len(candidates), 1))
            ),
            "differ between calls",
        ),
        ("propose", lambda self: ["a b"], "a list of strings for each"),
        ("propose", lambda self: [[]], "no translation, and the system has no search"),
    ],
)
def test_a_fault_names_the_hook(hook, function, message, tmp_path):
    register(**{hook: function})
    with pytest.raises(core.PluginError, match=f"plugin 'mine', hook {hook}: .*{message}"):
        reorderkit.translate(train_on(random_pairs(0, 30), tmp_path, system="mine"), "f1 f2")


def test_the_consensus_is_that_of_sets_of_ngrams():
    random, sentence = np.random.default_rng(0), np.repeat([0, 1], [7, 5])
    rows = [random.integers(3, 6, random.integers(7)).tolist() for _ in sentence]
    scores = np.append(random.normal(size=11), -np.inf)
    texts = (core.Text(core.Ragged.of(of), core.Vocabulary()) for of in ([[3], [4]], rows))
    found = core.Candidates(*texts, sentence, None, None).consensus(scores)
    ngrams = [
        {tuple(r[i : i + n]) for n in range(1, 5) for i in range(len(r) - n + 1)} for r in rows
    ]
    for row, of_row in enumerate(ngrams):
        shares = np.exp(scores) * (sentence == sentence[row])
        expected = (
            shares @ [ngram in other for other in ngrams] / shares.sum() for ngram in of_row
        )
        assert found[row] == pytest.approx(sum(share - 0.5 for share in expected) / 4)
