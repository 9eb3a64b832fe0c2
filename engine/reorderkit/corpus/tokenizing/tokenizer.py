"""A tokeniser that loses nothing: `detokenized(tokenized(line))` is the line.

The library pyonmttok marks spacing in the same way. It is not used here, because it has no wheels
for current Pythons.
"""

import collections
import itertools
import re
from collections.abc import Container, Iterable, Sequence
from typing import Any, NamedTuple

import attrs
import regex

from reorderkit.corpus.escapes import has_escapes, unescape
from reorderkit.corpus.languages import language_code
from reorderkit.corpus.lines import squeezed, tokens
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.scripts import language_of, sample_of
from reorderkit.corpus.tokenizing.capitals import DOTTED, initial
from reorderkit.corpus.tokenizing.cutting import IDEOGRAPH, cut_line, with_whole_spans
from reorderkit.corpus.tokenizing.letters import learn_letters
from reorderkit.corpus.tokenizing.released import ReleasedTokenizer, moses_detokenizer
from reorderkit.corpus.tokenizing.segmenters import LIBRARIES, dictionary_of, installed_dictionary
from reorderkit.corpus.tokenizing.spacing import AS_IS, bare, familiar, marked, spelled, unmarked
from reorderkit.corpus.tokenizing.spans import kind_of, spans_in, visible
from reorderkit.runtime import progress
from reorderkit.runtime.progress import log

_SEGMENTED = regex.compile(rf"{IDEOGRAPH} {IDEOGRAPH}.* [。？！]$|(?:{IDEOGRAPH}+ ){{4}}")
_BESIDE_IDEOGRAPHS = regex.compile(rf"(?<={IDEOGRAPH}|[、。]) | (?={IDEOGRAPH}|[、。，？！])")
VERSION = 3
"""In version 2, a sign among `letters` only keeps its word from being cut."""


def _words(given: Iterable[str]) -> frozenset[str]:
    words = frozenset(given)
    if isinstance(given, str) or not all(isinstance(word, str) for word in words):
        raise TypeError("a tokeniser's words must be a list of strings")
    return words


@attrs.frozen(kw_only=True)
class Tokenizer:
    language: str = attrs.field(validator=attrs.validators.instance_of(str))
    dictionary: str | None = None
    """That of its segmenter, with its version."""
    capitalises: bool = False
    """Lines mostly start with a capital, which their first token then does without."""
    capitals: frozenset[str] = attrs.field(default=frozenset(), converter=_words)
    """Words such as `May`, which keep their capital though they also occur without."""
    small: frozenset[str] = attrs.field(default=frozenset(), converter=_words)
    """The words that occur without one, if the model's vocabulary is of subwords."""
    respaces: bool = False
    """The training text had been through another tokeniser, whose spaces and escapes are undone."""
    letters: str = attrs.field(default="", validator=attrs.validators.instance_of(str))
    """Signs and digits that the language writes as letters."""
    protects: bool = False
    """Each protected span is one token. One that was trained without that has it in translating."""
    version: int = attrs.field(default=VERSION, validator=attrs.validators.in_((2, VERSION)))

    @property
    def full_letters(self) -> str:
        """The `letters` that also count as such in spacing, in capitals, and in numbers."""
        return self.letters if self.version > 2 else ""

    def tokenized(self, line: str, known: Container[str]) -> str:
        """`known` holds the words of the training text."""
        return " ".join(self._recased(self.term(line), self.small or known))

    def detokenized(self, line: str) -> str:
        words = tokens(line)
        if (first := self._first(words)) is not None and AS_IS not in words[:first]:
            words[first] = self._raised(words[first])
        return unmarked(words, self.full_letters)

    def stored(self) -> dict[str, Any]:
        return attrs.asdict(self) | {
            name: sorted(getattr(self, name)) for name in ("capitals", "small")
        }

    def term(self, line: str) -> list[str]:
        """The tokens in their own case, as for words that stand within a line."""
        if self.respaces:
            line = self._respaced(line)
        pieces = cut_line(self.language, line, self.letters)
        pieces = with_whole_spans(pieces, line) if self.protects else pieces
        return marked(pieces, self.full_letters)

    def _respaced(self, line: str) -> str:
        """A span with spaces in it is hidden meanwhile."""
        spans = [line[start:end] for start, end, _ in spans_in(line)] * self.protects
        hidden = {span: spelled(span) for span in spans if " " in span}
        for span, token in hidden.items():
            line = line.replace(span, token)
        words = _BESIDE_IDEOGRAPHS.sub("", unescape(line)).split()
        line = str(moses_detokenizer(self.language).detokenize(words, unescape=False))
        for span, token in hidden.items():
            line = line.replace(token, span)
        return line

    def _recased(self, words: list[str], known: Container[str]) -> list[str]:
        if (first := self._first(words)) is None:
            return words
        word = words[first]
        lowered = self._lowered(word)
        if self._raised(word) != word:
            words.insert(first, AS_IS)
        elif self._raised(lowered) == word and lowered in known and word not in self.capitals:
            words[first] = lowered
        return words

    def _first(self, words: Sequence[str]) -> int | None:
        """The first word, after any opening marks."""
        starts = (
            n
            for n, word in enumerate(words)
            if self._parted(word)[1][0].isalnum() or kind_of(bare(word)) not in (None, "tag")
        )
        return next(starts, None) if self.capitalises else None

    def _raised(self, word: str) -> str:
        """`iPhone` and addresses stay as they are, and so does Georgian."""
        signs, rest = self._parted(word)
        capital = initial(rest, self.language)
        is_plain = word.islower() and len(capital) == 1 and not re.search("[@/]|www", word)
        return signs + capital + rest[1:] if is_plain and not kind_of(bare(word)) else word

    def _lowered(self, word: str) -> str:
        dotted = {"İ": "i", "I": "ı"} if self.language in DOTTED else {}
        signs, rest = self._parted(word)
        return signs + dotted.get(rest[0], rest[0].lower()) + rest[1:]

    def _parted(self, word: str) -> tuple[str, str]:
        """The signs that the word starts with, which have no capital, and the rest of it."""
        rest = word.lstrip(self.full_letters)
        return (word.removesuffix(rest), rest) if rest[:1].isalpha() else ("", word)

    @staticmethod
    def learned(
        lines: Sequence[str], language: str, letters: str = ""
    ) -> tuple[list[str], "Tokenizer"]:
        """With the lines as it tokenises them."""
        tokenizer = Tokenizer(
            language=language,
            dictionary=dictionary_of(language),
            capitalises=True,
            respaces=is_tokenized(lines),
            letters=letters,
            protects=True,
        )
        sentences = []
        with progress.task(f"Tokenising ({language})", len(lines)) as advance:
            for line in lines:
                sentences.append(tokenizer.term(squeezed(line)))
                advance()
        inner = collections.Counter(itertools.chain.from_iterable(sentences))
        firsts = [words[n] for words in sentences if (n := tokenizer._first(words)) is not None]
        known = set(inner)
        inner.subtract(firsts)
        lowered = {word: low for word in known if (low := tokenizer._lowered(word)) != word}
        votes = sum((word in lowered) - (tokenizer._raised(word) != word) for word in firsts)
        capitals = (
            word for word, low in lowered.items() if low in known and inner[word] > inner[low]
        )
        tokenizer = attrs.evolve(tokenizer, capitalises=votes > 0, capitals=capitals)
        return [" ".join(tokenizer._recased(words, known)) for words in sentences], tokenizer


class Preprocessing(NamedTuple):
    source: Tokenizer | ReleasedTokenizer
    target: Tokenizer | ReleasedTokenizer

    @staticmethod
    def of(stored: Sequence[dict[str, Any]]) -> "Preprocessing":
        return Preprocessing(*map(_restored, stored))

    def stored(self) -> list[dict[str, Any]]:
        return [
            side.stored() if isinstance(side, Tokenizer) else attrs.asdict(side) for side in self
        ]

    @property
    def letters(self) -> tuple[str, str]:
        """For each side, the signs and digits that are letters."""
        source, target = (side.full_letters if isinstance(side, Tokenizer) else "" for side in self)
        return source, target

    @property
    def libraries(self) -> list[str]:
        """The packages that decide where these tokenisers cut."""
        names = ["regex"]
        for side in self:
            names += LIBRARIES.get(side.language, ())
            names += ["sacremoses"] * (not isinstance(side, Tokenizer) or side.respaces)
        return names

    def for_search(self, line: str, known: Container[str]) -> str:
        """A tokenised source line."""
        return familiar(line, known) if isinstance(self.source, Tokenizer) else line

    def protecting(self) -> "Preprocessing":
        source, target = (attrs.evolve(side, protects=True) for side in self)
        return Preprocessing(source, target)

    def knowing(self, *vocabularies: Iterable[str]) -> "Preprocessing":
        """For a model that will not have these words."""
        sides = (
            attrs.evolve(side, small=filter(str.islower, words))
            if isinstance(side, Tokenizer) and side.capitalises
            else side
            for side, words in zip(self, vocabularies, strict=True)
        )
        return Preprocessing(*sides)


def tokenize_pairs(
    pairs: Pairs, given_letters: tuple[str | None, str | None] = (None, None)
) -> tuple[Pairs, Preprocessing]:
    """A side's letters are learned from its text, unless they are given."""
    languages = list(map(language_of, pairs[:2], pairs.languages))
    for language in languages:
        dictionary_of(language)
    letters = [
        _learned_letters(pairs, side) if given is None else given
        for side, given in enumerate(given_letters)
    ]
    source, source_tokenizer = Tokenizer.learned(
        list(map(visible, pairs.source)), languages[0], letters[0]
    )
    target, target_tokenizer = Tokenizer.learned(pairs.target, languages[1], letters[1])
    preprocessing = Preprocessing(source_tokenizer, target_tokenizer)
    return pairs._replace(source=source, target=target), preprocessing


def _learned_letters(pairs: Pairs, side: int) -> str:
    role, named = ("source", "target")[side], pairs.languages[side]
    letters = learn_letters(pairs[:2][side], pairs[:2][1 - side], named and language_code(named))
    if letters:
        log.info(f"Letters of the {role}: {' '.join(letters)}  (--{role}-letters changes that)")
    return letters


def _restored(stored: dict[str, Any]) -> Tokenizer | ReleasedTokenizer:
    if "version" not in stored:
        return ReleasedTokenizer(**stored)
    tokenizer = Tokenizer(**stored)
    if (found := installed_dictionary(tokenizer.language)) not in (None, tokenizer.dictionary):
        log.warning(f"the model's words were cut by {tokenizer.dictionary}, and this is {found}.")
    return tokenizer


def is_tokenized(lines: Sequence[str]) -> bool:
    """Whether the text has been through another tokeniser."""
    sample = set(sample_of(lines))
    spaced = sum(line.endswith(" .") or bool(_SEGMENTED.search(line[:200])) for line in sample)
    return has_escapes(sample) or spaced > max(2, len(sample) / 2)
