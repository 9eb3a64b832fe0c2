"""JSON Lines, or one JSON list. Nested keys become the headings of a table."""

import json
import re
from collections.abc import Iterator
from typing import Any

from reorderkit.corpus.detection import ASIDES, format_of
from reorderkit.corpus.formats.columns import MAX_COLUMNS, Row
from reorderkit.corpus.formats.headings import Heading, heading_of
from reorderkit.corpus.formats.sides import Languages
from reorderkit.corpus.lines import normalised, stream_text
from reorderkit.runtime.sources import InMemory, Opened, Readable, opened
from reorderkit_core import ReorderkitError

_DEEPEST = 4


def read_records(given: Opened, encoding: str | None) -> list[Row]:
    """The headings come first, if the records have keys."""
    text, records = "".join(stream_text(given, encoding)), []
    text = re.sub(r"\r\n?", "\n", text.replace("\ufeff", ""))
    decoder, position, line, gap = json.JSONDecoder(strict=False), 0, 1, re.compile(ASIDES)
    while (start := gap.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        line += text.count("\n", position, start)
        try:
            value, position = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "it is nested too deeply")
            raise ReorderkitError(
                f"{given}, line {getattr(error, 'lineno', line)}: this is not JSON ({cause}). "
                "Give one whole record a line."
            ) from error
        records += [(line, dict(_flat(record, ""))) for record in _within(value)]
        line += text.count("\n", start, position)
    keys = list(dict.fromkeys(key for _, record in records for key in record))
    if len(keys) > MAX_COLUMNS:
        raise ReorderkitError(
            f"{given} has over {MAX_COLUMNS} keys. Give one record for each pair."
        )
    rows = [Row(number, [record.get(key, "") for key in keys]) for number, record in records]
    return rows if all(key.isdigit() for key in keys) else [Row(0, keys), *rows]


def read_mapping(
    given: Readable, languages: Languages, encoding: str | None
) -> dict[str, Any] | None:
    """The file's one JSON object, if its keys are terms, and not the headings of a record."""
    if isinstance(given, InMemory) or format_of(file := opened(given)) != "json":
        return None
    try:
        value = json.loads("".join(stream_text(file, encoding)).lstrip("\ufeff"), strict=False)
    except (ValueError, RecursionError):  # `read_records` reads it, or says what is wrong.
        return None
    if not isinstance(value, dict) or _within(value) != [value]:
        return None
    headings = [heading_of(key, languages) for key in dict(_flat(value, ""))]
    sides = sum(heading.language is not None or heading.side is not None for heading in headings)
    is_record = sides >= 2 and all(heading != Heading() for heading in headings)
    return None if is_record else {normalised(key): terms for key, terms in value.items()}


def _within(value: Any) -> list[Any]:
    """A list of records may stand alone, or under a key such as "data"."""
    fields = list(value.values()) if isinstance(value, dict) else [value]
    for field in () if any(isinstance(field, str) and " " in field for field in fields) else fields:
        if isinstance(field, list) and field and all(isinstance(row, dict | list) for row in field):
            return field
    return [value]


def _flat(value: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict) and _is_by_language(value):
        value = dict(zip(value["language"], value["translation"], strict=True))
    if not isinstance(value, dict | list):
        text = "" if value is None else str(value)
        yield path, text.encode(errors="replace").decode()  # JSON can spell half a character.
    elif path.count(".") < _DEEPEST:
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flat(child, f"{path}.{key}" if path else str(key))


def _is_by_language(value: dict[str, Any]) -> bool:
    """Hugging Face's form for any number of languages."""
    names, texts = value.get("language"), value.get("translation")
    is_listed = isinstance(names, list) and all(isinstance(name, str) for name in names)
    return is_listed and isinstance(texts, list) and len(texts) == len(names or ())
