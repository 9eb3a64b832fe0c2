"""The folder `stored`: each study's figures on each corpus, in `STUDY/CORPUS.json`."""

import ast
import functools
import hashlib
import json
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from corpora import Corpus

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "benchmarks/stored"
_PRESENTATION = {"cli", "report", "testing"}


def store(study: str, corpus: Corpus, figures: dict) -> None:
    stored = {"measured_with": setup()} | figures
    (FOLDER / study).mkdir(parents=True, exist_ok=True)
    text = json.dumps(stored, indent=1, ensure_ascii=False)
    (FOLDER / study / f"{corpus.name}.json").write_text(f"{text}\n", "utf-8")


def figures_of(study: str, corpus: Corpus) -> dict:
    return json.loads((FOLDER / study / f"{corpus.name}.json").read_text("utf-8"))


@functools.cache
def setup() -> dict:
    """All that a figure depends on besides its corpus: the code, the libraries and the machine."""
    libraries = {name: version(name) for name in ("reorderkit", "numba", "numpy", "scipy", "torch")}
    return {"build": _build(), **libraries, "processor": _processor(), "cores": os.cpu_count()}


def _build() -> str:
    """A hash of the code that computes results. Its comments and its prose do not change it."""
    digest = hashlib.sha256()
    for path in sorted(
        p for top in ("core", "engine", "plugins") for p in ROOT.glob(f"{top}/**/*.py")
    ):
        if _PRESENTATION.isdisjoint(path.relative_to(ROOT).parts):
            digest.update(ast.unparse(_WithoutProse().visit(ast.parse(path.read_bytes()))).encode())
    return digest.hexdigest()[:12]


class _WithoutProse(ast.NodeTransformer):
    """It removes docstrings, and empties strings of several words, which are help and messages."""

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> ast.Constant:
        is_prose = isinstance(node.value, str) and re.search(r"\w \w+ \w", node.value)
        return ast.Constant("") if is_prose else node


def _processor() -> str:
    """On Linux, `platform.processor` is empty. Virtual machines leave the model out of the name."""
    if not (path := Path("/proc/cpuinfo")).is_file():
        return platform.processor()
    fields = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)", path.read_text(), re.M))
    return (
        "{model name}, family {cpu family}, model {model}".format_map(fields)
        if fields
        else platform.machine()
    )
