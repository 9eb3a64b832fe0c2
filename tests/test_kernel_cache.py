import os
import subprocess
import sys

INNER = "from reorderkit_core import inlined\n@inlined\ndef inner():\n    return {}\n"
OUTER = """
from reorderkit_core import kernel
from reorderkit_inner import inner
@kernel
def outer():
    return inner()
"""
SCRIPT = "from reorderkit_outer import outer; print(outer(), len(outer.stats.cache_hits))"


def test_a_change_in_an_imported_file_is_noticed(tmp_path):
    (tmp_path / "reorderkit_outer.py").write_text(OUTER)

    def value_and_hits(value):
        (tmp_path / "reorderkit_inner.py").write_text(INNER.format(value))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", SCRIPT]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert value_and_hits(1) == ["1", "0"]
    assert value_and_hits(1) == ["1", "1"]
    assert value_and_hits(2) == ["2", "0"]
