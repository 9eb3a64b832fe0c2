"""A program that follows the manual of release 0.3.0 keeps working."""

import json
from pathlib import Path

import pytest

import reorderkit
from released.surface import surface
from reorderkit.testing import check_plugin
from reorderkit_core import Description, MergeClassifier, hookimpl
from samples import random_pairs, train_on, unpack_stored

FOLDER = Path(__file__).with_name("released")


@pytest.fixture(scope="module")
def released():
    return json.loads((FOLDER / "surface.json").read_text())


@pytest.fixture(scope="module")
def current():
    return surface()


def takes_every_call(old, new):
    """Positions and names stay, no default goes, and whatever is new has one."""
    old, new = ([parameter for parameter in text.split(" | ") if parameter] for text in (old, new))

    def by_name(listed):
        return {
            parameter.removeprefix("*, ").rstrip("="): parameter.endswith("=")
            for parameter in listed
        }

    def positions(listed):
        return [parameter.rstrip("=") for parameter in listed if not parameter.startswith("*")]

    before, now = by_name(old), by_name(new)
    return (
        positions(new)[: len(positions(old))] == positions(old)
        and all(name in now and now[name] >= optional for name, optional in before.items())
        and all(now[name] or name.startswith("*") for name in now.keys() - before.keys())
    )


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("a | b= | *, c=", True),
        ("a= | b= | c= | *, d= | **e", True),
        ("b= | a | *, c=", False),
        ("a | b | *, c=", False),
        ("a | *, b= | *, c=", False),
        ("a | b=", False),
        ("a | b= | *, c= | *, d", False),
    ],
)
def test_a_changed_signature_is_noticed(new, fits):
    assert takes_every_call("a | b= | *, c=", new) == fits


def test_names_and_their_keywords(released, current):
    assert released["names"].keys() - current["names"].keys() == set()
    broken = {
        name: (old, current["names"][name])
        for name, old in released["names"].items()
        if old is not None and not takes_every_call(old, current["names"][name])
    }
    assert broken == {}


def test_commands_and_flags(released, current):
    commands = {flag.split()[0] for flag in released["flags"]}
    for flag, kind in released["flags"].items():
        assert current["flags"].get(flag) in (kind, kind.removesuffix(" required")), flag
    for flag in current["flags"].keys() - released["flags"].keys():
        assert flag.split()[0] not in commands or "required" not in current["flags"][flag], flag


def test_plugins_and_their_options(released, current):
    assert {*released["options"]} - {*current["options"]} == set()


def test_every_setting_is_still_a_keyword_and_every_result_a_key(released, corpus, tmp_path):
    kinds = "TrainingSettings", "TuningSettings", "SearchSettings", "Resources"
    settings = {
        name: getattr(getattr(reorderkit, kind)(), name)
        for kind in kinds
        for name in released["names"][f"reorderkit.{kind}"].replace("*, ", "").split("= | ")
        for name in [name.rstrip("=")]
    }
    reorderkit.ablate(corpus, "ja", "en", tmp_path, systems="none", **settings | {"rounds": 0})
    old, new = (
        json.loads((folder / "results.json").read_text())
        for folder in (unpack_stored(1, tmp_path / "old"), tmp_path)
    )
    assert old.keys() <= new.keys()
    assert old["systems"][0].keys() <= new["systems"][0].keys()
    assert old["signature"].keys() <= new["signature"].keys()


@pytest.mark.parametrize("name", ["clauses", "endings", "naive_bayes", "ulam"])
def test_the_example_plugins_as_they_were(name):
    reorderkit.load_plugin_file(FOLDER / f"examples/reorderkit_{name}.py")
    checks = check_plugin(name)
    assert len(checks) > 2
    assert [check for check in checks if check.fault] == []


def test_a_model_keeps_the_defaults_of_a_plugin_that_it_builds_on(tmp_path):
    base = ("mebtg:boundary=first,blocks=paper,cutoff=0",)  # The released defaults, spelled out.

    @reorderkit.register
    class Borrower:
        @hookimpl
        def describe(self):
            return Description(name="borrower", summary="", searches=("chart",), builds_on=base)

        @hookimpl
        def integrate(self, models):
            return [MergeClassifier(models["mebtg.order"])]

    before = reorderkit.nbest(
        train_on(random_pairs(0, 30), tmp_path, system="borrower"), "f1 f2", 9
    )
    base = ("mebtg:cutoff=0",)
    assert reorderkit.nbest(tmp_path / "model", "f1 f2", 9) == before
