import itertools
import math
import random

import attrs
import numpy as np
import pytest
import sacrebleu
from sacrebleu.significance import PairedTest

import reorderkit
from reorderkit.evaluation.metrics import score_systems
from reorderkit.evaluation.ribes import sentence_ribes
from reorderkit.evaluation.ter import edit_rate
from samples import run, write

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
    ours = score_systems([[output] for output in outputs], [REFERENCES])
    assert ours[0].p_value is None
    assert ours[1].p_value == pytest.approx(theirs[1].p_value, abs=0.05)
    assert ours[2].p_value < 0.002 < ours[1].p_value
    for scores, output in zip(ours, outputs, strict=True):
        wanted = metric.corpus_score(output, None, n_bootstrap=1000)
        assert scores.bleu == wanted.score
        low, high = scores.bleu_interval
        assert low < scores.bleu < high
        assert (high - low) / 2 == pytest.approx(wanted._ci, rel=0.15)
        assert scores.chrf == sacrebleu.corpus_chrf(output, [REFERENCES]).score
        assert scores.ter == sacrebleu.corpus_ter(output, [REFERENCES]).score


@pytest.mark.parametrize("share", [0.2, 0.22, 0.25, 0.4])
def test_with_its_seed_the_paired_bootstrap_is_sacrebleus(share):
    outputs = [spoiled(1, 0.2), spoiled(2, share)]
    metric = sacrebleu.BLEU(tokenize="none", references=[REFERENCES])
    test = PairedTest(list(zip("ab", outputs, strict=True)), {"BLEU": metric}, None, "bs", 1000)
    wanted = test()[1]["BLEU"][1].p_value
    assert score_systems([[output] for output in outputs], [REFERENCES], 12345)[
        1
    ].paired_bootstrap_p == pytest.approx(wanted, abs=2e-3)


@pytest.mark.parametrize(
    ("count", "longest", "words"), [(400, 9, 3), (60, 25, 12), (4, 70, 40), (2, 40, 2)]
)
def test_ter_is_sacrebleus_on_every_line(count, longest, words):
    """The longer ones reach its limits on the band, on the distance and on the moves tried."""
    rng, metric = random.Random(longest), sacrebleu.TER(case_sensitive=True)
    for _ in range(count):
        wanted = [str(rng.randrange(words)) for _ in range(rng.randint(longest // 10 * 8, longest))]
        cuts = sorted([0, len(wanted), *(rng.randint(0, len(wanted)) for _ in range(4))])
        blocks = [wanted[a:b] for a, b in itertools.pairwise(cuts)]
        hypothesis = [w if rng.random() < 0.8 else "x" for b in rng.choices(blocks, k=5) for w in b]
        line, references = (
            " ".join(hypothesis),
            [" ".join(wanted), " ".join(hypothesis[:2])][: rng.randint(1, 2)],
        )
        theirs = metric.sentence_score(line, references).score
        assert edit_rate([line], [[reference] for reference in references]) == theirs


@pytest.mark.parametrize("lengths", [(1, 120), (120, 1), (2, 130), (0, 3), (3, 0), (0, 0)])
def test_ter_of_very_unequal_lines(lengths):
    line, wanted = (" ".join(str(n % 50) for n in range(size)) for size in lengths)
    assert edit_rate([line], [[wanted]]) == sacrebleu.corpus_ter([line], [[wanted]]).score


def test_an_output_does_not_differ_from_itself():
    scores = score_systems([[spoiled(1, 0.2)]] * 2, [REFERENCES])[1]
    assert scores.p_value == scores.paired_bootstrap_p == 1


def test_worked_example_with_two_references():
    (scores,) = score_systems([[["c d a b", "x y"]]], [["a b c d", "x y z w"], ["q", "x y z"]])
    assert scores.wer == pytest.approx(100 * (4 + 1) / (1 + 3))
    assert scores.per == pytest.approx(100 * (0 + 1) / (4 + 3))
    # Two of the first sentence's six pairs of words are in order; the second is short by a half.
    assert scores.ribes == pytest.approx(100 * (2 / 6 + math.exp(1 - 3 / 2) ** 0.1) / 2)


def test_nist_of_a_perfect_output():
    # Each of four words carries two bits, and each longer n-gram is certain given its prefix.
    assert score_systems([[["a b c d"]]], [["a b c d"]])[0].nist == pytest.approx(2)


@pytest.mark.parametrize(
    ("output", "references"),
    [(["", ""], ["a b", "c"]), (["a", ""], ["a b", "c"]), (["a b", "c"], ["", ""]), ([""], [""])],
)
def test_empty_lines_give_finite_scores(output, references):
    scores = attrs.asdict(score_systems([[output]] * 2, [references])[1])
    scores.pop("signature")
    assert np.isfinite(np.hstack(list(scores.values()))).all()


def test_evaluate_reads_files(tmp_path):
    good, bad = write(tmp_path / "good", spoiled(1, 0.1)), write(tmp_path / "bad", spoiled(2, 0.4))
    result = reorderkit.evaluate(good, write(tmp_path / "wanted", REFERENCES), against=bad)
    assert result.bleu > result.against.bleu
    assert result.p_value < 0.01
    with pytest.raises(reorderkit.ReorderkitError, match=r"good has 200, .*short has 3"):
        reorderkit.evaluate(good, write(tmp_path / "short", REFERENCES[:3]))


def test_evaluate_counts_the_noise_of_tuning(tmp_path):
    rates = {"a": 0.15, "a2": 0.25, "b": 0.22, "b2": 0.21, "wanted": 0}
    a, a2, b, b2, wanted = (
        write(tmp_path / name, spoiled(seed, rate))
        for seed, (name, rate) in enumerate(rates.items())
    )
    assert reorderkit.evaluate(a, wanted, against=b).p_value < 0.01
    assert reorderkit.evaluate(b, wanted, against=a).p_value < 0.01
    assert reorderkit.evaluate(a, wanted, against=b, tuning_noise=10).p_value > 0.2
    result = reorderkit.evaluate(a, wanted, against=b, runs=a2, against_runs=[b2])
    scores = [reorderkit.evaluate(output, wanted).bleu for output in (a, a2, b, b2)]
    assert result.gain == pytest.approx((scores[0] + scores[1] - scores[2] - scores[3]) / 2)
    assert result.paired_bootstrap_p < 0.01 < 0.2 < result.p_value
    done = run("evaluate", a, wanted, "--against", b, "--run", a2, "--against-run", b2)
    assert f"p = {result.p_value:.3f}, two-sided" in done.stdout
    for wrong, message in (({"against_runs": b}, "--against"), ({"tuning_noise": -1}, "from 0")):
        with pytest.raises(reorderkit.ReorderkitError, match=message):
            reorderkit.evaluate(a, wanted, **wrong)


def test_ribes_of_the_papers_examples():
    # Isozaki et al. 2010, section 2: 21 of 55 pairs rise, and a repeated word goes by its bigram.
    wanted = "he was interested in world history because he read the book"
    output = "he read the book because he was interested in world history"
    assert sentence_ribes(output.split(), wanted.split()) == pytest.approx(21 / 55)
    wanted, output = "John hit Bob yesterday", "Bob hit John yesterday"
    assert sentence_ribes(output.split(), wanted.split()) == 0.5
    assert sentence_ribes(["yes"], ["yes"]) == 1
    assert sentence_ribes(*[list(map(str, range(3000)))] * 2) == 1


def test_ribes_against_a_search_of_every_context():
    def places(gram, words):
        return [n for n in range(len(words)) if words[n : n + len(gram)] == gram]

    rng = random.Random(0)
    for _ in range(300):
        words, wanted = (rng.choices("abcd", k=rng.randint(2, 9)) for _ in range(2))
        ranks = []
        for n in range(len(words)):
            spans = [s for r in range(9) for s in ((n, n + r + 1), (n - r, n + 1))]
            for start, end in (s for s in spans if s[0] >= 0 and s[1] <= len(words)):
                found = places(words[start:end], wanted)
                if len(found) == len(places(words[start:end], words)) == 1:
                    ranks.append(found[0] + n - start)
                    break
        rising = [a < b for a, b in itertools.combinations(ranks, 2)] or [0]
        penalties = (len(ranks) / len(words)) ** 0.25 * min(
            1, math.exp(1 - len(wanted) / len(words))
        ) ** 0.1
        assert sentence_ribes(words, wanted) == pytest.approx(sum(rising) / len(rising) * penalties)


def test_nist_with_several_references_is_mtevals():
    """The figures are those of mteval-v13a.pl for these lines."""
    output, references = [line[:-4] for line in spoiled(1, 0.2)], [REFERENCES, spoiled(2, 0.5)]
    assert score_systems([[output]], references)[0].nist == pytest.approx(6.6089, abs=1e-4)
    assert score_systems([[output]], references[:1])[0].nist == pytest.approx(5.3865, abs=1e-4)


@pytest.mark.parametrize("name", ["13a", "intl", "zh", "char", None])
def test_raw_text_is_scored_as_sacrebleu_does(name):
    wanted = ["我们明天一起去北京，好吗？", "他昨天在学校买了3本书。"]
    output = ["我们今天一起去北京，好吗？", "他昨天在学校看了3本书。"]
    scores = reorderkit.evaluate(output, wanted, tokenize=name)
    assert scores.bleu == sacrebleu.corpus_bleu(output, [wanted], tokenize=name or "zh").score
    assert scores.chrf == sacrebleu.corpus_chrf(output, [wanted]).score
    assert f"tok:{name or 'zh'}|" in scores.signature
    with pytest.raises(reorderkit.ReorderkitError, match="Did you mean '13a'"):
        reorderkit.evaluate(output, wanted, tokenize="13")


def test_ter_has_the_signature_that_reproduces_it():
    metric = sacrebleu.TER(case_sensitive=True)
    scores = reorderkit.evaluate(["A b c"], ["a b c"])
    assert scores.ter == metric.corpus_score(["A b c"], [["a b c"]]).score > 0
    assert scores.ter_signature == str(metric.get_signature())


def test_raw_text_gets_sacrebleus_default_and_tokens_are_taken_as_given():
    wanted = ["The cat sat on the mat, I think.", "It is 3.5 km (or so) to the sea."]
    output = ["The cat sat on the mat.", "It is 3.5 km (or so) to the sea, I think."]
    assert reorderkit.evaluate(output, wanted).bleu == sacrebleu.corpus_bleu(output, [wanted]).score
    tokens = ["it 's in the u.s. , i think ."]
    assert "tok:none" in reorderkit.evaluate(tokens, tokens).signature


def test_the_signatures_seed_gives_sacrebleus_test(monkeypatch):
    from sacrebleu.significance import PairedTest

    wanted = [f"a b c d {n} e f" for n in range(60)]
    first, second = ([x if n % step else "a b x" for n, x in enumerate(wanted)] for step in (4, 5))
    scores = reorderkit.evaluate(second, wanted, against=first)
    assert scores.signature.endswith("|seed:12345|norm:nfc")
    monkeypatch.setenv("SACREBLEU_SEED", "12345")
    metrics = {"bleu": sacrebleu.BLEU(tokenize="none", references=[wanted])}
    _, found = PairedTest([("a", first), ("b", second)], metrics, None, "bs", 1000)()
    assert scores.paired_bootstrap_p == found["BLEU"][1].p_value > 0.01
