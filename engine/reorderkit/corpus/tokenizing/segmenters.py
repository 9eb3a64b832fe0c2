"""Words in Chinese and Japanese, by jieba and by fugashi."""

import functools
import importlib
import logging
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from reorderkit_core import ReorderkitError

DICTIONARIES = {"zh": "jieba", "ja": "unidic-lite"}
"""The packages whose word lists decide the cuts."""
LIBRARIES = {"zh": ("jieba",), "ja": ("fugashi", "unidic-lite")}


def dictionary_of(language: str) -> str | None:
    """Its name and version. A missing extra shows here, before any work."""
    if language in DICTIONARIES:
        _segmenter(language)
    return installed_dictionary(language)


def installed_dictionary(language: str) -> str | None:
    try:
        return f"{DICTIONARIES[language]} {version(DICTIONARIES[language])}"
    except (KeyError, ModuleNotFoundError):
        return None


def word_ends(language: str, text: str) -> Iterator[int]:
    position, text = 0, re.sub("[\x00\ud800-\udfff]", "?", text)
    for word in _segmenter(language)(text):
        if (start := text.find(word, position)) >= 0:
            yield (position := start + len(word))


@functools.cache
def _segmenter(language: str) -> Callable[[str], Iterable[str]]:
    if language == "zh":
        jieba = extra("jieba", "Chinese", language)
        jieba.setLogLevel(logging.WARNING)
        return lambda text: list(jieba.cut(text))
    # Left to itself, fugashi would prefer the package unidic wherever that is installed.
    folder = Path(extra("unidic_lite", "Japanese", language).DICDIR)
    flags = f'-r "{folder / "mecabrc"}" -d "{folder}"'
    tagger = extra("fugashi", "Japanese", language).GenericTagger(flags)
    return lambda text: [word.surface for word in tagger(text)]


def extra(module: str, name: str, language: str) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # jieba's own, about its use of setuptools.
            return importlib.import_module(module)
    except ImportError as error:
        raise ReorderkitError(
            f"tokenising {name} needs {module}: pip install 'reorderkit[{language}]'"
        ) from error
