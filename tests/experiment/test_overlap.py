"""Held-out sentences are left out of all training text."""

import pytest

import reorderkit
from experiments import ablate
from reorderkit_core import ReorderkitError
from samples import lines_of


@pytest.fixture(scope="module")
def parts(corpus):
    return {
        part: list(zip(*(lines_of(corpus / f"{part}.{s}") for s in ("ja", "en")), strict=True))
        for part in ("train", "dev", "test")
    }


def run(parts, out, **options):
    return ablate(parts, out, ["distortion"], rounds=0, beam=5, **options)


def test_every_leak_is_closed_and_counted(parts, tmp_path):
    """Either side of a pair is enough, in any case and spacing."""
    dev, test, text = parts["dev"], parts["test"], [english for _, english in parts["train"]]
    leaks = [test[0], (test[1][0].replace(" ", "", 1), "other"), ("別", dev[0][1].upper())]
    leaking = parts | {"train": parts["train"] + leaks, "dev": dev + test[2:4]}
    leaking_text = text + [english for _, english in test + dev[:5]]
    clean = run(parts, tmp_path / "clean", lm_text=text)
    closed = run(leaking, tmp_path / "closed", lm_text=leaking_text)
    assert closed.systems[0].lines == clean.systems[0].lines
    assert closed.systems[0].dev_bleu == clean.systems[0].dev_bleu
    assert (clean.overlap, closed.overlap) == ({}, {"train": 3, "dev": 2, "lm_text": 35})
    for name in ("report.html", "results.tex"):
        assert " 3 training pairs that share a sentence" in (closed.folder / name).read_text()
    kept = run(leaking, tmp_path / "kept", lm_text=leaking_text, keep_overlap=True)
    assert kept.systems[0].bleu > clean.systems[0].bleu + 3
    assert "Kept: 3 training pairs" in str(kept)
    assert "--keep-overlap" in kept.signature.command


@pytest.mark.parametrize(
    ("part", "cause"), [("train", "none is left to train on"), ("dev", "tuned on what they are")]
)
def test_a_part_that_is_all_test_is_refused(parts, tmp_path, part, cause):
    with pytest.raises(ReorderkitError, match=f"{cause}.*--keep-overlap"):
        run(parts | {part: parts["test"]}, tmp_path)


def test_links_stay_with_their_pairs(parts, tmp_path):
    links = list(reorderkit.align(parts["train"]))
    clean = run(parts, tmp_path / "clean", alignment=links)
    leaking = parts | {"train": parts["test"][:1] + parts["train"]}
    closed = run(leaking, tmp_path / "closed", alignment=["0-0", *links])
    assert closed.systems[0].lines == clean.systems[0].lines


def test_classify_does_not_learn_from_its_last_tenth(parts):
    pairs = parts["train"][:320] + parts["train"][360:] * 2
    spec = "lexicalized_msd"
    (closed,) = reorderkit.classify(pairs, systems=spec)
    (kept,) = reorderkit.classify(pairs, systems=spec, keep_overlap=True)
    assert closed.overlap == kept.overlap == 40
    assert closed.error > kept.error


def test_tune_leaves_out_what_the_model_was_trained_on(parts, caplog):
    def tuned(pairs, **options):
        model = reorderkit.train(parts["train"], system="distortion", tune=False, beam=5)
        return reorderkit.tune(model, pairs, rounds=0, **options).bleu

    assert tuned(parts["dev"] + parts["train"][:50]) == tuned(parts["dev"])
    assert "left out 50 of 80 sentences that the model was trained on" in caplog.text
    assert tuned(parts["train"][:50], keep_overlap=True) > tuned(parts["dev"])
    with pytest.raises(ReorderkitError, match="trained on every sentence"):
        tuned(parts["train"][:50])
