import ast
import itertools
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from samples import ROOT


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [extra for name, extra in project["optional-dependencies"].items() if name != "dev"]
    listed = itertools.chain(project["dependencies"], *extras)
    declared = {name for requirement in listed for name in re.findall(r"[a-z][\w-]*", requirement)}
    imported = set()
    for path in (p for top in ("core", "engine", "plugins") for p in (ROOT / top).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = (
                    [node.module]
                    if isinstance(node, ast.ImportFrom)
                    else [n.name for n in node.names]
                )
                imported |= {name.partition(".")[0] for name in names}
    libraries = {n for n in imported - sys.stdlib_module_names if not n.startswith("reorderkit")}
    homes = packages_distributions()
    assert {homes[name][0].lower().replace("_", "-") for name in libraries} - declared == set()
