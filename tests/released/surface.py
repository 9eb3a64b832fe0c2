"""The documented names, flags and options, as JSON: run `python surface.py` under a release.

A result is listed by the name of its class, with its members. Programs read those, and build none.
"""

import importlib
import inspect
import json

import attrs
import make_reference
import typer.main

import reorderkit
import reorderkit.testing
import reorderkit_core
from reorderkit import keywords
from reorderkit.cli import app
from reorderkit_core.contract import hookspecs


def parameters(function):
    """Spelled as in a signature, with `=` for any default and `*` before a keyword-only name."""
    marks = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": "*, "}
    return " | ".join(
        marks.get(own.kind.name, "") + own.name + "=" * (own.default is not own.empty)
        for own in inspect.signature(function).parameters.values()
    )


def described(name, value):
    if inspect.isfunction(getattr(value, "py_func", value)):
        yield name, parameters(getattr(value, "py_func", value))
    elif inspect.isclass(value) and value.__module__.startswith("reorderkit"):
        is_built = attrs.has(value) or issubclass(value, tuple) or "__init__" in vars(value)
        yield name, parameters(value) if is_built and not name.startswith("result") else None
        fields = attrs.fields_dict(value) if attrs.has(value) else ()
        for member in sorted({*dir(value), *fields} - {*dir(tuple), *dir(Exception)}):
            if not member.startswith("_"):
                own = getattr(value, member, None)
                yield f"{name}.{member}", parameters(own) if inspect.isfunction(own) else None
    else:
        yield name, None


def names():
    exported = {
        "reorderkit": dir(reorderkit),
        "reorderkit.testing": reorderkit.testing.__all__,
        "reorderkit_core": reorderkit_core.__all__,
    }
    for module, own in exported.items():
        for name in own:
            yield from described(f"{module}.{name}", getattr(importlib.import_module(module), name))
    for name in hookspecs.HOOKS:
        yield from described(f"hook {name}", getattr(hookspecs, name))
    for module, own in make_reference.RESULTS.items():
        for name in own.split():
            yield from described(f"result {name}", getattr(importlib.import_module(module), name))
    for name, group in vars(keywords).items():
        if name.startswith("For"):
            yield from ((f"keywords.{name}.{keyword}", None) for keyword in group.__annotations__)


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [own for own in command.params if own.param_type_name == "argument"]
        for own in command.params:
            is_many = own.multiple or own.nargs == -1
            kind = "switch" if getattr(own, "is_flag", False) else "many" if is_many else "one"
            spellings = [*own.opts, *own.secondary_opts]
            for spelling in [arguments.index(own)] if own in arguments else spellings:
                yield f"{name} {spelling}", kind + " required" * own.required


def options():
    for plugin in reorderkit.plugins():
        yield from (f"{search}/{plugin.name}" for search in plugin.searches)
        for own in plugin.options:
            yield from (f"{plugin.name}:{own.name}={choice}" for choice in own.choices)


def surface():
    return {"names": dict(names()), "flags": dict(flags()), "options": list(options())}


if __name__ == "__main__":
    print(json.dumps(surface(), indent=0))
