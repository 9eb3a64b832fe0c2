"""Terms with the translations that they must get, and finding them in a sentence."""

from collections.abc import Callable, Sequence

import attrs
import regex

from reorderkit.corpus.lines import squeezed
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.tokenizing.cutting import IDEOGRAPH
from reorderkit.corpus.tokenizing.prepared import Term
from reorderkit.corpus.tokenizing.spacing import bare, unmarked
from reorderkit.corpus.tokenizing.spans import tag_name, visible
from reorderkit.runtime.progress import log
from reorderkit_core import ReorderkitError

_LETTER = rf"[[\w]--[{IDEOGRAPH}]]"
_IDLE_SPACE = regex.compile(rf"(?<!{_LETTER})\s+|\s+(?!{_LETTER})", regex.V1)
"""Any but one between two words of a script with spaces."""


@attrs.frozen(eq=False)
class Glossary:
    entries: dict[str, dict[str, tuple[str, ...]]]
    """The target's tokens, by the term without case and then by the term as it is written."""
    longest: int
    is_raw: bool

    @staticmethod
    def of(pairs: Pairs, tokens_of: Callable[[str], tuple[str, ...]], is_raw: bool) -> "Glossary":
        entries: dict[str, dict[str, tuple[str, ...]]] = {}
        for source, target in zip(pairs.source, pairs.target, strict=True):
            term, words = _spelling(visible(squeezed(source))), tokens_of(squeezed(target))
            if bool(term) != bool(words):
                log.warning(f"the glossary's '{source or target}' lacks a side, and is skipped.")
            elif term and entries.setdefault(term.casefold(), {}).setdefault(term, words) != words:
                log.warning(f"the glossary has '{source}' twice. Its first translation is used.")
        if not entries:
            raise ReorderkitError(f"{pairs.names[0]} has no term. Give a term and its translation.")
        return Glossary(entries, max(map(len, entries)), is_raw)

    def terms_in(self, words: Sequence[str], in_any_case: bool) -> list[Term]:
        """From the left, the longest first. A term's capitals count, except at the start."""
        terms, start = list[Term](), 0
        first = next((n for n, word in enumerate(words) if word[0].isalnum()), 0)
        while start < len(words):
            found = self._longest_at(words, start, in_any_case or (start == first and self.is_raw))
            terms += [found] if found else []
            start = found.end if found else start + 1
        return terms

    def _longest_at(self, words: Sequence[str], start: int, in_any_case: bool) -> Term | None:
        found = None
        for end in range(start + 1, len(words) + 1 if bare(words[start]).strip() else 0):
            text = _spelling((unmarked if self.is_raw else " ".join)(words[start:end]))
            if len(text) > self.longest or tag_name(bare(words[end - 1])):
                break
            forms = self.entries.get(text.casefold(), {}) if bare(words[end - 1]).strip() else {}
            fitting = (forms[form] for form in forms if in_any_case or form.islower())
            if target := forms.get(text) or next(fitting, None):
                found = Term(start, end, target)
        return found


def _spelling(text: str) -> str:
    return " ".join(_IDLE_SPACE.sub("", text).replace("’", "'").split())
