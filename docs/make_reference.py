"""Writes `hooks.md` and `python.md` from the docstrings: python docs/make_reference.py

`hooks.in.md` has the first screen of `hooks.md`, and then the examples, under their names.
"""

import ast
import importlib
import inspect
import itertools
import re
from pathlib import Path

import reorderkit
import reorderkit.testing
import reorderkit_core
from reorderkit import keywords
from reorderkit_core.contract import hookspecs

NOTE = "<!-- Written by make_reference.py from the docstrings. -->"
OPENING, *_EXAMPLES = Path(__file__).with_name("hooks.in.md").read_text("utf-8").split("\n## ")
EXAMPLES = {}
for _title, _code in (example.split("\n", 1) for example in _EXAMPLES):
    *_others, _last = _title.split(", ")
    EXAMPLES |= dict.fromkeys(_others, f"The example is under [{_last}](#{_last}).")
    EXAMPLES[_last] = f"```pycon\n{_code.strip()}\n\n```"
CORE = {
    "Describing a plugin": "contract.description toolkit.options contract.layers toolkit.templates",
    "The data that a plugin receives": "numeric.arrays contract.data toolkit.trees",
    "Learning from the corpus": "contract.examples toolkit.orientations contract.schemes "
    "toolkit.decisions contract.slots toolkit.relative_frequency toolkit.maxent toolkit.units "
    "toolkit.kneser_ney toolkit.links",
    "Scorers": "contract.scorers contract.tables toolkit.classifiers toolkit.callbacks "
    "contract.grammar toolkit.order_tables toolkit.word_pairs",
    "The second pass": "contract.candidates",
    "Tools for more complex plugins": "toolkit.lexicalized numeric.kernels numeric.hashing",
    "Helpers for neural networks (not part of the hooks' contract)": "toolkit.networks",
}
INTRODUCTIONS = {
    "data": "How words and spans are represented",
    "orientations": "How orientations are defined",
    "scorers": "How scorers work",
    "tables": "How tables of scores work",
    "classifiers": "How template classifiers work",
    "callbacks": "How callback scorers work",
    "order_tables": "Predicting the order of a whole sentence",
}
"""The modules whose own docstring is shown, each with the heading that it gets."""
FIRST = "ablate", "train", "translate", "stats", "evaluate"
RESULTS = {
    "reorderkit.experiment.figures": "SystemResult Comparison ClaimResult ConstructionResult "
    "Lead Example Recommendation Diagnosis Ceiling",
    "reorderkit.report.runs": "Runs",
    "reorderkit.api.preorder_corpus": "PreorderedCorpus",
    "reorderkit.evaluation.metrics": "Scores",
    "reorderkit.tuning.rounds": "Tuning",
    "reorderkit.search.derivations": "Translation Step",
    "reorderkit.search.decisions": "Decision Evidence",
    "reorderkit.analysis.learned": "Learned LearnedByPlugin",
    "reorderkit_core.contract.examples": "Cue",
    "reorderkit.analysis.classification": "Classification ModelReport",
    "reorderkit.corpus.statistics": "Statistics Construction WordOrder",
    "reorderkit.api.align": "Alignment",
    "reorderkit.evaluation.gold": "AlignmentScores",
}
USAGE = """\
Each command of the command line is also a Python function, and each flag is a keyword argument of
the same name. The functions show progress only inside a `show_progress` block. They raise
`ReorderkitError` for any problem that you can correct, such as a missing file.
[Concepts](concepts.md#glossary) explains the terms.

```python
import reorderkit

systems = ["distortion", "mebtg"]
with reorderkit.show_progress():
    results = reorderkit.ablate(
        "reorderkit-demo/corpus", "ja", "en", "runs/python", systems=systems, rounds=3
    )
print(results)
print(reorderkit.translate(results.model("mebtg"), "先生 は 本 を 買った 。", beam=100))
```

Printing a `Results`, a `Model` or an `Explanation` gives a short table, and Jupyter shows the same
table. [An example notebook](../examples/comparison.ipynb) starts from sentences in memory and ends
with a comparison of systems.

## Passing data in memory

Wherever a function takes the path of an input file, it also takes the data itself. The signatures
below use these names for the types of their arguments.

| type | what you can pass instead of a path |
| --- | --- |
| `Sentences` | The lines of the file, as any iterable of strings. |
| `Texts` | A list of sentences, or several such lists or paths, each with every sentence. |
| `Parallel` | A list of (source, target) pairs, a tuple of two lists, or a two-column data frame. |
| `Corpus` | Any `Parallel` value, or a dict of such values under `train`, `dev` and `test`. |
| `Links` | The file's lines, each pair's list of (source, target) positions, or `align`'s result. |
| `AnyModel` | A `Model`, or the result of `tune`. |

Give parse trees as the lines of their file, or as one string for each tree.

A list of strings could hold either paths or sentences. Its strings are taken as paths if those
files exist, or if the strings look like `name.ending`.

Without `out`, `train` and `ablate` work in a temporary folder, which is deleted when Python exits.\
"""
SETTINGS = """\
The functions take these keywords through `**settings` or `**options`. `stats` takes the same
keywords as `classify`, and `nbest`, `explain` and `preorder` take the same keywords as `translate`.
A keyword that is None keeps its default. In the meanings, N and X stand for the keyword's value,
and a repeatable keyword takes a list. The module `reorderkit.keywords` declares their types."""


def parsed(module):
    return ast.parse(inspect.getsource(importlib.import_module(module)))


def members(body):
    """Each public definition, with its docstring."""
    for node, following in itertools.zip_longest(body, body[1:]):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            name, text = node.name, ast.get_docstring(node)
        elif isinstance(node, ast.AnnAssign | ast.Assign):
            name = ast.unparse(node.target if isinstance(node, ast.AnnAssign) else node.targets[0])
            is_text = isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant)
            text = inspect.cleandoc(following.value.value) if is_text else None
        else:
            continue
        decorators = [ast.unparse(one) for one in getattr(node, "decorator_list", [])]
        if not name.startswith("_") and "overload" not in decorators:
            yield name, heading(name, node, decorators), text or "", node


def heading(name, node, decorators):
    if isinstance(node, ast.ClassDef):
        return f"class {name}" + "".join(f"({ast.unparse(base)})" for base in node.bases[:1])
    if isinstance(node, ast.FunctionDef):
        result = ast.unparse(node.returns).strip("'")
        if any("property" in one for one in decorators):
            return f"{name}: {result}"
        arguments = ast.unparse(node.args).removeprefix("self").removeprefix(", ")
        return f"{name}({arguments}) -> {result}"
    value = node.value
    if isinstance(value, ast.Call) and ast.unparse(value.func) in ("attrs.field", "option"):
        defaults = [*value.args, *(one.value for one in value.keywords if one.arg == "default")]
        value = defaults[0] if defaults else None
    kind = f": {ast.unparse(node.annotation)}" if isinstance(node, ast.AnnAssign) else ""
    is_computed = isinstance(value, ast.Call) and ast.unparse(value.func) == "attrs.Factory"
    shown = ast.unparse(value) if value and not is_computed else ""
    return name + kind + (f" = {shown}" if 0 < len(shown) < 70 else "")


def with_defaults(found, settings):
    """A setting is shown with its default, and not with the call that declares it."""
    for name, title, text, node in found:
        if isinstance(node, ast.AnnAssign):
            title = f"{name}: {ast.unparse(node.annotation)} = {getattr(settings, name)!r}"
        yield name, title, text, node


def described(module, names):
    for name, title, text, node in members(parsed(module).body):
        if name in names:
            yield f"### {name}\n\n`{title}`" + (f"\n\n{text}" if text else "")
            inner = members(node.body) if isinstance(node, ast.ClassDef) else ()
            if module.startswith("reorderkit.settings"):
                inner = with_defaults(inner, getattr(importlib.import_module(module), name)())
            rows = (
                f"- `{member}` {' '.join(text.split())}".rstrip() for _, member, text, _ in inner
            )
            yield "\n".join(rows)
            yield EXAMPLES.get(name) if module.startswith("reorderkit_core") else ""


def hooks_page():
    yield f"{OPENING}\n{NOTE}"
    yield f"## The hooks in full\n\n{hookspecs.__doc__.strip()}"
    yield from described(hookspecs.__name__, hookspecs.HOOKS)
    for title, modules in CORE.items():
        yield f"## {title}"
        for module in (f"reorderkit_core.{name}" for name in modules.split()):
            if introduction := INTRODUCTIONS.get(module.rpartition(".")[2]):
                yield f"### {introduction}"
                yield ast.get_docstring(parsed(module))
            yield from described(module, reorderkit_core.__all__)


def function_of(group):
    """The function that a group of keywords is named after: ForTrain belongs to `train`."""
    return "_".join(re.findall("[A-Z][a-z]*", group.removeprefix("For"))).lower()


def settings_table():
    groups = {name: group for name, group in vars(keywords).items() if name.startswith("For")}
    flags = {
        name: keywords.FLAGS[name] for group in groups.values() for name in group.__annotations__
    }
    yield "| keyword | functions | meaning | default |\n| --- | --- | --- | --- |"
    for name, flag in flags.items():
        users = ", ".join(
            f"`{function_of(title)}`"
            for title, group in groups.items()
            if name in group.__annotations__
        )
        yield f"| `{name}` | {users} | {flag.help} | {flag.default} |"


def python_page():
    yield f"# Python API\n\n{NOTE}\n\n{USAGE}\n\n## Functions and classes in `reorderkit`"
    for module in dict.fromkeys(
        [*(f"reorderkit.api.{name}" for name in FIRST), *reorderkit._NAMES]
    ):
        yield from described(module, reorderkit._NAMES[module].split())
    yield "## Settings"
    yield SETTINGS
    yield "\n".join(settings_table())
    yield "## Testing plugins with `reorderkit.testing`"
    for module in ("checks", "corpora"):
        yield from described(f"reorderkit.testing.{module}", reorderkit.testing.__all__)
    yield "## Classes that the functions return"
    for module, names in RESULTS.items():
        yield from described(module, names.split())


def pages():
    found = {"hooks.md": hooks_page(), "python.md": python_page()}
    return {name: "\n\n".join(filter(None, parts)) + "\n" for name, parts in found.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
