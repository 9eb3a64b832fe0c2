"""One definition gives the keywords, the flags and the settings."""

import re
import subprocess
import sys

import attrs
import pytest
import typer.main

import reorderkit
from reorderkit import keywords
from reorderkit.cli import app
from reorderkit_core import ReorderkitError
from samples import run

COMMANDS = typer.main.get_command(app).commands


def test_the_keywords_are_the_settings():
    groups = reorderkit.TrainingSettings, reorderkit.TuningSettings, reorderkit.SearchSettings
    fields = {
        name for group in (*groups, reorderkit.Resources) for name in attrs.fields_dict(group)
    }
    assert keywords.ForTrain.__annotations__.keys() == fields


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"beam": 0}, "--beam must be at least 1, not 0"),
        ({"beam": 2.5}, "--beam must be a whole number"),
        ({"threshold": float("nan")}, "--threshold must be from 0 to 1"),
        ({"lm_order": 7}, "--lm-order must be from 1 to 6"),
        ({"smoothing": "good"}, "there is no smoothing 'good'"),
        ({"jobs": 0}, "--jobs must be at least 1"),
    ],
)
def test_a_setting_is_held_to_its_bounds(setting, message):
    with pytest.raises(ReorderkitError, match=message):
        reorderkit.train("f", "e", "m", **setting)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: reorderkit.train("f", "e", "m", lm_ordr=3), "no keyword 'lm_ordr'.*'lm_order'"),
        (lambda: reorderkit.train("f", "e", "m", sytem="x"), "Did you mean 'system'"),
        (lambda: reorderkit.train("f", "e", "m", runs=1), r"train\(\) has no keyword 'runs'"),
        (lambda: reorderkit.translate("m", "x", bem=1), "Did you mean 'beam'"),
        (lambda: reorderkit.evaluate("h", "r", sed=1), "Did you mean 'seed'"),
        (lambda: reorderkit.ablate("c", beam="10"), "beam is a number, not '10'"),
    ],
)
def test_a_wrong_keyword_is_named_before_any_file_is_read(call, message):
    with pytest.raises(ReorderkitError, match=message) as caught:
        call()
    assert isinstance(caught.value, TypeError)


def test_mypy_knows_the_keywords(tmp_path):
    calls = [
        'reorderkit.train(["a"], ["b"], beam=5, lm_text=["c d"], memory="1G")',
        'reorderkit.train(["a"], ["b"], bem=5)',
        'reorderkit.ablate("corpus", lm_order="5")',
        'reorderkit.translate("model", ["a"], distortion_limit=3)[0].upper()',
    ]
    (tmp_path / "use.py").write_text("\n".join(["import reorderkit", *calls]))
    large = "torch.*,transformers.*,matplotlib.*,dask.*,distributed.*,rich.*,numba.*,pytest.*"
    (tmp_path / "mypy.ini").write_text(f"[mypy]\n[mypy-{large}]\nfollow_imports = skip\n")
    command = [sys.executable, "-m", "mypy", "use.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert re.findall(r"use.py:(\d+): error", done.stdout) == ["3", "4"], done.stdout


def test_every_command_that_takes_a_language_takes_both_spellings():
    spelled = {
        name: {s for parameter in c.params for s in parameter.opts} for name, c in COMMANDS.items()
    }
    both = {"--source", "--target", "--source-language", "--target-language"}
    taking = {name for name, spellings in spelled.items() if spellings & both}
    assert taking == {
        "ablate",
        "align",
        "classify",
        "preorder-corpus",
        "stats",
        "train",
        "tune",
    } | {"explain", "translate"}
    assert all(both <= spelled[name] for name in taking)


def test_help_starts_with_the_few_flags_that_matter():
    _, *parts = re.split(r"^(\w+):$", run("ablate", "--help").stdout, flags=re.M)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    assert " ".join(sections) == "Arguments Options Rows Input Training Tuning Search Resources"
    first = re.findall(r"^  (?:-h, )?(--[\w-]+)", sections["Options"], re.M)
    assert {"--out", "--system", "--source-language", "--tokenize"} <= {*first}
    assert len(first) <= 7
