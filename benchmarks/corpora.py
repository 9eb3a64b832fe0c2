"""The corpora that the manual's figures are measured on. docs/results.md credits them."""

from pathlib import Path
from typing import NamedTuple

from reorderkit.corpus.folder import CorpusFolder
from reorderkit.corpus.lines import read_lines


class Corpus(NamedTuple):
    name: str
    """The name of its folder."""
    heading: str
    distortion_limit: int | None = None
    """The limit that Moses was given. Without one, reorderkit chooses its own."""

    @property
    def languages(self) -> list[str]:
        return self.name.split("-")[-2:]


BASQUE = Corpus("testament-eus-eng", "Basque")
WOLAYTTA = Corpus("testament-wal-eng", "Wolaytta")
ZULU = Corpus("testament-zul-eng", "Zulu")
BRIBRI = Corpus("bribri-es-bzd", "Bribri")
ARABIC = Corpus("tatoeba-ar-en", "Arabic")
CHINESE = Corpus("tatoeba-zh-en", "Chinese", 6)
VIETNAMESE = Corpus("alt-en-vi", "Vietnamese", 6)
TANAKA = Corpus("tanaka-ja-en", "Tanaka", 12)
KYOTO = Corpus("kftt-small-ja-en", "Kyoto", 12)
WHOLE_KYOTO = Corpus("kftt-ja-en", "the whole Kyoto corpus")
XL_WA = Corpus("xl-wa", "XL-WA")
TESTAMENTS = Corpus("testaments", "nine New Testaments")

BESIDE_MOSES = CHINESE, VIETNAMESE, TANAKA, KYOTO
COMPARED = BASQUE, WOLAYTTA, ZULU, BRIBRI, ARABIC, *BESIDE_MOSES


class Task(NamedTuple):
    """A corpus to measure on, and the folders that the measurement needs."""

    corpus: Corpus
    corpora: Path
    """The folder that holds the corpus folders."""
    work: Path
    """Experiments are kept here, so that a measurement can go on after a kill."""
    moses: Path | None

    @property
    def folder(self) -> Path:
        return self.corpora / self.corpus.name

    def files(self, part: str) -> list[Path]:
        """The source's and the target's file of train, dev or test."""
        folder = CorpusFolder(self.folder, *self.corpus.languages)
        return [folder.require(f"{part}.{side}") for side in self.corpus.languages]

    def lines(self, part: str, most: int | None = None) -> list[list[str]]:
        return [read_lines(path)[:most] for path in self.files(part)]

    def ablate_arguments(self) -> list:
        source, target = self.corpus.languages
        return ["ablate", self.folder, "--source", source, "--target", target]
