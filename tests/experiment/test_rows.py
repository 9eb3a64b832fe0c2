"""Leave-one-out, learning curves, outside rows, and adding to a finished run."""

import json
import shlex

import attrs
import numpy as np
import pytest
import sacrebleu

import reorderkit
from experiments import ablate, kinds, outcome, stamps
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.splitting import sample
from reorderkit.training.costs import spelled_out
from reorderkit_core import ReorderkitError
from samples import contents, lines_of, run, write

MSD = "distortion+lexicalized_msd"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"systems": "flat" + "@beam={1,2}" * 40}, "1,099,511,627,776 rows, and the most is 40"),
        ({"systems": ["a=flat", "A=none"]}, "would name two rows"),
        ({"systems": ["flat=none", "flat"]}, "would name two rows"),
        ({"systems": {"..": "flat"}}, "cannot name a row"),
        ({"systems": ["flat", "none"], "leave_one_out": True}, "takes one system, not 2"),
        ({"systems": "none", "leave_one_out": True}, "no plugin to leave out"),
        ({"outputs": ["moses"]}, "takes NAME=FILE"),
        ({"outputs": {"moses": ["a b"] * 3}}, "has 3 lines, and the test set 30"),
        ({"outputs": {"moses": "nowhere.txt"}}, "nowhere.txt"),
        ({"outputs": {"moses": ["a b"] * 30}, "precision": 1}, "Give one of --precision and"),
        ({"add": True}, "results.json: no such file"),
    ],
)
def test_a_wrong_list_is_refused_before_any_work(corpus, tmp_path, options, message):
    with pytest.raises(ReorderkitError, match=message):
        ablate(corpus, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_adding_keeps_the_rows_and_anything_else_keeps_a_copy(corpus, tmp_path, caplog):
    out, together = tmp_path / "out", tmp_path / "together"
    ablate(corpus, out, {"base": "monotone", "flat": "flat"})
    steps = stamps(out)
    added = ablate(corpus, out, [MSD, "still=monotone"], add=True)
    assert [row.name for row in added] == ["still", "flat", MSD]
    assert kinds(name for name, _ in steps.items() - stamps(out).items()) == ["record"]
    assert sorted(path.name for path in (out / "systems").iterdir()) == [MSD, "flat", "still"]
    assert not (out / "earlier").exists()
    ablate(corpus, together, ["still=monotone", "flat=flat", MSD])
    assert outcome(out) == outcome(together)

    with pytest.raises(ReorderkitError, match="differs in the corpus"):
        ablate([corpus / "train.ja", corpus / "train.en"], out, ["none"], add=True)

    before = contents(out)
    ablate(corpus, out, ["flat=flat"])
    assert "lacks 2 of the rows" in caplog.text
    assert contents(out / "earlier/1").items() <= before.items()
    assert reorderkit.load_results(out / "earlier/1")[MSD].lines == lines_of(
        together / added[MSD].output
    )
    ablate(corpus, out, ["flat=flat"], lm_order=1)
    assert (
        f"have changed. The earlier results and models are kept in {out / 'earlier/1'}"
        in caplog.text
    )
    assert reorderkit.load_results(out / "earlier/1")["flat"].bleu == added["flat"].bleu
    assert not (out / "earlier/2").exists()  # The first copy has that row already.


def test_samples_are_nested_and_usable():
    lines = [f"w{n}" if n % 5 else "" for n in range(100)]
    pairs, train = Pairs(lines, lines, ("f", "e")), np.arange(50)
    small, large = (set(sample(pairs, train, size, 3, 9).tolist()) for size in (10, 30))
    assert (len(small), len(large)) == (10, 30)
    assert small < large < {n for n in train if n % 5}
    assert small != set(sample(pairs, train, 10, 4, 9).tolist())


def test_a_point_of_a_curve_is_what_its_sample_alone_gives(corpus, tmp_path):
    sides = [lines_of(corpus / f"train.{side}") for side in ("ja", "en")]
    wrong = write(tmp_path / "wrong.align", ["0-0"] * len(sides[0]))
    parts = {p: [corpus / f"{p}.ja", corpus / f"{p}.en"] for p in ("train", "dev", "test")}
    options = {"distortion_limit": 8}
    curve = ablate(
        parts, tmp_path / "curve", MSD + "@train-size={40,150}", alignment=wrong, **options
    )
    assert [(row.name, row.pairs) for row in curve] == [(f"train-size={n}", n) for n in (40, 150)]
    rows = sample(Pairs(*sides, ("f", "e")), None, 40, 0, 100)
    parts["train"] = [[side[row] for row in rows] for side in sides]
    alone = ablate(parts, tmp_path / "alone", MSD, **options)
    assert alone[MSD].lines == curve["train-size=40"].lines
    assert "training pairs" in (tmp_path / "curve/plots/train-size.svg").read_text()
    assert [row["train_size"] for row in curve.rows()] == [40, 150]


def test_an_outside_row_is_in_every_table(corpus, tmp_path):
    out, wanted = tmp_path / "out", lines_of(corpus / "test.en")
    inner = ablate(corpus, out, {"base": "monotone"})["base"]
    file = write(tmp_path / "nearly.txt", [line.replace("the", "a") for line in wanted])
    done = run(
        *("ablate", corpus, "--source=ja", "--target=en", "--out", out, "--add", "--rounds=1"),
        *("--no-oracle", "--output", f"nearly={file}", "--system", "flat"),
    )
    table = done.stdout.partition("\n\n")[0]
    assert "nearly" in table, done.stderr
    assert max(map(len, table.splitlines())) <= 100
    bleu = sacrebleu.corpus_bleu(lines_of(file), [wanted], tokenize="none").score
    command = shlex.split(reorderkit.load_results(out).signature.command)
    assert run(*command[1:], cwd=tmp_path).returncode == 0
    assert outcome(tmp_path / "DIR") == outcome(out)

    file.unlink()
    results = ablate(corpus, out, [], add=True, outputs={"twin": inner.lines})
    assert [row.name for row in results] == ["base", "flat", "nearly", "twin"]
    assert results["nearly"].bleu == pytest.approx(bleu)
    assert results["nearly"].tau > 80 > results["base"].tau
    assert (results["twin"].gain, results["twin"].p_value) == (0, 1)
    assert results["twin"].tau_gain == 0 == results["twin"].neighbours_gain
    assert "scores of nearly and twin are from the aligner's" in " ".join(results.warnings)
    alone = ablate(corpus, tmp_path / "alone", {"base": "monotone"} | {"flat": "flat"})
    for ours, theirs in zip(results.systems, alone.systems, strict=False):
        assert attrs.evolve(ours, is_named=True, sentences_per_second=0) == attrs.evolve(
            theirs, sentences_per_second=0
        )
    assert results.comparisons[0] == alone.comparisons[0]
    assert results.recommended.system in ("monotone", "flat")
    assert len(results.comparisons) == 6
    for path in (*out.glob("results.*"), *out.glob("breakdowns/[!w]*"), out / "plots/scores.svg"):
        assert "nearly" in path.read_text(), path
    with pytest.raises(ReorderkitError, match="outside system"):
        results.model("twin")
    with pytest.raises(LookupError, match="Did you mean 'base'"):
        results["bas"]
    for value in (results, results["flat"], results.comparisons[0]):
        assert len(repr(value)) < 100
        assert "\n" not in repr(value)
    assert json.dumps(results.rows())


def test_an_outside_system_gets_the_raw_source(tmp_path):
    pairs = [(f"Uno, dos {n}.", f"One, two {n}.") for n in range(60)]
    options = {"systems": "monotone", "rounds": 0, "oracle": False}
    reorderkit.ablate(pairs, "es", "en", tmp_path, **options)
    source = lines_of(tmp_path / "held-out/test.detokenized.source")
    outputs = {"perfect": [dict(pairs)[line] for line in source]}
    results = reorderkit.ablate(pairs, out=tmp_path, add=True, outputs=outputs)
    assert results["perfect"].bleu == pytest.approx(100)


def test_the_verdict_of_leaving_one_out_gives_losses(testable_corpus, tmp_path):
    results = ablate(testable_corpus, tmp_path, MSD, leave_one_out=True)
    assert [row.name for row in results] == ["full", "−distortion", "−lexicalized_msd"]
    loss = -results["−lexicalized_msd"].gain
    assert results.verdict.startswith(f"full loses {loss:.2f} BLEU without lexicalized_msd")
    assert "+transformer" in results.recommended.next_step


def test_a_long_run_says_its_plan_once(corpus, tmp_path, monkeypatch, caplog):
    caplog.set_level("INFO", "reorderkit")
    ablate(corpus, tmp_path, "monotone")
    assert "may take" not in caplog.text
    monkeypatch.setattr("reorderkit.experiment.run.MIN_SECONDS_TO_ANNOUNCE", 1e-9)
    for _ in range(2):
        ablate(corpus, tmp_path, ["monotone", "flat"])
    assert caplog.text.count("Training 1 system on 400 pairs, tuning on 30 and testing on 30") == 1
    assert (spelled_out(600), spelled_out(36_000)) == ("5 to 20 minutes", "5 to 20 hours")
