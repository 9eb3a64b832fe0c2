"""From bytes to characters. A wrong encoding is refused, with a guess at the right one.

codecs decodes and charset-normalizer guesses, but its best guess alone takes French for Baltic.
"""

import codecs
import itertools
import re
from collections.abc import Iterator

from reorderkit_core import ReorderkitError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "cp1258")
_DECLARED = re.compile(
    rb"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)"""
    rb"""|\A(?:\s|#.*)*+msgid ""\s+msgstr (?:"[^\n]*"\s*)*?"[^\n]*charset=([\w-]+)"""
)


def declared_encoding(head: bytes) -> str | None:
    """That of an XML declaration, or of a PO file's header."""
    if head.startswith((b"<\0", b"\0<")):
        return "utf-16-le" if head[0] else "utf-16-be"
    match = _DECLARED.match(head[:8192])
    try:
        name = codecs.lookup((match[1] or match[2]).decode()).name if match else "utf"
    except LookupError:
        return None
    # What could be read as ASCII is not UTF-16, whatever it says.
    return None if name.startswith("utf") else name


def roughly_decoded(head: bytes) -> str:
    """Well enough to see markup in it."""
    marked = (codec for mark, codec in _BYTE_ORDER_MARKS if head.startswith(mark))
    codec = next(marked, "latin-1")
    return head.decode(codec, "ignore").replace("\0", "").lstrip("\ufeff")


def decoded(chunks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[str]:
    first = next(chunks, b"")
    marked = (codec for mark, codec in _BYTE_ORDER_MARKS if first.startswith(mark))
    codec = next(marked, encoding or "utf-8")
    try:
        "".encode(codec)
    except (LookupError, ValueError) as error:
        raise ReorderkitError(f"there is no encoding '{codec}'. Try utf-8 or shift_jis.") from error
    if _is_utf8(first) and not codecs.lookup(codec).name.startswith("utf"):
        codec = "utf-8"  # --encoding names one encoding, and only some of the files may have it.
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
            if text.count("\0") < len(text) / 50:  # UTF-16 has far more.
                raise ReorderkitError(f"{name}, line {line}: it has a NUL character. Remove it.")
            raise ReorderkitError(_wrong_encoding(name, line, codec, chunk))
        line += text.count("\n")
        yield text


def _is_utf8(sample: bytes) -> bool:
    """Text in another encoding has next to no chance of passing for this many characters."""
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeError:
        return False
    return len(text) - len(text.encode("ascii", "ignore")) >= 8


def _wrong_encoding(name: str, line: int, codec: str, sample: bytes) -> str:
    from charset_normalizer import from_bytes

    whole_lines = sample if b"\0" in sample else sample[: sample.rfind(b"\n") + 1] or sample
    guesses = from_bytes(whole_lines)
    guess = guesses.best()
    if guess is None or codecs.lookup(guess.encoding) == codecs.lookup(codec):
        remedy = "Save it as UTF-8, or name its encoding with --encoding."
    else:
        # Latin letters fit several code pages about equally well, so the commonest comes first.
        close = (match for match in guesses if match.chaos <= guess.chaos + 0.1)
        possible = {name for match in close for name in match.could_be_from_charset}
        latin = [name for name in _LATIN if name in possible]
        likely = latin if guess.encoding in _LATIN else [guess.encoding]
        remedy = f"It looks like {' or '.join(likely)}: convert it, or pass --encoding {likely[0]}."
    return f"{name}, line {line}: this is not {codec} text. {remedy}"
