import os
import subprocess
import sys

import pytest

import reorderkit
from reorderkit.search.chart.cky import search_chart
from reorderkit.search.stack.beam import search_stacks
from reorderkit.search.warm_up import rehearse
from reorderkit.systems.specs import parse_system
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
    ("system", "kernel"), [("zens_ney", search_stacks), ("hpb_ext", search_chart)]
)
def test_a_rehearsal_compiles_just_what_a_model_needs(tmp_path, system, kernel):
    rehearse(parse_system(system).search)
    reorderkit.translate(train_on(random_pairs(0, 9), tmp_path, system=system), "f0 f1")
    assert len(kernel.signatures) == 1
