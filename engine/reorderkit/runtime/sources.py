"""Where bytes come from: a file, a pipe, or a member of an archive, each perhaps compressed.

xopen takes text that starts with "BZh" for bzip2, and reads so far ahead in gzip that a bomb grows
three times as large before it is refused.
"""

import bz2
import gzip
import io
import itertools
import json
import lzma
import math
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from reorderkit.runtime.files import PathLike
from reorderkit_core import ReorderkitError

MAX_EXPANSION = 200
FREE_EXPANSION = 32 << 20
"""Past this many bytes, an archive may not grow more than MAX_EXPANSION times."""
_CHUNK = 1 << 20
_HEAD = 512
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
DAMAGE = OSError, EOFError, MemoryError, lzma.LZMAError, zlib.error


class InMemory:
    """Lines that stand wherever a file could."""

    def __init__(self, name: str, lines: list[str]) -> None:
        self.name, self.lines = name, lines

    def __str__(self) -> str:
        return self.name


class Opened:
    """Unpacked bytes whose start can be looked at. Those of a file or a pipe are read once."""

    def __init__(self, name: str, chunks: Iterable[bytes], meter: "_Metered | None" = None) -> None:
        self.name, self._chunks, self._meter = name, chunks, meter
        self._first: bytes | None = None

    def __str__(self) -> str:
        return self.name

    @property
    def head(self) -> bytes:
        """The first bytes: at least a whole line, where there is one."""
        if self._first is None:
            self._first, rest = b"", iter(self._chunks)
            for chunk in rest:
                self._first += chunk
                if b"\n" in chunk or len(self._first) >= _HEAD:
                    break
            self._chunks = list(rest) if isinstance(self._chunks, list) else rest
        return self._first

    @property
    def codec(self) -> str:
        """UTF-8, unless a byte-order mark or zero bytes show UTF-16 or UTF-32."""
        return json.detect_encoding(self.head)

    @property
    def is_unicode(self) -> bool:
        """Whether the start is clearly Unicode. Other encodings hardly ever pass for so much
        UTF-8."""
        text = self.head.decode(errors="replace").rstrip("\ufffd")
        beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
        return self.codec != "utf-8" or ("\ufffd" not in text and beyond_ascii >= 8)

    @property
    def allowance(self) -> int:
        """The most bytes that what has been read so far may unpack to."""
        return max(FREE_EXPANSION, MAX_EXPANSION * (self._meter.count if self._meter else 0))

    def chunks(self) -> Iterator[bytes]:
        return itertools.chain([self.head], self._chunks)


Readable = PathLike | InMemory | Opened


def file_of(given: Readable) -> Path | None:
    return None if isinstance(given, InMemory | Opened) else Path(given)


def opened(given: PathLike | Opened | None) -> Opened:
    """Open a file, or with None standard input."""
    if isinstance(given, Opened):
        return given
    meter, name = _Metered(), "standard input" if given is None else str(given)

    def raw() -> Any:
        # Standard input gets a reader of its own: Python aborts at exit if a thread waits on its.
        return open(sys.stdin.fileno() if given is None else given, "rb", closefd=given is not None)

    return Opened(name, _unpacked(name, raw, meter, math.inf), meter)


def rereadable(given: Readable) -> Readable:
    """A pipe gives its bytes only once, so they are kept in memory. A file stays as it is."""
    if isinstance(given, InMemory | Opened) or not Path(given).exists():
        return given
    is_pipe = not (Path(given).is_file() or Path(given).is_dir())
    return Opened(str(given), list(opened(given).chunks())) if is_pipe else given


def member(name: str, data: bytes, allowance: float) -> tuple[Opened, int]:
    """A member of an archive, which can be read again, and its unpacked size."""
    chunks = list(
        _unpacked(name, lambda: io.BufferedReader(io.BytesIO(data)), _Metered(), allowance)
    )
    return Opened(name, chunks), sum(map(len, chunks))


def too_large(name: object) -> ReorderkitError:
    return ReorderkitError(
        f"{name} unpacks to more than {MAX_EXPANSION} times its size, which no text does. "
        "If it is what you mean, unpack it yourself."
    )


def unreadable(name: object, error: BaseException) -> ReorderkitError:
    cause = getattr(error, "strerror", None) or f"it is cut short or damaged ({error})"
    return ReorderkitError(f"{name} cannot be read: {cause}.")


class _Metered(io.RawIOBase):
    """Counts the bytes that are read, as a pipe cannot tell its position."""

    stream: io.BufferedReader
    count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self.stream.readinto(buffer)
        self.count += size
        return size


def _unpacked(name: str, open_: Callable[[], Any], meter: _Metered, most: float) -> Iterator[bytes]:
    try:
        with open_() as raw:
            magic, meter.stream, size = raw.peek(10), raw, 0
            module: Any = gzip if magic.startswith(b"\x1f\x8b") else None
            module = bz2 if _BZIP2.match(magic) else module
            module = lzma if magic.startswith(b"\xfd7zXZ\x00") else module
            with module.open(meter) if module else raw as stream:
                while chunk := stream.read(_CHUNK) if module else stream.read1(_CHUNK):
                    size += len(chunk)
                    meter.count += 0 if module else len(chunk)
                    if size > min(most, max(FREE_EXPANSION, MAX_EXPANSION * meter.count)):
                        raise too_large(name)
                    yield chunk
    except FileNotFoundError as error:
        raise ReorderkitError(f"{name}: no such file. Check the path.") from error
    except DAMAGE as error:
        raise unreadable(name, error) from error
