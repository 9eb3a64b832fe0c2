import collections
import http.server
import itertools
import logging
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import reorderkit
from oracles import blocks as slow
from reorderkit import ReorderkitError
from reorderkit.corpus.parallel_text import encode
from reorderkit.search.decoder import Decoder
from reorderkit.testing import check_plugin
from reorderkit_core import Description, JumpTable, OrderTables, hookimpl
from reorderkit_neural_order.targets import UNLINKED, UNSURE, places_of, steps_of
from samples import NO_PRUNING, batch_of, contents, lines_of, random_pairs, train_on

TINY = "neural_order:size=16,layers=1,dropout=0,syntax=false,epochs=12"


def test_the_steps_are_those_between_phrases_that_meet():
    pairs = random_pairs(0, 40, longest=9)
    found = steps_of(batch_of(pairs))
    for row, (source, target, links) in enumerate(pairs):
        blocks, wanted = slow.blocks(len(source), len(target), links, 5), collections.Counter()
        for seam in range(len(target)):
            ends = {b for _, b, _, d in blocks if d == seam} if seam else {0}
            steps = list(itertools.product(ends, {a for a, _, c, _ in blocks if c == seam}))
            wanted.update(dict.fromkeys(steps, 1 / (len(steps) or 1)))
        for end, start, share in found.row(row).tolist():
            wanted[end, start] -= share
        assert list(wanted.values()) == pytest.approx([0] * len(wanted), abs=1e-6)


@pytest.fixture(scope="module")
def results(corpus, tmp_path_factory):
    systems = [
        "distortion",
        f"distortion+{TINY}",
        f"chart/{TINY}",
        "distortion@preorder=" + TINY.split(",")[0],
    ]
    folder = tmp_path_factory.mktemp("neural")
    return folder, reorderkit.ablate(
        corpus, "ja", "en", folder, systems=systems, rounds=2, distortion_limit=4
    )


def test_it_learns_the_order_and_one_fit_serves_both_searches(results):
    folder, found = results
    plain, *others = (row.bleu for row in found.systems)
    assert min(others) > plain + 10
    assert len({path.parent for path in folder.glob("steps/fit*/plugin.neural_order.*")}) == 2
    assert {path.suffix for path in (folder / found.systems[1].model).iterdir()} == {
        ".npy",
        ".json",
    }


@pytest.mark.parametrize("number", [1, 2])
def test_each_pair_is_charged_once(results, number):
    model = reorderkit.load(results[0] / results[1].systems[number].model)
    settings = model.settings.changed(**NO_PRUNING | {"table_limit": 2}, distortion_limit=-1)
    best = Decoder(model, settings).decode("先生 は 本 を 買った", 150)
    tables = model.reordering.order_tables(best.found.task.sentence.source)
    costs = np.maximum(0, tables.before.T - tables.before)
    for one in best.translations():
        spans = [range(*phrase[:2]) for phrase in one.phrases]
        across = [(i, j) for a, b in itertools.combinations(spans, 2) for i in a for j in b]
        first = dict(sorted(one.links, reverse=True))
        inside = [
            (i, j)
            for span in spans
            for i in span
            for j in span
            if first.get(i, 99) < first.get(j, -1)
        ]
        for name, pairs in (("pairs", across), ("inside", inside)):
            wanted = -sum(costs[pair] for pair in pairs)
            assert one.features[f"neural_order.{name}"] == pytest.approx(wanted, abs=1e-5)
        assert one.score == pytest.approx(np.dot(list(one.features.values()), model.weight_vector))


def test_preorder_makes_no_search(results, monkeypatch):
    monkeypatch.setattr(Decoder, "prepare", None)
    for row in results[1].systems[1::2]:
        lines = ["先生 は 本 を 買った 。", "", "先生 は 本 を 買った 。 " * 50]
        short, empty, long = reorderkit.preorder(results[0] / row.model, lines)
        assert [word for word in short.words if word not in "はを"] == [
            "先生",
            "買った",
            "本",
            "。",
        ]
        assert (empty.words, sorted(long.permutation)) == ([], list(range(300)))


def test_a_preordered_system_gives_links_in_the_texts_own_order(results, corpus):
    folder, row = results[0], results[1].systems[3]
    given = (
        lines_of(corpus / "test.ja"),
        lines_of(folder / row.output),
        lines_of((folder / row.output).with_name("links.txt")),
    )
    linked = {
        (source.split()[int(i)], target.split()[int(j)])
        for source, target, links in zip(*given, strict=True)
        for i, j in (link.split("-") for link in links.split())
    }
    assert {target for source, target in linked if source == "言った"} == {"said"}


def test_explain_draws_both_tables(results, tmp_path):
    found = reorderkit.explain(
        results[0] / results[1].systems[1].model, "先生 は 本 を 買った 。", tmp_path / "x.html"
    )
    assert found.before[4][2] > 0.8 > 0.2 > found.before[4][0]
    assert np.sum(found.jumps, axis=1) == pytest.approx(1, abs=1e-3)
    page = (tmp_path / "x.html").read_text("utf-8")
    assert page.count('class="links heat"') == 2
    assert "•" in page


def test_the_seed_decides_the_bytes_and_training_stops_early(tmp_path, caplog):
    caplog.set_level(logging.INFO, "reorderkit")
    for name, seed, jobs in (("a", 0, 1), ("b", 0, 2), ("c", 1, 2)):
        train_on(random_pairs(0, 40), tmp_path / name, system=f"{TINY}0", seed=seed, jobs=jobs)
    a, b, c = (contents(tmp_path / name / "model") for name in "abc")
    assert a == b
    assert [a[path] == c[path] for path in a if "network.weights" in path.name] == [False]
    assert "pass 3 of at most 120" in caplog.text
    assert "pass 120" not in caplog.text


def test_it_passes_the_checks():
    assert [check for check in check_plugin(TINY.replace("false", "true")) if check.fault] == []


def test_without_pytorch_it_says_what_to_install(monkeypatch, corpus):
    monkeypatch.setitem(sys.modules, "torch", None)
    for system in ("neural_order", "distortion@preorder"):
        with pytest.raises(ReorderkitError, match=r"needs torch.*reorderkit\[neural\]"):
            reorderkit.train(corpus / "train.ja", corpus / "train.en", system=system)
    assert reorderkit.plugins("neural_order")[0].error is None


def test_an_encoder_reads_long_sentences_in_windows_and_no_pickle(tmp_path):
    import torch
    import transformers

    from reorderkit_neural_order.encoder import encode as states_of

    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "f", *(f"##{n}" for n in range(4))]
    sizes = {"hidden_size": 8, "num_attention_heads": 1, "intermediate_size": 8}
    config = transformers.BertConfig(
        vocab_size=10, max_position_embeddings=12, num_hidden_layers=3, **sizes
    )
    network, folder = transformers.BertModel(config), tmp_path / "bert"
    network.save_pretrained(folder)
    transformers.BertTokenizer({piece: n for n, piece in enumerate(pieces)}).save_pretrained(folder)
    states = states_of(str(folder), encode(["f0 f1 f2 f3 f1 new", "f1 new"])).astype(float)
    with torch.no_grad():
        wanted = network.eval()(
            torch.tensor([[2, 5, 7, 1, 3]]), output_hidden_states=True
        ).hidden_states[2]
    assert np.corrcoef(states[6], wanted[0, 1:3].sum(0).numpy())[0, 1] > 0.9999
    np.testing.assert_allclose(states[4:6], states[6:], atol=1e-2)
    model = train_on(random_pairs(0, 20), tmp_path / "a", system=f"{TINY},encoder={folder}")
    assert len(reorderkit.preorder(model, ["f1 new f2"])[0].words) == 3
    (folder / "model.safetensors").unlink()
    torch.save(network.state_dict(), folder / "pytorch_model.bin")
    with pytest.raises(ReorderkitError, match="weights in safetensors"):
        train_on(
            random_pairs(0, 5),
            tmp_path / "b",
            system=f"{TINY},encoder={folder.rename(tmp_path / 'old')}",
        )


def test_no_conversion_is_asked_for_a_model_without_safetensors(tmp_path):
    files = {"config.json": b'{"model_type": "bert"}', "vocab.txt": b"a", "pytorch_model.bin": b"0"}
    requests = []

    class Hub(http.server.BaseHTTPRequestHandler):
        def do_HEAD(self):
            requests.append(self.path)
            name = self.path.rpartition("/")[2]
            self.send_response(200 if name in files else 404)
            self.send_header("X-Repo-Commit", "0" * 40)
            self.send_header(
                *("ETag", name) if name in files else ("X-Error-Code", "EntryNotFound")
            )
            self.send_header("Content-Length", str(len(files.get(name, b""))))
            self.end_headers()
            self.wfile.write(b"" if self.command == "HEAD" else files.get(name, b""))

        do_GET = do_POST = do_HEAD

    script = "from reorderkit_neural_order.encoder import encode; encode('some/bert', None)"
    with http.server.HTTPServer(("127.0.0.1", 0), Hub) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        environment = os.environ | {
            "HF_ENDPOINT": f"http://127.0.0.1:{server.server_port}",
            "HF_HOME": str(tmp_path),
            "HF_HUB_OFFLINE": "0",
            "HF_HUB_DISABLE_TELEMETRY": "1",
        }
        command = [sys.executable, "-c", script]
        done = subprocess.run(command, env=environment, text=True, capture_output=True)
        server.shutdown()
    assert "with weights in safetensors" in done.stderr.splitlines()[-1]
    assert {path.rpartition("/")[0] for path in requests} == {"/some/bert/resolve/main"}


def bracketings(start, end, cuts):
    """Each order that swaps give, with what they cost."""
    if end - start == 1:
        yield (start,), 0
    for split in range(start + 1, end):
        parts = bracketings(start, split, cuts), bracketings(split, end, cuts)
        for (a, one), (b, two) in itertools.product(*parts):
            yield a + b, one + two
            yield b + a, one + two + cuts[start] + cuts[split] + cuts[end]


def test_the_order_is_the_best_that_swaps_give():
    random = np.random.default_rng(0)
    for _ in range(20):
        before, jumps = random.random((6, 6)), random.random((7, 6))
        cuts = [0, *(0.1 * jumps[n, n] for n in range(1, 6)), 0]
        scored = [
            (sum(before[pair] for pair in itertools.combinations(order, 2)) - cost, list(order))
            for order, cost in bracketings(0, 6, cuts)
        ]
        assert OrderTables(before, np.log(jumps)).order() == max(scored)[1]


def test_allowed_jumps_pass_the_limit_and_no_others(tmp_path):
    allowed = np.random.default_rng(1).random((7, 6)) < 0.25

    @reorderkit.register
    class Leaps:
        @hookimpl
        def describe(self):
            return Description(name="leaps", summary="")

        @hookimpl
        def integrate(self, sentence):
            jumps = allowed[: sentence.length + 1, : sentence.length]
            return [JumpTable({}, np.zeros((*jumps.shape, 0)), jumps)]

    def is_possible(order):
        return all(
            allowed[end, word]
            or word == min(order[n:])
            or (abs(word - end) <= 2 and word < min(order[n:]) + 2)
            for n, (end, word) in enumerate(zip([0, *(w + 1 for w in order)], order, strict=False))
        )

    model = train_on(random_pairs(0, 5), tmp_path, system="leaps", distortion_limit=2)
    found = reorderkit.nbest(model, "0 1 2 3 4 5", 720, **NO_PRUNING)
    wanted = set(filter(is_possible, itertools.permutations(range(6))))
    assert {tuple(map(int, one.text.split())) for one in found} == wanted
    assert 13 < len(wanted) < 200
    assert len(reorderkit.nbest(model, "0 1 2 3 4 5", 9, distortion_limit=0)) == 1


def test_a_word_stands_at_its_first_link_that_can_be_trusted():
    pairs = [(["a", "of"], ["x", "A"], [(0, 1)])] * 30
    pairs.append((["a", "of", "rare"], ["x", "A", "R"], [(0, 0), (0, 1), (1, 0), (2, 2)]))
    assert places_of(batch_of(pairs))[-3:].tolist() == [1, UNLINKED, UNSURE]
