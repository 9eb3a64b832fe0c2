"""What docs/results.md compares: the corpora, and the systems of each study."""

from pathlib import Path
from typing import NamedTuple

from reorderkit import defaults
from reorderkit.corpus.lines import read_lines
from reorderkit.runtime.files import write_lines


class Corpus(NamedTuple):
    name: str
    heading: str
    folder: str
    pairs: int | None = None
    """So many are taken from the start of train."""
    trees: bool = True

    @property
    def languages(self) -> list[str]:
        return self.folder.split("-")[-2:]

    @property
    def distortion_limit(self) -> int:
        return 12 if self.languages[0] == "ja" else 6

    def prepared(self, corpora: Path, work: Path) -> Path:
        """Its folder. One that is cut short, or has no trees, is written under `work`."""
        if self.pairs is None and self.trees:
            return corpora / self.folder
        copy = work / "corpora" / self.name
        copy.mkdir(parents=True, exist_ok=True)
        for path in (corpora / self.folder).iterdir():
            if path.suffix[1:] in (*self.languages, "align"):
                lines = read_lines(path)
                write_lines(
                    copy / path.name, lines[: self.pairs] if path.stem == "train" else lines
                )
        return copy


CHINESE = Corpus("zh", "Chinese", "tatoeba-zh-en")
TANAKA = Corpus("tanaka", "Japanese, short", "tanaka-ja-en")
VIETNAMESE = Corpus("vi", "Vietnamese", "alt-en-vi")
KYOTO = Corpus("kftt-small", "Japanese, long", "kftt-small-ja-en")
ARABIC = Corpus("ar", "Arabic", "tatoeba-ar-en")
ALL_KYOTO = Corpus("kftt", "all of KFTT", "kftt-ja-en")
FOUR = (CHINESE, TANAKA, VIETNAMESE, KYOTO)
HEADINGS = [corpus.heading for corpus in FOUR]
FIVE = (*FOUR, ARABIC)
TENTHS = tuple(
    corpus._replace(name=f"{corpus.name}-tenth", pairs=pairs)
    for corpus, pairs in zip(FOUR, (2605, 4800, 1772, 4843), strict=True)
)
TINY = TANAKA._replace(name="tanaka-3000", pairs=3000)
UNTAGGED = VIETNAMESE._replace(name="vi-untagged", trees=False)


class Study(NamedTuple):
    """One `ablate` on each corpus."""

    systems: tuple[str, ...]
    corpora: tuple[Corpus, ...] = FOUR
    oracle: bool = False
    seed: int = 0
    precision: float | None = None


DISTORTION, USUAL = "distortion", "distortion+lexicalized_msd"
HIERARCHICAL, GRAPH = "distortion+hierarchical", "distortion+reordering_graph"
BACKWARD = f"{USUAL}:direction=backward", f"{GRAPH}:direction=backward"
UNSMOOTHED = f"{USUAL}:smoothing=0", f"{GRAPH}:smoothing=0"
ZENS_NEY = "distortion+zens_ney:layers=word"
NEURAL, FULL = f"{USUAL}+neural_order", defaults.SYSTEMS["full"]
STRONGEST = "distortion", "msd", "msd+neural", "combined", "combined+classes", "full"
SMOOTHED = f"{FULL},smoothing=good-turing"

ENCODER = "encoder=FacebookAI/xlm-roberta-base"
WIDE = "beam=300,table-limit=50,mbr=100"
OTHER_SEEDS = 1, 2

XIONG_SETTINGS = "@beam=40,drop-unknown=true,lm-order=3,phrase-ratio=3"
XIONG_MODEL = "mebtg:boundary=first,blocks=paper"
XIONG = tuple(
    system + XIONG_SETTINGS
    for system in (
        "chart/monotone",
        "chart/none",
        "chart/distortion",
        "chart/flat",
        f"{XIONG_MODEL},features=lexical",
        XIONG_MODEL,
        "mebtg",
        "mebtg+bracketing",
    )
)
NGUYEN = tuple(
    f"{system}@phrase-length=8"
    for system in (DISTORTION, USUAL, HIERARCHICAL, f"{HIERARCHICAL}:syntax=true")
)


def he(span: int = 10, *options: str) -> str:
    return f"hpb_ext:{','.join([f'span={span}', *options])}@beam=40"


HPB, EXT_HPB = he(10, "glue=serial"), he(10)
EXT_HPB_BRACKETING = EXT_HPB.replace("@", "+bracketing@")

ADDITIONS = tuple(
    USUAL + added
    for added in (
        "+osm",
        "+learned_distortion",
        "+sparse_reordering",
        "+constraints",
        "@smoothing=good-turing",
        "@class-lm=7",
    )
)
ON_LITTLE = NEURAL, f"{NEURAL}:{ENCODER}", f"{USUAL}@preorder=true"

CURRENT = {
    "best": Study(tuple(map(defaults.SYSTEMS.get, STRONGEST)), FIVE, oracle=True),
    "stack": Study((DISTORTION, USUAL, GRAPH, HIERARCHICAL, ZENS_NEY), FIVE),
    "su": Study((USUAL, GRAPH), precision=defaults.PRECISION),
    "nguyen": Study(NGUYEN, (VIETNAMESE,)),
    "nguyen-syntax": Study(NGUYEN[2:], (VIETNAMESE,), precision=defaults.PRECISION),
    "xiong": Study((*XIONG[2:4], XIONG[5])),
    "he": Study((HPB, he(10, "gaps=0"), he(10, "glue=btg"), EXT_HPB)),
    "he-precise": Study((HPB, EXT_HPB), precision=defaults.PRECISION),
}
"""The main results. One build of the engine measures all of them that have no precision."""
SIDE = {
    "words": Study((FULL,)),
    **{f"seed-{seed}": Study((FULL,), (KYOTO,), seed=seed) for seed in OTHER_SEEDS},
    "wide-words": Study((f"{FULL},{WIDE}",), (CHINESE, TANAKA, VIETNAMESE)),
    "smoothed": Study((SMOOTHED,), (KYOTO,)),
    "wide-smoothed": Study((f"{SMOOTHED},{WIDE}",), (KYOTO, ALL_KYOTO)),
    "large": Study((USUAL, FULL), (ALL_KYOTO,), oracle=True),
    "additions": Study((USUAL, *ADDITIONS), (TANAKA,)),
    "little": Study((USUAL, *ON_LITTLE), (TINY,)),
    "su-backward": Study((DISTORTION, *BACKWARD)),
    "su-smoothing": Study((DISTORTION, *UNSMOOTHED)),
    "su-tenth": Study((DISTORTION, USUAL, GRAPH), TENTHS),
    "xiong-variants": Study(XIONG),
    "he-untagged": Study((HPB, EXT_HPB), (UNTAGGED,)),
    "he-bracketing": Study((EXT_HPB, EXT_HPB_BRACKETING), (VIETNAMESE, KYOTO)),
    "he-span": Study((he(5, "glue=serial"), he(5))),
}
"""Their tables say which release measured them."""
STUDIES = CURRENT | SIDE
