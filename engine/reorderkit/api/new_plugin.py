"""The folder of a small working plugin, to make one's own from."""

from importlib import resources
from pathlib import Path
from string import Template

from reorderkit.runtime import files
from reorderkit.systems.registry import NAME, plugin_names
from reorderkit_core import ReorderkitError

_FILES = {
    "pyproject.toml.in": "pyproject.toml",
    "README.md.in": "README.md",
    "plugin.py.in": "reorderkit_$name/__init__.py",
    "test.py.in": "tests/test_$name.py",
}


def new_plugin(folder: files.PathLike) -> str:
    """Write a small working plugin to `folder`, and return the plugin's name.

    The folder is an installable package with a reordering model, a test and a README.
    """
    folder = Path(folder)
    name = folder.name.lower().replace("-", "_")
    if not NAME.fullmatch(name) or name == "core":
        raise ReorderkitError(f"'{folder.name}' cannot name a plugin. Use letters, digits and _.")
    if name in plugin_names():
        raise ReorderkitError(f"a plugin '{name}' is already installed. Choose another name.")
    files.require_replaceable(folder, lambda _: False)
    names = {"name": name, "Name": name.title().replace("_", "") + "Plugin"}
    with files.replacing(folder) as draft:
        for template, path in _FILES.items():
            text = (resources.files(__package__) / "scaffold" / template).read_text(
                encoding="utf-8"
            )
            file = draft / Template(path).substitute(names)
            file.parent.mkdir(exist_ok=True)
            files.write_text(file, Template(text).substitute(names))
    return name
