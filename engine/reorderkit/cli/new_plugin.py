"""`reorderkit new-plugin`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

import reorderkit


def new_plugin(
    name: Annotated[Path, Argument(help="The folder to write, which also names the plugin.")],
) -> None:
    """Write a small working plugin, as a starting point for your own."""
    plugin_name, folder = reorderkit.new_plugin(name), shlex.quote(str(name))
    print(
        f"Wrote {name}. The model is in {name / f'reorderkit_{plugin_name}' / '__init__.py'}. Next:"
    )
    print(f"  pip install --editable {folder}\n  reorderkit plugins {plugin_name} --check")
