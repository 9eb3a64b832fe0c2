"""From bytes to lines: encoding, line ends, spacing, and their limits."""

import codecs
import hashlib
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from reorderkit.corpus.detection import binary_format
from reorderkit.runtime.files import PathLike
from reorderkit.runtime.sources import InMemory, Opened, Readable, file_of, opened
from reorderkit_core import ReorderkitError

MAX_LINE = 1 << 20
"""Characters."""

_TOKEN = re.compile(r"[^ \t\n\r\f\v]+")


def tokens(line: str) -> list[str]:
    """Split at ASCII white space only, as aligners do, so that links keep their words."""
    return line.split() if line.isprintable() else _TOKEN.findall(line)


def normalised(line: str) -> str:
    return unicodedata.normalize("NFC", line.lstrip("\ufeff").rstrip("\r"))


def read_lines(path: Readable, encoding: str | None = None) -> list[str]:
    return list(stream_lines(path, encoding))


def stream_lines(path: Readable | None, encoding: str | None = None) -> Iterator[str]:
    """The lines of a file, or of standard input, each as soon as it has arrived.

    Only a line feed ends a line, unless the file starts with none: then carriage returns do.
    """
    if isinstance(path, InMemory):
        yield from map(normalised, path.lines)
        return
    rest, end, count = "", "", 0
    path = opened(path)
    for text in itertools.chain(stream_text(path, encoding), [None]):
        rest += text or ""
        if not end and ("\n" in rest or text is None or len(rest) > MAX_LINE):
            end = "\n" if "\n" in rest else "\r"
        *finished, unfinished = rest.split(end or "\n")
        if text is None and unfinished.lstrip("\ufeff"):
            finished.append(unfinished)
        if len(rest) > MAX_LINE and max(map(len, lines := [*finished, unfinished])) > MAX_LINE:
            number = next(n for n, line in enumerate(lines) if len(line) > MAX_LINE)
            raise ReorderkitError(
                f"{path}, line {count + number + 1}: it has more than {MAX_LINE:,} "
                "characters. Give text with one sentence a line."
            )
        is_clean = rest.isascii() and "\r" not in rest
        yield from finished if is_clean else map(normalised, finished)
        rest, count = unfinished, count + len(finished)


def stream_text(path: PathLike | Opened | None, encoding: str | None = None) -> Iterator[str]:
    """The file's characters, in pieces. `encoding` is for files that are not in Unicode."""
    given, line = opened(path), 1
    if name := binary_format(given.head):
        raise ReorderkitError(f"{given} is {name}")
    codec = given.codec if encoding is None or given.is_unicode else encoding
    try:
        "".encode(codec)
        for text in codecs.iterdecode(given.chunks(), codec):
            line += text.partition("\0")[0].count("\n")
            if "\0" in text:
                raise ReorderkitError(
                    f"{given}, line {line}: it has a NUL character. Remove it, or if the file is "
                    "in UTF-16, name that with --encoding."
                )
            yield text
    except UnicodeDecodeError as error:
        line += error.object[: error.start].count(b"\n")
        raise ReorderkitError(
            f"{given}, line {line}: this is not {codec} text. Save it as UTF-8, or name its "
            "encoding with --encoding."
        ) from error
    except (LookupError, ValueError) as error:
        raise ReorderkitError(f"'{codec}' cannot be read: {error}. Try utf-8.") from error


def squeezed(line: str) -> str:
    """With one space between its tokens."""
    return " ".join(tokens(normalised(line)))


def require_files(paths: Iterable[Readable]) -> None:
    for path in paths:
        if (file := file_of(path)) and not file.exists():
            raise ReorderkitError(f"{path}: no such file. Check the path.")


def require_equal_lengths(counts: Mapping[str, int]) -> None:
    if len(set(counts.values())) > 1:
        listed = ", ".join(f"{name} has {count:,}" for name, count in counts.items())
        raise ReorderkitError(
            f"the numbers of lines differ: {listed}. Line N of each must belong to sentence N."
        )


def checksum(lines: Iterable[str]) -> str:
    """Of the tokens, so that a file saved in another way has the same checksum."""
    digest = hashlib.sha256()
    for line in lines:
        digest.update(" ".join(tokens(line)).encode() + b"\n")
    return digest.hexdigest()
