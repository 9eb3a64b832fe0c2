"""Settings after @."""

import collections

import pytest

import reorderkit
from experiments import Noted
from reorderkit import ReorderkitError
from reorderkit.experiment.variants import parse_variant
from reorderkit.training import steps as training
from reorderkit.training.reordering import fitting
from samples import contents, lines_of, write

SYSTEM = "zens_ney:layers=class"


@pytest.mark.parametrize(
    ("spec", "system", "changes"),
    [
        (
            "distortion@distortion-limit=-1,lm-order=5",
            "distortion",
            {"distortion_limit": -1, "lm_order": 5},
        ),
        (
            "chart/flat:p=0.9@drop-unknown,threshold=0.1",
            "chart/flat:p=0.9",
            {"drop_unknown": True, "threshold": 0.1},
        ),
        (
            "none@lm_text=a/b@c.txt,d.txt,optimizer=mert",
            "none",
            {"lm_text": ("a/b@c.txt", "d.txt"), "optimizer": "mert"},
        ),
        ("noted:note=me@home", "noted:note=me@home", {}),
        ("noted:note=me@home@beam=3", "noted:note=me@home", {"beam": 3}),
    ],
)
def test_parsing(spec, system, changes):
    reorderkit.register(Noted)
    variant = parse_variant(spec)
    assert (variant.system.spec(), variant.changes) == (system, changes)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("distortion@lm-ordr=3", "Did you mean 'lm-order'"),
        ("flat:p=0.9@bem=3", "Did you mean 'beam'"),
        ("flatt@beam=3", "Did you mean 'flat'"),
        ("distortion@", "there is no setting ''"),
        ("distortion@beam", "'beam' needs a value"),
        ("distortion@beam=", "'beam' needs a value"),
        ("distortion@beam=wide", "setting 'beam': 'wide' is not valid"),
        ("distortion@beam=3+flat", "setting 'beam': '3.flat' is not valid"),
        ("distortion@beam=3,4", "'4' is left over"),
        ("distortion@beam=3,beam=4", "set twice"),
        ("distortion@lm-order=9", "'distortion@lm-order=9': lm-order must be from 1 to 6"),
        ("distortion@tokenize", "changes the test set"),
        ("distortion@lm=gone.arpa", "gone.arpa: no such file"),
        ("distortion@max-words=2", "the limit is 2"),
    ],
)
def test_a_mistake_is_named_before_any_work(corpus, tmp_path, spec, message):
    with pytest.raises(ReorderkitError, match=message):
        reorderkit.ablate(corpus, "ja", "en", tmp_path / "out", systems=["none", spec])
    assert not (tmp_path / "out").exists()


def test_each_gives_the_model_of_its_flag_and_shared_work_is_done_once(
    corpus, tmp_path, monkeypatch
):
    more = write(tmp_path / "more", ["quite new words", *lines_of(corpus / "dev.en")])
    changes = [
        {},
        {"lm_order": 2},
        {"phrase_length": 2},
        {"distortion_limit": 1},
        {"lm_text": more},
        {"max_length": 12},
        {"lm_order": 4, "distortion_limit": 5},  # As all have it.
    ]
    specs = [
        SYSTEM + "@" * bool(settings) + ",".join(f"{k}={v}" for k, v in settings.items())
        for settings in changes
    ]
    calls = collections.Counter()

    def count(module, name):
        real = getattr(module, name)
        monkeypatch.setattr(
            module, name, lambda *arguments: calls.update([name]) or real(*arguments)
        )

    count(training.aligner, "align")
    for name in ("build_table", "build_automaton"):
        count(training, name)
    count(fitting, "count_events")
    common = {"rounds": 1, "beam": 10, "distortion_limit": 5, "word_classes": 5}
    results = reorderkit.ablate(corpus, "ja", "en", tmp_path / "out", systems=specs, **common)
    assert calls == {"align": 2, "build_table": 3, "build_automaton": 4, "count_events": 3}
    assert [row.system for row in results.systems] == specs
    assert results.systems[-1].model == results.systems[0].model

    for row, change in list(zip(results.systems, changes, strict=True))[1:-1]:
        alone = reorderkit.ablate(
            corpus, "ja", "en", tmp_path / "alone", systems=SYSTEM, **common | change
        )
        wanted = contents(alone.folder / alone.systems[0].model)
        assert contents(results.folder / row.model) == wanted


def test_train_takes_the_same_spec(corpus, tmp_path):
    sides = corpus / "train.ja", corpus / "train.en"
    model = reorderkit.train(
        *sides, tmp_path, system="distortion@lm-order=2,beam=7", beam=9, tune=False
    )
    assert (model.tables.lm.models["order"].tolist(), model.settings.beam) == ([2], 7)
    with pytest.raises(ReorderkitError, match="takes no settings after @"):
        reorderkit.classify(corpus, "ja", "en", ["mebtg@phrase-length=2"])
