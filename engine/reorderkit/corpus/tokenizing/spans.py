"""Protected spans: the tags, placeholders, addresses and numbers that a translation must keep."""

import functools
import unicodedata
from collections.abc import Iterator

import regex

ATTACHED = r"[\p{M}\p{GCB=Extend}\p{GCB=SpacingMark}\u200d]"
_SPACELESS = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Line_Break=Complex_Context}"
_LETTER = rf"[[\p{{L}}\p{{M}}\p{{N}}_]--[{_SPACELESS}]]"
_NAME = rf"(?:{_LETTER}|[.-])"
_XML_TAG = (
    r"""</?\w[\w:.-]*+(?<![:.])(?:\s(?=[^<>]*=)(?:[^<>"']|"[^"]*"|'[^']*'){0,1000}+|\s*)/?>"""
    r"|<[a-z][\w:-]*+(?:\s+[a-z][a-z_-]*){1,3}\s*/?>"
)
"""Its attributes have values, or are a few words such as `disabled`. Others are quoted speech."""
_IN_ANGLE_QUOTES = r"(?<=<)<[^<>/=]*+>>"
_USFM_NAMES = (
    "add addpn b bd bdit bk ca cd cl cls cp d dc ef em esb esbe ex f fdc fe fig fk fl fm fp fq fqa "
    "fr ft fv fw h ib ide ie iex ili im imi imq imt imte io ior iot ip ipi ipq ipr iq iqt is it "
    "jmp k lf lh li lik lim lit litl liv m mi mr ms mt mte nb nd ndx no ord p pb pc ph pi pm pmc "
    "pmo pmr pn png po pr pro q qa qac qc qd qm qr qs qt r rb rem rq s sc sd sig sls sp sr sts sup "
    "tc tcr th thr tl toc toca tr usfm va vp w wa wg wh wj x xdc xk xnt xo xop xot xq xt xta"
)
_USFM_MARKER = (
    r"\\(?:[cv] \d+[a-z]?(?:-\d+[a-z]?)?|id [A-Z0-9]{3}|[fx]e? [-+?]|(?:fr|xo) \d[\d:.,-]*)(?!\S)"
    rf"|\\\+?(?:{'|'.join(_USFM_NAMES.split())})\d?(?:\*|(?![^\s\\]))"
)
"""A marker of Bible translation tools, with the verse number or the caller that belongs to it."""
_TAG = rf"<!--.{{0,1000}}?-->|(?!{_IN_ANGLE_QUOTES})(?:{_XML_TAG})|{_USFM_MARKER}"
_PLACEHOLDER = "|".join(
    [
        r"(?<![\d%])%[A-Z_]{2,40}%",
        r"(?<![\d%])%(?:\d+\$|\(\w+\))?[-+#0]*+\d*+(?:\.\d+)?(?:hh?|ll?|z)?[sdifuxXeEgGcpr@]",
        r"(?<![\d%])%L?[1-9](?![.,]?\d)",
        r"\{\{[^{}]{1,100}\}\}|\{%[^{}]{1,100}%\}",
        r"[$#%]?\{(?:[\w.:!\[\]#<>^+%-]|, ?){0,60}\}",
        rf"(?<!{_LETTER})\$[A-Za-z_][A-Za-z_0-9]*",
        r"&(?:[a-z]{2,10}|#\d{1,7}|#x[0-9a-fA-F]{1,6});|\\[nt]",
    ]
)
_REST = (
    rf"""(?:{_LETTER}|(?<=[/=#])[\p{{Han}}\p{{Katakana}}ー]+|\(\w*\)|[[!-~]--[<>"()]])*"""
    r"(?<=[\w/=)}])"
)
"""Of an address. Text without spaces may go on right after it."""
_ADDRESS = (
    rf"(?<!{_LETTER}|[./@\\~-])(?:"
    + "|".join(
        [
            rf"(?:[a-z][a-z0-9+]{{1,20}}://|mailto:|www\.)(?=[\w/]){_REST}",
            rf"(?:{_NAME}|\+){{1,64}}+@{_NAME}+(?<=\w)",
            rf"(?:[a-z0-9-]{{1,63}}+\.){{1,9}}[a-z]{{2,12}}(?::\d+)?/{_REST}",
            rf"(?:[a-z0-9-]{{1,63}}+\.){{1,9}}(?:com|org|net|edu|gov|info|io)(?!\.?{_LETTER})",
            rf"(?:~|\.\.?|/{_NAME}++)(?:/{_NAME}*)+(?<=[\w/])",
            rf"(?:{_NAME}{{0,99}}+/){{1,20}}(?:{_LETTER}|-)+(?:\.[a-z][a-z0-9]{{0,3}})+(?!{_LETTER})",
            rf"(?:[A-Za-z]:|\\)(?:\\{_NAME}+)+(?<=\w)",
        ]
    )
    + ")"
)
_NUMBER = (
    rf"(?:(?<!{_LETTER}|[-)\]}}%])[-+−±]|(?<!{_LETTER}[-_:'’‐·.]?))"
    rf"\d++(?:[-–.,:/٫٬]\d++|[\u00a0\u202f]\d{{3}}(?!\d))*+(?![-_:'’‐·.]?{_LETTER})"
)
_KINDS = {"tag": _TAG, "address": _ADDRESS, "placeholder": _PLACEHOLDER, "number": _NUMBER}
_ANY = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items())
_SPAN = regex.compile(rf"(?<![\p{{GCB=Prepend}}\u200d])(?:{_ANY})(?!{ATTACHED})", regex.V1)
_HINT = regex.compile(r"[\d<%{$&/@\\]|\.[a-z]")
"""Most lines have none of these, and so no span."""
_TAG_NAME = regex.compile(r"(?:</?|\\\+?)([^\s/>*]+)")
_INVISIBLE = regex.compile(
    r"[\xad\u061c\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
    r"|(?<!\p{Line_Break=Complex_Context})\u200b(?!\p{Line_Break=Complex_Context})"
)
"""Joiners belong to the spelling, and in Khmer or Thai a zero-width space parts the words."""


def spans_in(line: str) -> Iterator[tuple[int, int, str]]:
    """The start, the end and the kind of each."""
    if _HINT.search(line):
        yield from ((*found.span(), found.lastgroup) for found in _SPAN.finditer(line))


@functools.lru_cache(maxsize=1 << 16)
def kind_of(text: str) -> str | None:
    """If all of it is a span."""
    return next((kind for *span, kind in spans_in(text) if span == [0, len(text)]), None)


def key_of(text: str, letters: str = "") -> str | None:
    """What a translation must have of a token. Of a number, that is its sign and its digits.

    A word whose digits are all among the language's `letters` is an ordinary word, and has no key.
    """
    if text.isalpha() or not text:
        return None
    if (kind := kind_of(text)) not in (None, "number"):
        return text
    if kind is None and not has_number(text, letters):
        return None
    digits = "".join(str(unicodedata.decimal(sign)) for sign in text if sign.isdecimal())
    sign = text[0].replace("−", "-") * (kind is not None and not text[0].isdecimal())
    return sign + digits or None


def has_number(word: str, letters: str = "") -> bool:
    """Whether the word has digits that are not just letters of its language."""
    digits = {sign for sign in word if sign.isdecimal()}
    return bool(digits) and not (digits <= {*letters} and any(map(str.isalpha, word)))


def is_wordlike(key: str, largest: int = 20) -> bool:
    """A small or round number, which a language may write as a word."""
    return key.isdecimal() and (len(key.rstrip("0")) <= 1 or (len(key) < 3 and int(key) <= largest))


def tag_name(text: str) -> str:
    """Empty for what is no tag, and for one that closes itself. A line break counts as opening."""
    if not text.startswith(("<", "\\")) or text.startswith("<!") or kind_of(text) != "tag":
        return ""
    name: str = _TAG_NAME.match(text)[1].lower()
    return name if name in ("br", "hr") or not text.endswith("/>") else ""


def is_closing_tag(span: str) -> bool:
    return span.startswith("</") or (span.startswith("\\") and span.endswith("*"))


def visible(line: str) -> str:
    """Without soft hyphens, direction marks and their like. A tag or a placeholder keeps them."""
    if line.isprintable():
        return line
    kept = {n for start, end, _ in spans_in(line) for n in range(start, end)}
    text: str = _INVISIBLE.sub(lambda mark: mark[0] * (mark.start() in kept), line)
    return unicodedata.normalize("NFC", text)
