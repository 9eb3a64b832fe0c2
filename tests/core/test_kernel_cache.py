import importlib
import os
import pkgutil
import subprocess
import sys
from importlib.metadata import entry_points
from unittest import mock

import numba
import numpy as np
import pytest
from numba.extending import is_jitted

import reorderkit
import reorderkit_core
from reorderkit.analysis.oracle import GuidedDecoder
from reorderkit.search.chart.cky import search_chart
from reorderkit.search.decoder import Decoder
from reorderkit.search.kbest import best_derivations
from reorderkit.search.layout import lay_out
from reorderkit.search.ngram_counts import ngram_statistics
from reorderkit.search.sidetracks import best_sidetracks
from reorderkit.search.stack.beam import search_stacks
from reorderkit.search.stack.search import prepare_search
from reorderkit.search.warm_up import warm_up, warm_up_readers
from reorderkit.systems.specs import parse_system
from reorderkit.tuning.bleu import bleu_statistics_of
from reorderkit_core.numeric.fingerprints import fingerprint
from reorderkit_core.numeric.kernel_cache import KernelCache
from samples import random_pairs, train_on

INNER = "from reorderkit_core import inlined\n@inlined\ndef inner():\n    return {}\n"
OUTER = """
from reorderkit_core import kernel
from reorderkit_inner import inner
@kernel
def outer():
    return inner()
"""
SCRIPT = "from reorderkit_outer import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def run(tmp_path):
    """The kernel's value and whether it came from the cache, and what was printed as errors."""
    (tmp_path / "reorderkit_outer.py").write_text(OUTER)

    def value_and_hits(value=1):
        (tmp_path / "reorderkit_inner.py").write_text(INNER.format(value))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", SCRIPT]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, text=True, capture_output=True
        )
        return done.stdout.strip(), done.stderr

    return value_and_hits


def test_a_change_in_an_imported_file_is_noticed(run):
    assert [run(1), run(1), run(2)] == [("1 0", ""), ("1 1", ""), ("2 0", "")]


HELPER = """
import enum, typing, numpy as np
from reorderkit_core import inlined
NUMBER, ARRAY = {n}, np.array([0] * 2000 + [{n}] + [0] * 2000)
Level = enum.IntEnum("Level", dict(TOP={n}))
Pair = typing.NamedTuple("Pair", [("a", int), ("b", int)][:: 1 if {n} == 1 else -1])
@inlined
def helper():
    return {n}
"""
MIDDLE = """
import numba
from reorderkit_core import compiled, inlined
import edited
from edited import NUMBER, helper
@inlined
def through():
    return helper()
@inlined
def by_default(number=NUMBER):
    return number
@inlined
def read(module):
    return module.NUMBER
def closing(number):
    return inlined(lambda: number)
closure, jitted = closing(NUMBER), numba.njit(lambda: NUMBER)
callback = compiled(lambda: NUMBER)
"""
EXTENSION = """
import numba.extending, edited
def stub(): ...
@numba.extending.overload(stub)
def implementation():
    {}
    return lambda: NUMBER
"""
PLUGIN = """
from reorderkit_core import Description, hookimpl, kernel
{imports}
class Plugin:
    @hookimpl
    def describe(self):
        return Description(name="plugin", summary="")
"""
WAYS = {
    "module": "edited.helper()",
    "function": "helper()",
    "relative": "relative()",
    "package": "package.inner.helper()",
    "helpers_helper": "middle.through()",
    "constant": "NUMBER",
    "array": "ARRAY[2000]",
    "attribute": "middle.edited.NUMBER",
    "computed": "COMPUTED",
    "data_file": "READ",
    "default": "middle.by_default()",
    "passed_module": "middle.read(edited)",
    "closure": "middle.closure()",
    "njit": "middle.jitted()",
    "compiled": "middle.callback()",
    "enumeration": "edited.Level.TOP.value",
    "fields": "edited.Pair(1, 2).a",
    "argument": "pair.a",
    "comprehension": "[NUMBER for _ in range(1)][0]",
}
IMPORTS = """
import pathlib, edited, middle, package.inner
from edited import ARRAY, NUMBER, helper
from .edited import helper as relative
COMPUTED, READ = int(str(NUMBER)), int(pathlib.Path("number.txt").read_text())
"""
RUN_ALL = """
import sys, reorderkit
module = sys.modules[reorderkit.load_plugin_file("plugin.py")[0].__module__]
import edited
for name in sys.argv[1:]:
    function = getattr(module, f"by_{name}")
    value = function(edited.Pair(1, 2) if name == "argument" else 0)
    print(name, value, len(function.stats.cache_hits))
"""


def values_and_hits(folder, imports, ways, number):
    """Of a plugin file's kernels, once the files beside it hold this number."""
    kernels = [f"@kernel\ndef by_{name}(pair):\n    return {ways[name]}" for name in ways]
    (folder / "package").mkdir(exist_ok=True)
    for name, text in {
        "plugin.py": PLUGIN.format(imports=imports) + "\n".join(kernels),
        "middle.py": MIDDLE,
        "edited.py": HELPER.format(n=number),
        "package/__init__.py": "",
        "package/inner.py": HELPER.format(n=number),
        "number.txt": str(number),
    }.items():
        (folder / name).write_text(text)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", "-c", RUN_ALL, *ways]
    output = subprocess.check_output(command, cwd=folder, env=environment, text=True)
    return {name: (int(n), int(hits)) for name, n, hits in map(str.split, output.splitlines())}


def test_an_edit_beside_a_plugin_counts_however_it_is_reached(tmp_path):
    for number, hits in [(1, 0), (1, 1), (2, 0)]:
        found = values_and_hits(tmp_path, IMPORTS, WAYS, number)
        assert found == dict.fromkeys(WAYS, (number, hits))


@pytest.mark.parametrize(
    ("line", "is_kept"),
    [("NUMBER = edited.NUMBER", True), ("from edited import NUMBER", False)],
    ids=["global", "late import"],
)
def test_an_edit_behind_an_overload_counts(tmp_path, line, is_kept):
    (tmp_path / "extension.py").write_text(EXTENSION.format(line))
    for number, hits in [(1, 0), (1, is_kept), (2, 0)]:
        found = values_and_hits(tmp_path, "import extension", {"stub": "extension.stub()"}, number)
        assert found == {"stub": (number, hits)}


def test_every_kernel_of_the_product_can_be_kept():
    packages = [reorderkit, reorderkit_core]
    packages += [sys.modules[entry.load().__module__] for entry in entry_points(group="reorderkit")]
    caches = [
        value._cache
        for package in packages
        for module in pkgutil.walk_packages(
            getattr(package, "__path__", []), f"{package.__name__}."
        )
        if not module.name.endswith("__main__")
        for value in vars(importlib.import_module(module.name)).values()
        if is_jitted(value) and isinstance(value._cache, KernelCache)
    ]
    assert len({fingerprint(cache.function) for cache in caches}) > 50


def test_damaged_code_is_compiled_again_and_mended(run, tmp_path):
    run()
    (path,) = (tmp_path / "cache").glob("*/outer-*")
    whole = path.read_bytes()
    at = whole.index(b"ELF") + 100 if b"ELF" in whole else len(whole) // 2
    for damaged in (b"", whole[:-9], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
        path.write_bytes(damaged)
        assert run() == ("1 0", "")
    assert run() == ("1 1", "")


def test_a_cache_that_cannot_be_written_costs_a_warning(run, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    output, errors = run()
    assert output == "1 0"
    assert errors.startswith(f"compiled code cannot be kept in {tmp_path / 'cache'} (Not a dir")


@pytest.mark.parametrize(
    ("system", "kernel"), [("hierarchical", search_stacks), ("hpb_ext", search_chart)]
)
def test_a_rehearsal_compiles_just_what_a_model_needs(tmp_path, system, kernel):
    warm_up(parse_system(system).search)
    compiled = list(kernel.signatures)
    reorderkit.translate(train_on(random_pairs(0, 9), tmp_path, system=system), "f0 f1")
    assert kernel.signatures == compiled
    assert len(compiled) <= 1 + (kernel is search_stacks)  # With classifiers and callbacks, too.


def test_the_readers_are_compiled_for_the_forests_that_a_search_gives(model, monkeypatch):
    """A kernel that got other types would compile again, and the wait would be for nothing."""
    kernels = best_sidetracks, best_derivations, lay_out, ngram_statistics
    given = {kernel: set() for kernel in kernels}
    for kernel in kernels:

        def noting(*arguments, kernel=kernel):
            given[kernel].add(tuple(map(numba.typeof, arguments)))
            return kernel(*arguments)

        for module in ("search.warm_up", "search.decoder", "tuning.bleu"):
            monkeypatch.setattr(f"reorderkit.{module}.{kernel.__name__}", noting, raising=False)
    warm_up_readers()
    decoder = Decoder(reorderkit.load(model))
    for sidetracks in (True, False):
        bleu_statistics_of(
            decoder.decode("本 を 買った 。", 5, sidetracks=sidetracks).target, ["a book"]
        )
    assert [len(types) for types in given.values()] == [1, 1, 1, 1]


def test_the_oracle_needs_no_second_form_of_the_stack_search(model):
    decoder = GuidedDecoder(reorderkit.load(model), {("本", "を"): [np.array([1, 0])]})
    task = decoder.prepare(["本", "を"], None)
    assert task.scoring.spans.plugins == ("oracle",)
    with mock.patch("reorderkit.search.stack.search.search_stacks") as kernel:
        prepare_search(task, False)()
    assert kernel.call_args.args[3].stateful is None
