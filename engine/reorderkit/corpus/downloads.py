"""Fetching a public corpus into a folder, with its credit."""

import tarfile
import zipfile
from pathlib import Path

from reorderkit.corpus.lines import read_lines
from reorderkit.corpus.public.catalogue import CORPORA, PublicCorpus
from reorderkit.corpus.public.fetching import fetch
from reorderkit.corpus.public.opus import FORM, opus_corpus
from reorderkit.runtime import files
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import ReorderkitError

_CREDIT = "CREDIT.txt"


def public_corpus(name: str) -> PublicCorpus:
    known = {corpus.name: corpus for corpus in CORPORA}
    if name.lower().startswith("opus:"):
        return opus_corpus(name)
    if name not in known:
        raise ReorderkitError(f"there is no corpus '{name}'. {suggestion(name, [*known, FORM])}")
    return known[name]


def download(corpus: PublicCorpus, folder: Path) -> Path:
    """A file that is already there and whole is not fetched again."""
    import pooch

    credit = _credit(corpus)
    earlier = read_lines(folder / _CREDIT) if (folder / _CREDIT).is_file() else []

    def is_ours(path: Path) -> bool:
        """A file that has no checksum of its publisher's has ours, in the credit."""
        if path.name in (*corpus.files, *corpus.members.values()):
            found = pooch.file_hash(str(path))
            return found == corpus.files.get(path.name) or f"{found}  {path.name}" in earlier
        return path.name == _CREDIT or files.is_draft(path)

    files.require_free(folder, is_ours)
    if not any(corpus.files.values()) and earlier and credit[2] not in earlier:
        raise ReorderkitError(f"{folder} holds another corpus or version. Name another with --out.")
    for name, checksum in corpus.files.items():
        if not (folder / name).exists():
            _fetch_file(corpus, name, checksum, folder)
    if corpus.members and not all((folder / name).exists() for name in corpus.members.values()):
        _extract(folder / next(iter(corpus.files)), corpus.members)
    names = [*corpus.files, *corpus.members.values()]
    sums = [f"{pooch.file_hash(str(folder / name))}  {name}" for name in names]
    is_same = earlier[3:] == sums
    files.write_lines(folder / _CREDIT, earlier if is_same else [*credit, *sums])
    return corpus.path_in(folder)


def _fetch_file(corpus: PublicCorpus, name: str, checksum: str, folder: Path) -> None:
    fetch(f"{corpus.host}/{corpus.origin}/{name}", checksum or None, folder / name)
    if not checksum and not zipfile.is_zipfile(folder / name):
        (folder / name).unlink()
        raise ReorderkitError(
            f"{name} is not a whole zip archive, and was not kept. Run this again."
        )


def _extract(path: Path, members: dict[str, str]) -> None:
    with tarfile.open(path) as archive:
        for member in archive:
            if member.name in members and (file := archive.extractfile(member)):
                draft = files.draft_beside(path.with_name(members[member.name]), "new")
                draft.write_bytes(file.read())
                draft.replace(path.with_name(members[member.name]))


def _credit(corpus: PublicCorpus) -> list[str]:
    return [f"Licence: {corpus.licence}", f"Credit: {corpus.credit}", f"From: {corpus.origin}"]
