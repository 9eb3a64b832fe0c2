"""Public corpora."""

from pathlib import Path

from reorderkit.corpus import downloads
from reorderkit.corpus.public.catalogue import CORPORA, PublicCorpus
from reorderkit.corpus.public.opus import folder_for
from reorderkit.runtime.files import PathLike


def corpora() -> list[PublicCorpus]:
    """Those that `data` knows by a short name."""
    return list(CORPORA)


def data(name: str, out: PathLike | None = None) -> Path:
    """Fetch a corpus into the folder `out`, by default its name. Returns what to give `ablate`.

    Any of OPUS' is named like `opus:Tatoeba:ar-en`, or with a version `opus:Books/v1:de-en`.
    """
    return fetched(name, out)[1]


def fetched(name: str, out: PathLike | None) -> tuple[PublicCorpus, Path]:
    corpus = downloads.public_corpus(name)
    folder = Path(out or (folder_for(name) if ":" in name else name))
    return corpus, downloads.download(corpus, folder)
