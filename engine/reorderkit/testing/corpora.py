"""Small generated corpora with links and trees, for trying a plugin in a moment."""

import random
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

from reorderkit import keywords
from reorderkit.api.train import train
from reorderkit.model.model import Model
from reorderkit.runtime import files
from reorderkit.settings.search import SearchSettings

Pair = tuple[str, str, str]
"""Source, target and links, as in the lines of their files."""


def train_on_pairs(
    pairs: Sequence[Pair],
    system: str,
    folder: files.PathLike,
    **settings: Unpack[keywords.ForTrain],
) -> Model:
    """Train a small model in `folder`, for use in a test. By default it is not tuned.

    Each pair is three strings: the source, the target and the links. Each source sentence gets a
    parse tree whose last word is the head of all the rest.
    """
    source, target, links, trees = write_pairs(pairs, Path(folder))
    given: dict[str, Any] = {
        "word_classes": 3,
        "tune": False,
        "distortion_limit": SearchSettings().distortion_limit,
        **settings,
        "alignment": links,
        "source_trees": trees,
    }
    return train(source, target, Path(folder, "model"), system=system, **given)


def write_pairs(pairs: Sequence[Pair], folder: Path) -> list[Path]:
    """The files of the source, the target, the links and the trees."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / name for name in ("source", "target", "links")]
    for path, lines in zip(paths, zip(*pairs, strict=True), strict=True):
        files.write_lines(path, lines)
    return [*paths, write_trees(folder / "trees", [pair[0] for pair in pairs])]


def write_trees(path: Path, sentences: Sequence[str]) -> Path:
    lines = []
    for words in map(str.split, sentences):
        for number, word in enumerate(words, 1):
            head = 0 if number == len(words) else len(words)
            lines.append(f"{number}\t{word}\t_\t{word[-1]}\t_\t_\t{head}\t{word[0]}\t_\t_")
        lines.append("")
    files.write_lines(path, lines)
    return path


def shuffled_pairs(count: int, seed: int) -> list[Pair]:
    """Words move a little, and some have no link or two."""
    choose, pairs = random.Random(seed), []
    for _ in range(count):
        source = [choose.choice("abc") + choose.choice("xyz") for _ in range(choose.randint(1, 7))]
        order = sorted(range(len(source)), key=lambda word: word + choose.uniform(-2, 2))
        target = [source[word].upper() + choose.choice(("", "", "S")) for word in order]
        links = {(word, place) for place, word in enumerate(order) if choose.random() < 0.85}
        if choose.random() < 0.2:
            links.add((choose.choice(order), choose.choice(order)))
        pairs.append((" ".join(source), " ".join(target), " ".join(f"{i}-{j}" for i, j in links)))
    return pairs


def uniform_pairs(order: Sequence[int]) -> list[Pair]:
    """Sentences of three words that all take the same order."""
    links = " ".join(f"{word}-{place}" for place, word in enumerate(order))
    sentences = [
        (f"a{one}", f"b{two}", f"c{three}") for one in "xy" for two in "xy" for three in "xy"
    ]
    return [
        (" ".join(words), " ".join(words[word].upper() for word in order), links)
        for words in sentences
    ] * 3
