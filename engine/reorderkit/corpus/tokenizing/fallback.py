"""Raw input to a model of tokenised text. The model knows no tokeniser, so ours cuts the line."""

import functools
from collections.abc import Collection

import attrs

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.scripts import is_uncut, language_of, uncut_words
from reorderkit.corpus.tokenizing.cutting import cut_line, with_whole_spans
from reorderkit.runtime.progress import log

_MOST_UNCUT = 0.02
"""If more of a vocabulary has punctuation attached, the model was trained on raw text as it is."""


@attrs.frozen(eq=False, slots=False)
class FallbackTokenizer:
    known: Collection[str]
    """The words of the model's source side."""

    def tokenized(self, line: str) -> str:
        """A line that is tokenised already stays as it is."""
        words = tokens(line)
        if all(word in self.known for word in uncut_words(words)) or not self.expects_tokens:
            return line
        self._warn  # noqa: B018
        return " ".join(self._known_form(piece) for word in words for piece in self._cut(word))

    @functools.cached_property
    def expects_tokens(self) -> bool:
        return sum(map(is_uncut, self.known)) <= _MOST_UNCUT * len(self.known)

    def _cut(self, word: str) -> list[str]:
        if word in self.known or word.lower() in self.known:
            return [word]
        return with_whole_spans(cut_line(self._language, word), word)

    def _known_form(self, word: str) -> str:
        return word.lower() if word not in self.known and word.lower() in self.known else word

    @functools.cached_property
    def _language(self) -> str:
        return language_of(list(self.known), None)

    @functools.cached_property
    def _warn(self) -> None:
        """Once for each model."""
        log.warning(
            "the input is raw text, and the model was trained on tokenised text. The input is cut "
            "into words, perhaps not as the training text was, and the output stays tokenised. A "
            "model that is trained on raw text reads and writes raw text."
        )
