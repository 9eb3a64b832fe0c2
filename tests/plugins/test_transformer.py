import itertools

import numpy as np
import pytest
import torch
from hypothesis import example, given
from hypothesis import strategies as st

import reorderkit
from experiments import ablate
from reorderkit_core import Description, Muon, Ragged, Text, Vocabulary, hookimpl
from reorderkit_transformer import decoding, training
from reorderkit_transformer.network import Network
from reorderkit_transformer.pieces import BACKWARD, END, FORWARD, UNKNOWN, Pieces, learn_pieces
from samples import contents, lines_of

TINY = "transformer:size=32,layers=1,pieces=200"
WORDLIKE = st.characters(codec="utf-8", exclude_characters="\0 \t\n\r\f\v") | st.sampled_from("▁▅￭")


@pytest.fixture
def network():
    torch.manual_seed(0)
    with torch.no_grad():
        yield Network(9, 16, 2).eval()


def slowly(network, source, target, start=FORWARD):
    """Each piece from a pass of its own over all before it."""
    encoded, total = network.encode(torch.tensor([[*source, END]])), 0.0
    for length, piece in enumerate([*target, END]):
        inputs, positions = torch.tensor([[start, *target[:length]]]), torch.arange(length + 1)
        states, _ = network.decode(encoded, inputs, positions, positions <= positions[:, None])
        total += network.logits(states)[0, -1].log_softmax(0)[piece].item()
    return total


@pytest.mark.parametrize("nodes", [6, 1000])
def test_sharing_prefixes_changes_no_score(network, nodes, monkeypatch):
    monkeypatch.setattr(decoding, "_LARGEST_TREE", nodes)
    random, sources = np.random.default_rng(0), [[5, 8, 6], [7]]
    rows = [random.integers(5, 7, random.integers(6)).tolist() for _ in range(25)]
    sentences = np.repeat([0, 1], [20, 5])
    wanted = [
        [slowly(network, sources[n], row), slowly(network, sources[n], row[::-1], BACKWARD)]
        for n, row in zip(sentences, rows, strict=True)
    ]
    found = decoding.log_probabilities(network, Ragged.of(sources), Ragged.of(rows), sentences, 2)
    np.testing.assert_allclose(found, wanted, atol=1e-4)


def test_a_wide_beam_finds_the_best_of_all(network, monkeypatch):
    monkeypatch.setattr(decoding, "_LONGEST_RATIO", 1)
    monkeypatch.setattr(decoding, "_LONGEST_MORE", 1)
    sources = [[5, 6, 7], [8, 5]]
    for source, found in zip(
        sources, decoding.beam_search(network, Ragged.of(sources), 90), strict=True
    ):
        every = [
            list(row)
            for n in range(len(source))
            for row in itertools.product(range(5, 9), repeat=n + 1)
        ]
        every.sort(key=lambda row: -slowly(network, source, row) / (len(row) + 1))
        assert found[:5] == every[:5]


def test_the_gradient_is_that_of_smoothed_cross_entropy():
    ours, wanted = torch.randn(6, 9, requires_grad=True), torch.tensor([0, 3, 3, 8, 1, 5])
    theirs = ours.detach().clone().requires_grad_()
    training._add_gradient(ours, wanted)
    torch.nn.functional.cross_entropy(
        theirs, wanted, reduction="sum", label_smoothing=training.SMOOTHING
    ).backward()
    torch.testing.assert_close(ours.grad * training.BATCH_PIECES, theirs.grad)


def test_training_attends_as_translating_does(network):
    given = network, [5, 6], [7, 8, 5]
    with torch.enable_grad():
        written_out = slowly(*given)
    assert written_out == pytest.approx(slowly(*given), abs=1e-4)


@pytest.mark.parametrize("shape", [(8, 8), (8, 16), (16, 8)])
def test_muon_moves_as_pytorchs_own_does(shape):
    torch.manual_seed(0)
    ours = torch.randn(shape, requires_grad=True)
    theirs = ours.detach().clone().requires_grad_()
    optimizers = Muon([ours], 0.1), torch.optim.Muon([theirs], 0.1, weight_decay=0.1)
    for _ in range(3):
        ours.grad = torch.randn(shape)
        theirs.grad = ours.grad.clone()
        optimizers[0].step(0.1)
        optimizers[1].step()
    torch.testing.assert_close(ours, theirs, atol=0.01, rtol=0)


def test_pieces_give_the_words_back():
    words = ["ﬁn", "a@@", "￭.", "本を", "<s>", "x\u00a0y", "İ", "1\u200d2"]
    text = Text(Ragged.of([range(3, 11), [4]]), Vocabulary(words))
    pieces = Pieces(learn_pieces([text], 30))
    assert pieces.joined(pieces.of(text).row(0).tolist()) == " ".join(words)


def test_it_learns_and_one_fit_serves_every_row(corpus, tmp_path, caplog):
    caplog.set_level("INFO", "reorderkit")
    spec = "transformer:size=64,layers=1,pieces=400,epochs=40,dropout=0"
    results = ablate(
        corpus, tmp_path, ["distortion", f"distortion+{spec},beam=0", spec], rounds=2, beam=20
    )
    assert caplog.text.count("Training transformer, pass 1 of") == 1
    first, both, alone = results.systems
    assert both.bleu > first.bleu
    assert both.list_oracle > both.bleu
    assert alone.bleu > 2  # It is 0 after one pass, and from 4 to 8 after forty, by the seed.
    source = lines_of(corpus / "test.ja")
    assert reorderkit.translate(tmp_path / alone.model, source, jobs=2) == lines_of(
        tmp_path / alone.output
    )


def test_it_goes_on_after_a_kill_to_the_same_bytes(corpus, tmp_path, monkeypatch, caplog):
    def train(name):
        given = corpus / "train.ja", corpus / "train.en", tmp_path / name
        return reorderkit.train(*given, system=f"{TINY},epochs=3,backward=true", tune=False)

    def save_and_die(path, state, losses):
        save(path, state, losses)
        if len(losses) == 2:
            raise KeyboardInterrupt

    train("whole")
    with monkeypatch.context() as patch:
        save = training._save
        patch.setattr(training, "_save", save_and_die)
        with pytest.raises(KeyboardInterrupt):
            train("killed")
    caplog.set_level("INFO", "reorderkit")
    train("killed")
    assert caplog.text.count("Training transformer, pass") == 1
    assert contents(tmp_path / "killed") == contents(tmp_path / "whole")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["killed", "whole"]


@given(st.lists(st.text(WORDLIKE, min_size=1, max_size=8), min_size=1, max_size=8))
@example(["viens", "▁?", "▁", "a▅b", "\ufdd0\ufdd3\ufdd1", "⁇\x1f"])
def test_every_token_comes_back_from_its_pieces(words):
    vocabulary = Vocabulary()
    text = Text(Ragged.of([list(map(vocabulary.add, words))]), vocabulary)
    pieces = Pieces(learn_pieces([text], 30))
    assert pieces.joined(pieces.of(text).row(0).tolist()) == " ".join(words)


def test_the_pieces_of_a_sentence_are_bounded():
    text = Text(Ragged.of([[3, 4], [5] * 100]), Vocabulary(["ab", "ba" * 10_000, "x" * 90]))
    pieces = Pieces(learn_pieces([text.take(np.arange(1))], 9))
    assert pieces.of(text.take(np.arange(1))).row(0)[-1] == UNKNOWN
    unspelled = Text(text.words, Vocabulary(["ab", "a", "ax" * 40]))
    with pytest.raises(ValueError, match="the limit is 4,000"):
        pieces.of(unspelled)


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_truncated_checkpoint_is_trained_anew(tmp_path, kept):
    path, state = tmp_path / "checkpoint.npz", [torch.ones(1000)]
    training._save(path, [torch.zeros(1000)], [1.0])
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert training._restore(path, state) == []
    assert state[0].all()


def test_no_search_stands_in_for_a_network_that_is_scored(tmp_path):
    @reorderkit.register
    class Stutter:
        @hookimpl
        def describe(self):
            return Description(name="stutter", summary="")

        @hookimpl
        def propose(self, source):
            return [["pub pub pub"]] * source.words.size

    pairs = [(f"Ich habe {n} rote Hunde.", f"I have {n} red dogs.") for n in range(101, 141)]
    results = reorderkit.ablate(pairs, out=tmp_path, systems="stutter", rounds=0)
    assert set(results.systems[0].lines) == {"Pub pub pub"}
    assert results.systems[0].bleu == 0
    assert "777" in reorderkit.translate(results.model(), "Ich habe 777 rote Hunde.")
