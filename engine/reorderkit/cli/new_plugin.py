"""`reorderkit new-plugin`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

import reorderkit


def new_plugin(name: Annotated[Path, Argument(help="The plugin's name, and its folder.")]) -> None:
    """Write a small working plugin, to make your own from."""
    plugin_name, folder = reorderkit.new_plugin(name), shlex.quote(str(name))
    print(
        f"Wrote {name}. The model is in {name / f'reorderkit_{plugin_name}' / '__init__.py'}. Next:"
    )
    print(f"  pip install --editable {folder}\n  reorderkit plugins {plugin_name} --check")
