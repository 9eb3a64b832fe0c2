"""Filling the templates. Everything is escaped, and a page may load nothing."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from reorderkit.runtime import files
from reorderkit.runtime.shell import for_shell

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["for_shell"] = for_shell
_COLOURS = "4a5563 1a6fb5 c2501a 1b7f5c 8a4bb0 8f6b00 b8336a 0f7f94 5c7a12 3b3f9e 7a3e2b 111111"
_TEMPLATES.globals["colours"] = [f"#{colour}" for colour in _COLOURS.split()]


def rendered(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values)


def write_page(path: Path, template: str, **values: Any) -> None:
    files.write_text(path, rendered(template, **values))


def write_files(folder: Path, ending: str, texts: Mapping[str, str]) -> None:
    """In place of all that the folder holds."""
    with files.replacing(folder) as draft:
        for name, text in texts.items():
            files.write_text(draft / f"{name}.{ending}", text)
