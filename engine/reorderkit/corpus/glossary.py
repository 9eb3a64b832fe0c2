"""Terms with the translations that they must get, and finding them in a sentence."""

import bisect
import functools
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


@attrs.frozen(eq=False, slots=False)
class Glossary:
    entries: dict[str, dict[str, tuple[str, ...]]]
    """The target's tokens, by the term without case and then by the term as it is written."""
    is_raw: bool

    @staticmethod
    def of(pairs: Pairs, tokens_of: Callable[[str], tuple[str, ...]], is_raw: bool) -> "Glossary":
        entries: dict[str, dict[str, tuple[str, ...]]] = {}
        one_sided, conflicting = [], []
        for source, target in zip(pairs.source, pairs.target, strict=True):
            term, words = _spelling(visible(squeezed(source))), tokens_of(squeezed(target))
            if bool(term) != bool(words):
                one_sided.append(source or target)
            elif term and entries.setdefault(term.casefold(), {}).setdefault(term, words) != words:
                conflicting.append(source)
        for terms, fault in (
            (one_sided, "lack a side"),
            (conflicting, "translate a term that an earlier entry has, whose translation is used"),
        ):
            if terms:
                log.warning(
                    f"skipped {len(terms):,} of the glossary's {len(pairs.source):,} entries that "
                    f"{fault}. The first is '{terms[0]}'."
                )
        if not entries:
            raise ReorderkitError(f"{pairs.names[0]} has no term. Give a term and its translation.")
        return Glossary(entries, is_raw)

    def joins(self, before: str, after: str) -> bool:
        """Whether a term with punctuation in it, such as `Mamma Mia! The Movie`, spans the two."""
        if not self._halves:
            return False
        before, after = (_spelling(visible(text)).casefold() for text in (before, after))
        return any(before.endswith(head) and after.startswith(tail) for head, tail in self._halves)

    @functools.cached_property
    def _halves(self) -> list[tuple[str, str]]:
        return [
            (term[: mark.end()], term[mark.end() :])
            for term in self.entries
            for mark in regex.finditer(r"[\p{Terminal_Punctuation}|]\W*(?=\w)", term)
        ]

    @functools.cached_property
    def _sorted_terms(self) -> list[str]:
        return sorted(self.entries)

    def _starts_a_term(self, text: str) -> bool:
        place = bisect.bisect_left(self._sorted_terms, text)
        return any(term.startswith(text) for term in self._sorted_terms[place : place + 1])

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
            if not self._starts_a_term(text.casefold()) or tag_name(bare(words[end - 1])):
                break
            forms = self.entries.get(text.casefold(), {}) if bare(words[end - 1]).strip() else {}
            fitting = (forms[form] for form in forms if in_any_case or form.islower())
            if target := forms.get(text) or next(fitting, None):
                found = Term(start, end, target)
        return found


def _spelling(text: str) -> str:
    return " ".join(_IDLE_SPACE.sub("", text).replace("’", "'").split())
