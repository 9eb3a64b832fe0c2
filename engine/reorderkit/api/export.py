"""Writing a model for Moses."""

from pathlib import Path

from reorderkit.api.checking import checked
from reorderkit.api.load import AnyModel, load
from reorderkit.runtime.files import PathLike


@checked
def export(model: AnyModel, out: PathLike) -> None:
    """Write a model as a Moses system, which is `moses.ini` and its tables, to the folder `out`."""
    from reorderkit.moses.exporting import export_moses

    export_moses(load(model), Path(out))
