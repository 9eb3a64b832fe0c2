"""What docs/results.md compares: the corpora, and the systems of each study."""

from typing import NamedTuple

from reorderkit import defaults


class Corpus(NamedTuple):
    name: str
    heading: str
    folder: str

    @property
    def languages(self) -> list[str]:
        return self.folder.split("-")[-2:]

    @property
    def distortion_limit(self) -> int:
        return 12 if self.languages[0] == "ja" else 6


CHINESE = Corpus("zh", "Chinese", "tatoeba-zh-en")
TANAKA = Corpus("tanaka", "Japanese, short", "tanaka-ja-en")
VIETNAMESE = Corpus("vi", "Vietnamese", "alt-en-vi")
KYOTO = Corpus("kftt-small", "Japanese, long", "kftt-small-ja-en")
ARABIC = Corpus("ar", "Arabic", "tatoeba-ar-en")
FOUR = (CHINESE, TANAKA, VIETNAMESE, KYOTO)
HEADINGS = [corpus.heading for corpus in FOUR]
FIVE = (*FOUR, ARABIC)


class Study(NamedTuple):
    """One `ablate` on each corpus."""

    systems: tuple[str, ...]
    corpora: tuple[Corpus, ...] = FOUR
    oracle: bool = False
    precision: float | None = None


DISTORTION, USUAL = "distortion", "distortion+lexicalized_msd"
HIERARCHICAL, GRAPH = "distortion+hierarchical", "distortion+reordering_graph"
ZENS_NEY = "distortion+zens_ney:layers=word"
STRONGEST = "distortion", "msd", "msd+neural", "combined", "combined+classes", "full"

XIONG_SETTINGS = "@beam=40,drop-unknown=true,lm-order=3,phrase-ratio=3"
XIONG_MODEL = "mebtg:boundary=first,blocks=paper"
XIONG = tuple(system + XIONG_SETTINGS for system in ("chart/distortion", "chart/flat", XIONG_MODEL))
NGUYEN = tuple(
    f"{system}@phrase-length=8"
    for system in (DISTORTION, USUAL, HIERARCHICAL, f"{HIERARCHICAL}:syntax=true")
)


def he(span: int = 10, *options: str) -> str:
    return f"hpb_ext:{','.join([f'span={span}', *options])}@beam=40"


HPB, EXT_HPB = he(10, "glue=serial"), he(10)

STUDIES = {
    "best": Study(tuple(map(defaults.SYSTEMS.get, STRONGEST)), FIVE, oracle=True),
    "stack": Study((DISTORTION, USUAL, GRAPH, HIERARCHICAL, ZENS_NEY), FIVE),
    "su": Study((USUAL, GRAPH), precision=defaults.PRECISION),
    "nguyen": Study(NGUYEN, (VIETNAMESE,)),
    "nguyen-syntax": Study(NGUYEN[2:], (VIETNAMESE,), precision=defaults.PRECISION),
    "xiong": Study(XIONG),
    "he": Study((HPB, he(10, "gaps=0"), he(10, "glue=btg"), EXT_HPB)),
    "he-precise": Study((HPB, EXT_HPB), precision=defaults.PRECISION),
}
"""One build of the engine measures all of them that have no precision."""
