"""The keyword `glossary`: a file, a dict or pairs, in a model's tokens."""

import os
from collections.abc import Mapping

from reorderkit import keywords
from reorderkit.corpus.glossary import Glossary
from reorderkit.corpus.lines import require_files
from reorderkit.corpus.pairs import Pairs, read_pairs
from reorderkit.model.model import Model
from reorderkit_core import ReorderkitError


def glossary_of(model: Model, options: keywords.ForTranslate) -> Glossary | None:
    if (given := options.get("glossary")) is None:
        return None
    languages = options.get("source_language"), options.get("target_language")
    if (how := model.preprocessing) and not any(languages) and how[0].language != how[1].language:
        languages = how[0].language, how[1].language
    if isinstance(given, str | os.PathLike):
        require_files([given])
        pairs = read_pairs([given], languages, options.get("columns"), options.get("encoding"))
    else:
        listed = list(given.items() if isinstance(given, Mapping) else given)
        sides = [[pair[side] for pair in listed if not isinstance(pair, str)] for side in (0, 1)]
        if len(sides[0]) < len(listed):
            raise ReorderkitError("a glossary is a file, a dict, or pairs of term and translation.")
        pairs = Pairs(sides[0], sides[1], ("the glossary", "the glossary"))
    return Glossary.of(pairs, model.term, is_raw=model.preprocessing is not None)
