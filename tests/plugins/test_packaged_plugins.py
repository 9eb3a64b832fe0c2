"""Plugins as strangers ship them, and the engine without those that it ships itself."""

import os
import re
import subprocess
import sys
from importlib import metadata

import pytest

import reorderkit
from reorderkit import ReorderkitError, defaults
from reorderkit.experiment.default_rows import rows_named
from reorderkit.systems import registry
from samples import ROOT, lines_of, random_pairs, run, train_on

BUILT_IN = sorted(path.name for path in (ROOT / "plugins").iterdir())


def installed(package, site):
    """An environment in which the package is installed too."""
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps"]
    subprocess.run([*pip, "--no-build-isolation", "--target", site, package], check=True)
    return os.environ | {"PYTHONPATH": str(site)}


@pytest.mark.parametrize(
    ("name", "system"),
    [
        ("endings", "mebtg+endings"),
        ("naive_bayes", "naive_bayes"),
        ("clauses", "distortion+clauses"),
        ("rules", "distortion+rules:order=verb<object"),
    ],
)
def test_an_example_is_installed_checked_and_compared(testable_corpus, tmp_path, name, system):
    assert len(lines_of(ROOT / f"examples/{name}/reorderkit_{name}.py")) < 80
    env = installed(ROOT / "examples" / name, tmp_path / "site")
    checked = run("plugins", name, "--check", env=env)
    assert checked.returncode == 0, checked.stdout + checked.stderr
    flags = ["--source=ja", "--target=en", "--system=monotone", f"--system={system}", "--rounds=1"]
    flags += ["--beam=10", "--no-oracle"]
    compared = run("ablate", testable_corpus, *flags, "--out", tmp_path / "out", env=env)
    assert f"{system} beats monotone" in compared.stdout, compared.stderr


def test_a_new_plugin_installs_and_passes_its_own_test(tmp_path):
    assert run("new-plugin", "my-model", cwd=tmp_path).returncode == 0
    env = installed(tmp_path / "my-model", tmp_path / "site")
    assert "my_model" in run("plugins", env=env).stdout
    command = [sys.executable, "-m", "pytest", "-q"]
    done = subprocess.run(command, cwd=tmp_path / "my-model", env=env, capture_output=True)
    assert b"1 passed" in done.stdout


@pytest.mark.parametrize(
    ("name", "message"), [("flat", "already installed"), ("2x", "cannot name"), ("full", "holds")]
)
def test_a_new_plugin_is_refused(tmp_path, name, message):
    (tmp_path / "full/work").mkdir(parents=True)
    with pytest.raises(ReorderkitError, match=message):
        reorderkit.new_plugin(tmp_path / name)


@pytest.mark.parametrize("removed", BUILT_IN)
def test_all_else_works_without_a_built_in_plugin(tmp_path, monkeypatch, removed):
    def entry_points(**selection):
        found = metadata.entry_points(**selection)
        return metadata.EntryPoints(point for point in found if point.name != removed)

    monkeypatch.setattr(registry, "entry_points", entry_points)
    assert {one.name for one in reorderkit.plugins() if not one.error} == {*BUILT_IN} - {removed}
    systems = [row.spec for row in rows_named(defaults.COMPARED)]
    assert len(systems) >= (6 if removed == "distortion" else 9)
    assert not any(removed in re.split("[+:@]", spec) for spec in systems)
    assert systems[-1].endswith("@class-lm=7")
    changed = [
        spec.replace("neural_order:", "neural_order:epochs=1,")
        for spec in systems[-1:]
        if spec not in defaults.SYSTEMS.values()
    ]
    for system in (None, *changed, "hpb_ext:glue=btg" if removed == "mebtg" else "none"):
        assert (
            reorderkit.translate(train_on(random_pairs(0, 9), tmp_path, system=system), "x") == "x"
        )


def test_only_the_defaults_name_a_plugin():
    # `hierarchical` is also a rule for orientations, and `flat` and `distortion` are plain words.
    name = re.compile(
        rf"""\b({"|".join(n for n in BUILT_IN if "_" in n)}|mebtg)\b|["'](flat|distortion)["'+:]"""
    )
    sources = [*(ROOT / "core").rglob("*.py"), *(ROOT / "engine").rglob("*.py")]
    naming = {path.name for path in sources if name.search(path.read_text(encoding="utf-8"))}
    assert naming == {"defaults.py"}
