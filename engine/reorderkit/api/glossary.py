"""The keyword `glossary`: a file, a dict or pairs, in a model's tokens."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from reorderkit import keywords
from reorderkit.corpus.formats.records import read_mapping
from reorderkit.corpus.glossary import Glossary
from reorderkit.corpus.lines import require_files
from reorderkit.corpus.pairs import Pairs, read_pairs
from reorderkit.model.model import Model
from reorderkit.runtime.sources import rereadable
from reorderkit_core import ReorderkitError


def glossary_of(model: Model, options: keywords.ForTranslate) -> Glossary | None:
    if (given := options.get("glossary")) is None:
        return None
    languages = options.get("source_language"), options.get("target_language")
    if (how := model.preprocessing) and not any(languages) and how[0].language != how[1].language:
        languages = how[0].language, how[1].language
    if isinstance(given, str | os.PathLike):
        require_files([given])
        file, columns, encoding = rereadable(given), options.get("columns"), options.get("encoding")
        if columns is None and (terms := read_mapping(file, languages, encoding)) is not None:
            pairs = _listed(terms.items(), str(given))
        else:
            pairs = read_pairs([file], languages, columns, encoding)
    else:
        pairs = _listed(given.items() if isinstance(given, Mapping) else given, "the glossary")
    return Glossary.of(pairs, model.term, is_raw=model.preprocessing is not None)


def _listed(entries: Iterable[Any], name: str) -> Pairs:
    pairs = Pairs([], [], (name, name))
    for number, entry in enumerate(entries, 1):
        sides = list(entry) if isinstance(entry, Iterable) and not isinstance(entry, str) else []
        if len(sides) != 2 or not all(isinstance(side, str) for side in sides):
            raise ReorderkitError(
                f"{name}, entry {number}: {entry!r:.80} is not a term with one translation. A "
                "glossary is a file, a dict, or pairs of two strings."
            )
        pairs.source.append(sides[0])
        pairs.target.append(sides[1])
    return pairs
