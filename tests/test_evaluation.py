import math
import random

import attrs
import pytest
import sacrebleu
from sacrebleu.significance import PairedTest

import reorderkit
from reorderkit.evaluation.bootstrap import ResampledBleu, sentence_counts
from reorderkit.evaluation.metrics import score_outputs
from samples import write

RNG = random.Random(0)
REFERENCES = [" ".join(RNG.choices("abcdefghijklmnop", k=RNG.randint(5, 12))) for _ in range(200)]


def spoiled(seed, rate):
    rng = random.Random(seed)
    return [" ".join("z" if rng.random() < rate else w for w in r.split()) for r in REFERENCES]


def test_scores_interval_and_p_value_agree_with_sacrebleu():
    outputs = [spoiled(1, 0.2), spoiled(2, 0.18), spoiled(3, 0.1)]
    metric = sacrebleu.BLEU(tokenize="none", references=[REFERENCES])
    named = [(str(number), output) for number, output in enumerate(outputs)]
    theirs = PairedTest(named, {"BLEU": metric}, None, test_type="ar", n_samples=2000)()[1]["BLEU"]
    ours = score_outputs(outputs, [REFERENCES])
    assert ours[0].p_value is None
    one, two = (ResampledBleu.of(sentence_counts(own, [REFERENCES]), 0) for own in outputs[:2])
    assert two.two_sided_p_value(one) == pytest.approx(theirs[1].p_value, abs=0.05)
    assert ours[2].p_value < 0.002 < ours[1].p_value
    for own, output in zip(ours, outputs, strict=True):
        wanted = metric.corpus_score(output, None, n_bootstrap=1000)
        assert own.bleu == wanted.score
        low, high = own.bleu_interval
        assert low < own.bleu < high
        assert (high - low) / 2 == pytest.approx(wanted._ci, rel=0.15)
        assert own.chrf == sacrebleu.corpus_chrf(output, [REFERENCES]).score
        assert own.ter == sacrebleu.corpus_ter(output, [REFERENCES]).score


@pytest.mark.parametrize("share", [0.2, 0.22, 0.25, 0.4])
def test_with_its_seed_the_p_value_is_that_of_sacrebleus_paired_bootstrap(share):
    outputs = [spoiled(1, 0.2), spoiled(2, share)]
    metric = sacrebleu.BLEU(tokenize="none", references=[REFERENCES])
    test = PairedTest(list(zip("ab", outputs, strict=True)), {"BLEU": metric}, None, "bs", 1000)
    wanted = test()[1]["BLEU"][1].p_value
    assert score_outputs(outputs, [REFERENCES], 12345)[1].p_value == pytest.approx(wanted, abs=2e-3)


def test_an_output_does_not_differ_from_itself():
    assert score_outputs([spoiled(1, 0.2)] * 2, [REFERENCES])[1].p_value == 1


def test_worked_example_with_two_references():
    (own,) = score_outputs([["c d a b", "x y"]], [["a b c d", "x y z w"], ["q", "x y z"]])
    assert own.wer == pytest.approx(100 * (4 + 1) / (1 + 3))
    assert own.per == pytest.approx(100 * (0 + 1) / (4 + 3))
    # Two of the first sentence's six pairs of words are in order; the second is short by a half.
    assert own.ribes == pytest.approx(100 * (2 / 6 + math.exp(1 - 3 / 2) ** 0.1) / 2)


def test_nist_of_a_perfect_output():
    # Each of four words carries two bits, and each longer n-gram is certain given its prefix.
    assert score_outputs([["a b c d"]], [["a b c d"]])[0].nist == pytest.approx(2)


@pytest.mark.parametrize(
    ("output", "references"),
    [(["", ""], ["a b", "c"]), (["a", ""], ["a b", "c"]), (["a b", "c"], ["", ""]), ([""], [""])],
)
def test_empty_lines_give_finite_scores(output, references):
    own = attrs.asdict(score_outputs([output] * 2, [references])[1])
    own.pop("signature")
    assert all(map(math.isfinite, [*own.pop("bleu_interval"), *own.values()]))


def test_evaluate_reads_files(tmp_path):
    good, bad = write(tmp_path / "good", spoiled(1, 0.1)), write(tmp_path / "bad", spoiled(2, 0.4))
    result = reorderkit.evaluate(good, write(tmp_path / "wanted", REFERENCES), against=bad)
    assert result.bleu > result.against.bleu
    assert result.p_value < 0.01
    with pytest.raises(reorderkit.ReorderkitError, match=r"good has 200, .*short has 3"):
        reorderkit.evaluate(good, write(tmp_path / "short", REFERENCES[:3]))
