"""Of `corpus.tmx`: from a path, to the two sides and their languages."""

from reorderkit.corpus.formats import tmx
from reorderkit.corpus.formats.sides import Languages
from reorderkit.corpus.sources import opened
from reorderkit.runtime.files import PathLike


def read_tmx(
    path: PathLike, languages: Languages, encoding: str | None
) -> tuple[list[str], list[str], Languages]:
    return tmx.read_tmx(opened(path), languages, encoding)[:3]
