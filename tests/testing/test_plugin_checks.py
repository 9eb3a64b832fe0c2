import itertools
import textwrap

import attrs
import numpy as np
import pytest

import reorderkit
from reorderkit import ReorderkitError
from reorderkit.systems import registry
from reorderkit.testing import check_plugin
from reorderkit_core import Callback, Description, Estimator, MergeTable, hookimpl
from samples import run, write
from specimens import FILE

BUILT_IN = [
    "flat:p=estimate",
    "distortion",
    "lexicalized_msd",
    "mebtg",
    "zens_ney:classes=4",
    "reordering_graph",
    "reordering_graph:rule=hierarchical",
    "hierarchical:syntax=true",
    "hpb_ext",
    "hpb_ext:glue=serial",
    "osm",
    "sparse_reordering",
    "bracketing",
    "learned_distortion:future=true",
    "constraints:cost=2",
    "transformer:size=8,layers=1,epochs=1",
]


@pytest.mark.parametrize("spec", BUILT_IN)
def test_the_built_in_plugins_pass(spec):
    checks = check_plugin(spec)
    assert len(checks) >= 5
    assert [check for check in checks if check.fault] == []


@attrs.define(eq=False, slots=False)
class Shares(Estimator):
    shares: np.ndarray
    power = 1

    def log_probabilities(self, features):
        powers = self.shares**self.power
        return np.tile(np.log(powers / powers.sum()), (len(features), 1))


@attrs.define(eq=False, slots=False)
class Counts(Shares):
    def log_probabilities(self, features):
        return np.tile(np.log(self.shares), (len(features), 1))


class Sound:
    @hookimpl
    def describe(self):
        return Description(
            name="mine", summary="", searches=("chart",), estimators=(Shares, Counts)
        )

    @hookimpl
    def extract_examples(self, batch):
        return registry.load_plugin("mebtg").instance.extract_examples(batch)

    @hookimpl
    def score_orientations(self, events):
        return Shares(events.counts.sum(axis=0) + 1)

    @hookimpl
    def integrate(self, sentence, models):
        both = self.both(models["order"].estimator.log_probabilities(np.zeros((1, 0)))[0])
        return [
            MergeTable({"x": 1.0}, np.tile(both, (len(sentence.merges().start), 1))[:, :, None])
        ]

    def both(self, values):
        return values


class WrongShape(Sound):
    def both(self, values):
        return values[:1]


class Unnormalised(Sound):
    @hookimpl
    def score_orientations(self, events):
        return Counts(events.counts.sum(axis=0) + 1)


class Forgetful(Sound):
    @hookimpl
    def score_orientations(self, events):
        estimator = super().score_orientations(events)
        estimator.power = 2  # Not a field, so it is not stored.
        return estimator


class Reversed(Sound):
    def both(self, values):
        return values[::-1]


class Deaf(Sound):
    def both(self, values):
        return values * 0


class Misnamed(Sound):
    @hookimpl
    def generate_features(self, model):
        return [()] if model == "its_old_name" else []


class HiddenState(Sound):
    @hookimpl
    def extract_examples(self):
        return []

    @hookimpl
    def integrate(self, sentence, models):
        calls = itertools.count()

        def join(first, second, joined, values, data):
            values[0] = next(calls) % 2

        return [Callback({"x": 1.0}, join, np.zeros((len(sentence.options), 1), int))]


@pytest.mark.parametrize(
    ("plugin", "failing"),
    [
        (Sound, []),
        (WrongShape, ["shapes fit"]),
        (Unnormalised, ["probabilities sum to one"]),
        (Forgetful, ["saving and loading change nothing"]),
        (Reversed, ["training and decoding agree"]),
        (Deaf, ["training and decoding agree"]),
        (Misnamed, ["training and decoding agree"]),
        (HiddenState, ["the declared state loses nothing"]),
    ],
)
def test_each_check_fails_on_its_own_kind_of_fault(plugin, failing):
    reorderkit.register(plugin)
    assert [check.name for check in check_plugin("mine") if check.fault] == failing


def test_a_plugin_in_a_file_serves_every_command(corpus, tmp_path):
    file = write(tmp_path / "mine.py", [textwrap.dedent(FILE)])
    assert "From a file." in run("plugins", "--plugin", file).stdout
    assert run("plugins", "mine", "--check", "--plugin", file).returncode == 0
    failed = run("plugins", "mine:shape=2", "--check", "--plugin", file)
    assert (failed.returncode, failed.stdout.split()[0]) == (1, "FAILED")
    sides, model = (corpus / "dev.ja", corpus / "dev.en"), tmp_path / "m"
    run("train", *sides, "--out", model, "--system", "mine", "--plugin", file)
    assert run("translate", model, "--plugin", file, input="x y").stdout == "y x\n"
    assert "mine: far = 2; score +18.00" in run("explain", model, "x y", "--plugin", file).stdout
    write(file, [textwrap.dedent(FILE).replace("9.0", "8.0")])
    assert "has changed since" in run("translate", model, "--plugin", file, input="x").stderr
    assert "Load plugins from this file" in run("translate", "--help").stdout
    assert "no plugin 'mine' is installed" in run("translate", model, input="x").stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("import attrs", "import nothing", r"mine.py fails to import: ModuleNotFound.*line 2\)"),
        ("class Mine:", "class Mine", "fails to import: SyntaxError"),
        ("@attrs.frozen", "", "needs @attrs.frozen"),
        ("def describe", "def tell", "defines no plugin"),
        ('name="mine"', 'name="flat"', "two plugins are called 'flat'"),
        ('name="mine"', 'name="my model"', "a name has small letters"),
        ("@hookimpl\n    def integrate", "def integrate", "hook integrate: .*lacks the decorator"),
        ("self, sentence", "self, words", "does not fit the hooks"),
    ],
)
def test_a_faulty_file(tmp_path, old, new, message):
    file = write(tmp_path / "mine.py", [textwrap.dedent(FILE).replace(old, new)])
    with pytest.raises(ReorderkitError, match=message):
        reorderkit.load_plugin_file(file)


def test_a_registered_object_sets_the_defaults(tmp_path):
    (kind,) = reorderkit.load_plugin_file(write(tmp_path / "mine.py", [textwrap.dedent(FILE)]))
    reorderkit.register(kind(shape=3))
    assert reorderkit.plugins("mine")[0].options[0].default == "3"
    assert not any(check.fault for check in check_plugin("mine:shape=1"))
