"""Links that people have made, and the error of others against them."""

import re
from pathlib import Path

import attrs
import numpy as np

from reorderkit.corpus.lines import read_lines, require_equal_lengths, tokens
from reorderkit.corpus.links import check_links, parse_links
from reorderkit.corpus.pairs import Pairs, read_pairs
from reorderkit.runtime.sources import Readable, file_of
from reorderkit_core import Ragged, ReorderkitError

_POSSIBLE = re.compile(r"\S+[p?]\S+")


@attrs.frozen
class AlignmentScores:
    """How well the aligner's links match the gold links, which people made.

    A gold link is marked as either sure or possible. The scores are percentages, counted over the
    links of all gold sentence pairs together.
    """

    error_rate: float
    """The alignment error rate (AER), which combines precision and recall. Lower is better."""
    precision: float
    """The percentage of the aligner's links that are sure or possible gold links."""
    recall: float
    """The percentage of the sure gold links that the aligner found."""
    pairs: int
    """The number of sentence pairs that have gold links."""


@attrs.frozen(eq=False)
class Gold:
    sure: Ragged
    possible: Ragged
    """The sure ones too."""
    pairs: Pairs | None
    """None if they are the corpus' first."""

    @staticmethod
    def read(
        path: Readable,
        languages: tuple[str | None, str | None],
        encoding: str | None = None,
        corpus: tuple[Pairs, Readable] | None = None,
    ) -> "Gold":
        """The sentences of NAME.align are in NAME.SOURCE and NAME.TARGET, if there are such.

        Else they are the first of the `corpus`, which comes with its first file.
        """
        if (file := file_of(path)) and not file.exists():
            path = f"{path}.align" if Path(f"{path}.align").exists() else path
        lines, name, file = read_lines(path, encoding), str(path), file_of(path)
        sides = [file.with_name(f"{file.stem}.{code}") for code in languages] if file else []
        has_text = all(map(Path.is_file, sides)) and sides
        if corpus and (
            not has_text or ((first := file_of(corpus[1])) and sides[0].samefile(first))
        ):
            pairs, is_apart = corpus[0], False
        else:
            pairs, is_apart = read_pairs(sides, languages, None, encoding), True
        if is_apart or len(lines) > len(pairs.source):
            require_equal_lengths({name: len(lines), pairs.names[0]: len(pairs.source)})
        possible = parse_links(lines, name)
        lengths = (np.array([len(tokens(s)) for s in side[: len(lines)]]) for side in pairs[:2])
        check_links(possible, next(lengths), next(lengths), name)
        sure = parse_links([_POSSIBLE.sub("", line) for line in lines], name)
        if len(sure.values) == 0:
            raise ReorderkitError(
                f"{path} has no sure link. Write those as 0-0, and others as 0p0."
            )
        return Gold(sure, possible, pairs if is_apart else None)

    def score(self, links: Ragged) -> AlignmentScores:
        """`links` has a row for each gold pair."""
        found, sure, possible = (
            set(zip(alignment.row_of_value.tolist(), *alignment.values.T.tolist(), strict=True))
            for alignment in (links, self.sure, self.possible)
        )
        right, allowed = len(found & sure), len(found & possible)
        return AlignmentScores(
            100 - 100 * (right + allowed) / (len(found) + len(sure)),
            100 * allowed / max(1, len(found)),
            100 * right / len(sure),
            self.sure.size,
        )
