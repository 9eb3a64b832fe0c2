import itertools

import numpy as np
import pytest

import reorderkit
from reorderkit_core import Callback, Description, PluginError, compiled, hookimpl
from samples import NO_PRUNING, random_pairs, train_on


def climbs(first, second, joined, values, data):
    """The state is the first two and the last two source positions. It counts rising triples."""
    values[0] = data[0] * (0 <= first[2] < first[3] < second[0])
    values[0] += data[0] * (first[3] < second[0] < second[1])
    values[1] = 1
    joined[0], joined[1] = first[0], first[1] if first[1] >= 0 else second[0]
    joined[2], joined[3] = second[2] if second[2] >= 0 else first[3], second[3]


COMPILED = compiled(climbs)


def register(join, start=None, name="climbs", data=None):
    def integrate(self, sentence):
        starts = sentence.options.source_start
        states = np.column_stack([starts, -np.ones((len(starts), 2), int), starts])
        given = np.array([2.0]) if data is None else data
        return [Callback({"triples": 0.7, "joins": -0.1}, join, states, given, start)]

    hooks = {"describe": lambda self: Description(name=name, summary=""), "integrate": integrate}
    reorderkit.register(type(name, (), {key: hookimpl(hook) for key, hook in hooks.items()}))


@pytest.mark.parametrize("search", ["stack", "chart"])
@pytest.mark.parametrize("join", [climbs, COMPILED], ids=["plain", "compiled"])
def test_every_derivation_gets_the_value_of_its_order(tmp_path, search, join):
    register(join)
    register(COMPILED, start=[99, -1, -1, 99], name="opened")
    system = f"{search}/climbs+distortion+opened"
    model = train_on(random_pairs(0, 9), tmp_path, system=system, lm_order=1, distortion_limit=-1)
    found = reorderkit.nbest(model, "v w x y z", 1000, **NO_PRUNING)
    assert len({one.text for one in found}) == {"stack": 120, "chart": 90}[search]
    for one in found:
        words = one.text.split()
        wanted = 2 * sum(a < b < c for a, b, c in zip(words, words[1:], words[2:], strict=False))
        assert (one.features["climbs.triples"], one.features["climbs.joins"]) == (wanted, 4)
        assert (one.features["opened.triples"], one.features["opened.joins"]) == (wanted, 5)
        total = np.dot(list(one.features.values()), model.weight_vector)
        assert one.score == pytest.approx(total - 500)
    assert all(a.score >= b.score for a, b in itertools.pairwise(found))


def not_a_number(first, second, joined, values, data):
    values[0] = np.nan


@pytest.mark.parametrize("search", ["stack", "chart"])
@pytest.mark.parametrize(
    ("join", "message"),
    [
        (lambda first, *_: first[9], "its callback raised IndexError"),
        (not_a_number, "its callback gave NaN"),
        ("text", "`join` must be a plain function"),
    ],
)
def test_a_fault_names_the_plugin(tmp_path, search, join, message):
    register(join)
    with pytest.raises(PluginError, match=f"plugin 'climbs', hook integrate: {message}"):
        reorderkit.translate(
            train_on(random_pairs(0, 5), tmp_path, system=f"{search}/climbs"), "x y"
        )


def test_a_compiled_exception_is_reported_with_its_line(tmp_path):
    @compiled
    def join(first, second, joined, values, data):
        if second[0] == 1:
            raise KeyError("no such thing")

    register(join)
    model = train_on(random_pairs(0, 5), tmp_path, system="climbs")
    with pytest.raises(PluginError, match=r"raised KeyError: 'no such thing' .*test_callbacks.py"):
        reorderkit.translate(model, "x y")


def like_arrays(first, second, joined, values, data):
    values[0] = first[-1] + len(second) + second[1:3].sum() + first[0] * 2**40 // 2**40
    values[1] = data[0] % 10
    joined[:] = second


@pytest.mark.parametrize("join", [like_arrays, compiled(like_arrays)])
def test_arguments_are_arrays_and_integers_stay_whole(tmp_path, join):
    register(join, data=np.array([10**18 + 3]))
    model = train_on(random_pairs(0, 5), tmp_path, system="climbs", distortion_limit=0)
    (found,) = reorderkit.nbest(model, "x y", 1)
    assert list(found.features.values())[:2] == [2, 3]
