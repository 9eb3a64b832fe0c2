"""Public corpora."""

from pathlib import Path

from reorderkit.corpus import downloads
from reorderkit.corpus.public.catalogue import CORPORA, PublicCorpus
from reorderkit.corpus.public.opus import folder_for
from reorderkit.runtime.files import PathLike


def corpora() -> list[PublicCorpus]:
    """List the public corpora that `data` can fetch by a short name."""
    return list(CORPORA)


def data(name: str, out: PathLike | None = None) -> Path:
    """Download a public corpus, and return the path to give to `ablate`.

    The corpus goes into the folder `out`, which by default is named after it. `name` is a short
    name from `corpora`, or names any corpus of the OPUS collection, as in `opus:Tatoeba:ar-en`. An
    OPUS name may include a version, as in `opus:Books/v1:de-en`.
    """
    return fetched(name, out)[1]


def fetched(name: str, out: PathLike | None) -> tuple[PublicCorpus, Path]:
    corpus = downloads.public_corpus(name)
    folder = Path(out or (folder_for(name) if ":" in name else name))
    return corpus, downloads.download(corpus, folder)
