"""Using a model: `load`, `translate`, `nbest` and `export`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, overload

from reorderkit.files import PathLike
from reorderkit.model.folder import load_model_folder
from reorderkit.model.model import Model
from reorderkit.search.decoder import Decoder, KBest, Translation
from reorderkit.trees.reading import read_trees
from reorderkit_core import ReorderkitError


def load(model: Model | PathLike) -> Model:
    """Open a model folder or a `moses.ini`."""
    if isinstance(model, Model):
        return model
    if Path(model).is_file():
        from reorderkit.formats.moses_import import import_moses

        return import_moses(Path(model))
    return load_model_folder(Path(model))


def decode(
    model: Model | PathLike,
    lines: Iterable[str],
    k: int = 1,
    distinct: bool = False,
    *,
    source_trees: PathLike | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    **search: float | None,
) -> Iterator[KBest]:
    """The lazy form of `translate` and `nbest`: each line is answered as soon as it has come.

    With a file of trees, all lines are read first. Further keywords are fields of `SearchSettings`.
    """
    if k < 1:
        raise ReorderkitError(f"--nbest must be at least 1, not {k}.")
    loaded, trees = load(model), None
    decoder = Decoder(loaded, loaded.changed_settings(**search))
    if source_trees is not None:
        lines = list(lines)
        trees = read_trees(source_trees, lines, encoding)
    return decoder.decode_all(lines, k, distinct, jobs, trees)


@overload
def translate(model: Model | PathLike, lines: str, **options: Any) -> str: ...
@overload
def translate(model: Model | PathLike, lines: Iterable[str], **options: Any) -> list[str]: ...
def translate(model: Model | PathLike, lines: Iterable[str], **options: Any) -> str | list[str]:
    """Translate one tokenised sentence, or several. Keywords are those of `decode`."""
    if isinstance(lines, str):
        return translate(model, [lines], **dict(options, jobs=1))[0]
    return [best.text() for best in decode(model, lines, **options)]


def nbest(
    model: Model | PathLike, line: str, n: int, *, distinct: bool = False, **options: Any
) -> list[Translation]:
    """The n best derivations of one sentence, with their scores, features and phrases."""
    options["jobs"] = 1
    (best,) = decode(model, [line], n, distinct, **options)
    return best.translations()


def export(model: Model | PathLike, out: PathLike) -> None:
    """Write `moses.ini` and its tables to the folder `out`."""
    from reorderkit.formats.moses_export import export_moses

    export_moses(load(model), Path(out))
