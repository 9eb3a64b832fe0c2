"""Using a model: `load`, `translate`, `nbest` and `export`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import overload

from reorderkit.files import PathLike
from reorderkit.model.folder import load_model_folder
from reorderkit.model.model import Model
from reorderkit.search.decoder import Decoder, KBest, Translation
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
    jobs: int | None = None,
    **search: float | None,
) -> Iterator[KBest]:
    """The lazy form of `translate` and `nbest`: each line is answered as soon as it has come."""
    if k < 1:
        raise ReorderkitError(f"--nbest must be at least 1, not {k}.")
    loaded = load(model)
    return Decoder(loaded, loaded.settings.changed(**search)).decode_all(lines, k, distinct, jobs)


@overload
def translate(  # type: ignore[overload-overlap]
    model: Model | PathLike, lines: str, *, jobs: int | None = None, **search: float | None
) -> str: ...
@overload
def translate(
    model: Model | PathLike,
    lines: Iterable[str],
    *,
    jobs: int | None = None,
    **search: float | None,
) -> list[str]: ...
def translate(
    model: Model | PathLike,
    lines: Iterable[str],
    *,
    jobs: int | None = None,
    **search: float | None,
) -> str | list[str]:
    """Translate one tokenised sentence, or several. Keywords are fields of `SearchSettings`."""
    if isinstance(lines, str):
        return translate(model, [lines], jobs=1, **search)[0]
    return [best.text() for best in decode(model, lines, 1, False, jobs, **search)]


def nbest(
    model: Model | PathLike, line: str, n: int, *, distinct: bool = False, **search: float | None
) -> list[Translation]:
    """The n best derivations of one sentence, with their scores, features and phrases."""
    (best,) = decode(model, [line], n, distinct, 1, **search)
    return best.translations()


def export(model: Model | PathLike, out: PathLike) -> None:
    """Write `moses.ini` and its tables to the folder `out`."""
    from reorderkit.formats.moses_export import export_moses

    export_moses(load(model), Path(out))
