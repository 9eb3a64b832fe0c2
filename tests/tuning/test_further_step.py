import math

import attrs
import pytest
import sacrebleu

import reorderkit
from reorderkit.corpus.held_out import HeldOut
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.tuning.forests import Forests
from reorderkit.tuning.further_step import TOLERANCE, best_move, retuned_on
from samples import lines_of


@pytest.mark.parametrize("root", [0, 0.001, -0.03, 0.04, 0.1])
@pytest.mark.parametrize("steepness", [0.5, 3, 6])
def test_the_secant_finds_the_root_of_a_curve(root, steepness):
    def excess(move):
        return math.expm1(steepness * (root - move))

    assert abs(excess(best_move(excess))) <= TOLERANCE


def test_a_length_that_does_not_answer_moves_nothing():
    assert best_move(lambda _: 0.2) == 0


@pytest.mark.parametrize(("system", "beam"), [("distortion", 10), ("chart/distortion", 4)])
def test_a_step_on_long_sentences_ends_near_the_references_length(shared, tmp_path, system, beam):
    """Both start a tenth too short. The forests alone lead one to 0.95, and the other to 1.03."""
    sides = [lines_of(shared / f"corpora/kftt-small-ja-en/train.{x}") for x in ("ja", "en")]
    model = reorderkit.train(
        *(side[:3000] for side in sides),
        tmp_path / "model",
        system=system,
        tune=False,
        distortion_limit=6,
    )
    model = attrs.evolve(model, settings=model.settings.changed(beam=beam))
    source, wanted = (side[3000:3100] for side in sides)
    text, work = HeldOut("test", source, [wanted], None), Workspace(1)

    def forest(number, best):
        return Forests.of_sentence(best, [wanted[number]], "bleu")

    forests = list(Decoder(model).decode_all(source, forest, work, k=100, sidetracks=True))
    weights = retuned_on(Forests.of(forests), text, model, work).mean(axis=0)
    output = reorderkit.translate(model.with_weights(weights), source)
    assert 0.96 < sacrebleu.corpus_bleu(output, [wanted], tokenize="none", force=True).ratio < 1.02
