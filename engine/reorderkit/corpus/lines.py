"""The one place where text is read: compression, encoding, line ends and spacing."""

import bz2
import codecs
import contextlib
import gzip
import hashlib
import io
import itertools
import lzma
import re
import sys
import unicodedata
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from reorderkit.files import PathLike
from reorderkit_core import ReorderkitError

_CHUNK = 1 << 20
_TOKEN = re.compile(r"[^ \t\n\r\f\v]+")
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def tokens(line: str) -> list[str]:
    """Split at ASCII white space only, as aligners do, so that links keep their words."""
    return _TOKEN.findall(line)


def normalised(line: str) -> str:
    return unicodedata.normalize("NFC", line.lstrip("\ufeff").rstrip("\r"))


def read_lines(path: PathLike, encoding: str | None = None) -> list[str]:
    return list(stream_lines(path, encoding))


def stream_lines(path: PathLike | None, encoding: str | None = None) -> Iterator[str]:
    """The lines of a file, or of standard input, each as soon as it has arrived.

    Only a line feed ends a line, unless the file has none: then carriage returns do.
    """
    name = "standard input" if path is None else str(path)
    try:
        with _opened(path) as stream:
            unfinished: list[str] = []
            has_line_feeds = False
            for text in _decoded(stream, name, encoding):
                *finished, rest = text.split("\n")
                if finished:
                    finished[0] = "".join([*unfinished, finished[0]])
                    unfinished, has_line_feeds = [], True
                    yield from map(normalised, finished)
                unfinished.append(rest)
            if rest := "".join(unfinished).lstrip("\ufeff"):
                last = [rest] if has_line_feeds else rest.removesuffix("\r").split("\r")
                yield from map(normalised, last)
    except FileNotFoundError as error:
        raise ReorderkitError(f"{name}: no such file. Check the path.") from error
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or f"it is cut short or damaged ({error})"
        raise ReorderkitError(f"{name} cannot be read: {cause}.") from error


def require_files(paths: Iterable[PathLike]) -> None:
    for path in paths:
        if not Path(path).exists():
            raise ReorderkitError(f"{path}: no such file. Check the path.")


def read_parallel(paths: Sequence[PathLike], encoding: str | None = None) -> list[list[str]]:
    """Files whose lines belong together."""
    require_files(paths)
    texts = [read_lines(path, encoding) for path in paths]
    require_equal_lengths({str(path): len(text) for path, text in zip(paths, texts, strict=True)})
    return texts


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


@contextlib.contextmanager
def _opened(path: PathLike | None) -> Iterator[io.BufferedIOBase]:
    # Standard input gets a reader of its own: Python aborts at exit if a thread waits on its one.
    with open(sys.stdin.fileno() if path is None else path, "rb", closefd=path is not None) as raw:
        magic = raw.peek(10)
        unpacked: io.BufferedIOBase
        if magic.startswith(b"\x1f\x8b"):
            with gzip.GzipFile(fileobj=raw) as unpacked:
                yield unpacked
        elif magic.startswith(b"\xfd7zXZ\x00"):
            with lzma.LZMAFile(raw) as unpacked:
                yield unpacked
        elif _BZIP2.match(magic):
            with bz2.BZ2File(raw) as unpacked:
                yield unpacked
        else:
            yield raw


def _decoded(stream: io.BufferedIOBase, name: str, encoding: str | None) -> Iterator[str]:
    chunks = iter(lambda: stream.read1(_CHUNK), b"")
    first = next(chunks, b"")
    marked = (codec for mark, codec in _BYTE_ORDER_MARKS if first.startswith(mark))
    codec = next(marked, encoding or "utf-8")
    try:
        "".encode(codec)
    except LookupError as error:
        raise ReorderkitError(f"there is no encoding '{codec}'. Try utf-8 or shift_jis.") from error
    decoder = codecs.getincrementaldecoder(codec)()
    line = 1
    for chunk in itertools.chain([first], chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            line += chunk[: getattr(error, "start", 0)].count(b"\n")
            raise ReorderkitError(_wrong_encoding(name, line, codec, chunk)) from error
        if "\0" in text:
            line += text[: text.index("\0")].count("\n")
            raise ReorderkitError(_wrong_encoding(name, line, codec, chunk))
        line += text.count("\n")
        yield text


def _wrong_encoding(name: str, line: int, codec: str, sample: bytes) -> str:
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    if guess is None or codecs.lookup(guess.encoding) == codecs.lookup(codec):
        remedy = "Save it as UTF-8, or name its encoding with --encoding."
    else:
        remedy = f"It looks like {guess.encoding}: pass --encoding {guess.encoding}."
    return f"{name}, line {line}: this is not {codec} text. {remedy}"
