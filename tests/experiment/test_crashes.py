import os
import random
import shutil
import signal
import subprocess
import textwrap
import time

import pytest

import reorderkit
from experiments import outcome
from reorderkit import ReorderkitError
from reorderkit.training import steps as training
from reorderkit.tuning import rounds, xbleu
from reorderkit.tuning import steps as tuning
from samples import COMMAND, contents, run, write
from specimens import FILE


def test_killed_twenty_times_it_ends_like_an_undisturbed_run(corpus, tmp_path):
    command = [
        "ablate",
        corpus,
        "--source=ja",
        "--target=en",
        "--rounds=3",
        "--runs=2",
        "--beam=20",
    ]
    command += ["--system=distortion", "--system=distortion+lexicalized_msd"]
    command += ["--system=mebtg@optimizer=mira,beam=10", "--out"]
    assert run(*command, tmp_path / "whole").returncode == 0
    rng, kills, out = random.Random(0), 0, tmp_path / "killed"
    while kills < 20:
        arguments = [*COMMAND, *map(str, command), out]
        with subprocess.Popen(
            arguments, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
        ) as process:
            # Counting from a line of progress makes the kill fall within the work on any machine.
            for _ in range(rng.randrange(4) if kills > 2 else 1):
                process.stderr.readline()
            time.sleep(rng.uniform(0, 0.15))
            os.killpg(process.pid, signal.SIGKILL)
        kills += process.returncode == -signal.SIGKILL
        if (out / "report.html").exists():
            assert outcome(out) == outcome(tmp_path / "whole")
            shutil.rmtree(out)
    assert run(*command, out).returncode == 0
    assert outcome(out) == outcome(tmp_path / "whole")


def failing(*_, **__):
    raise OSError(28, "No space left on device")


def test_train_goes_on_from_its_last_step(corpus, model, tmp_path, monkeypatch):
    arguments = corpus / "train.ja", corpus / "train.en", tmp_path / "model"
    with monkeypatch.context() as patch:
        patch.setattr("reorderkit.api.train.save_tuned_copy", failing)
        with pytest.raises(OSError, match="No space"):
            reorderkit.train(*arguments, tune=False)
    monkeypatch.setattr(training.aligner, "align", failing)
    monkeypatch.setattr(training, "build_table", failing)
    reorderkit.train(*arguments, tune=False)
    assert contents(tmp_path / "model") == contents(model)
    assert [path.name for path in tmp_path.iterdir()] == ["model"]


def test_tune_goes_on_from_its_last_round(corpus, model, tmp_path, monkeypatch):
    one, two = (shutil.copytree(model, tmp_path / name) for name in ("one", "two"))
    dev = corpus / "dev.ja", corpus / "dev.en"
    reorderkit.tune(one, *dev, rounds=2)
    with monkeypatch.context() as patch:
        patch.setattr(xbleu.TrustRegion, "step", failing)
        with pytest.raises(OSError, match="No space"):
            reorderkit.tune(two, *dev, rounds=2)
    assert contents(two) == contents(model)
    decoders, real = [], rounds.Decoder
    monkeypatch.setattr(
        rounds, "Decoder", lambda decoder: decoders.append(decoder) or real(decoder)
    )
    reorderkit.tune(two, *dev, rounds=2)
    assert (len(decoders), contents(two)) == (2, contents(one))


def test_a_second_run_in_the_folder_is_refused(corpus, tmp_path, monkeypatch):
    def second_run(*_, **__):
        done = run("ablate", corpus, "--source=ja", "--target=en", "--out", tmp_path)
        raise ReorderkitError(done.stderr)

    monkeypatch.setattr(tuning, "tune_model", second_run)
    with pytest.raises(ReorderkitError, match="another run is working on"):
        reorderkit.ablate(corpus, "ja", "en", tmp_path, systems="monotone")


def test_a_changed_plugin_is_noticed(corpus, tmp_path):
    def bleu(text):
        reorderkit.load_plugin_file(write(tmp_path / "mine.py", [textwrap.dedent(text)]))
        found = reorderkit.ablate(corpus, "ja", "en", tmp_path / "out", systems="mine", rounds=0)
        return found.systems[0].bleu

    assert bleu(FILE) < bleu(FILE.replace("9.0", "-0.3"))
