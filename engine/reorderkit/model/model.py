"""A model: the tables that systems share, one system's reordering, and the weights."""

import functools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from reorderkit import defaults
from reorderkit.corpus.escapes import respelled
from reorderkit.corpus.glossary import Glossary
from reorderkit.corpus.lines import normalised, squeezed, tokens
from reorderkit.corpus.tokenizing.capitals import Capitals, in_style
from reorderkit.corpus.tokenizing.fallback import FallbackTokenizer
from reorderkit.corpus.tokenizing.prepared import Prepared
from reorderkit.corpus.tokenizing.spans import visible
from reorderkit.corpus.tokenizing.subwords import Subwords, joined
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.model import related_forms
from reorderkit.model.packed import PackedTable
from reorderkit.model.related_forms import RelatedForms
from reorderkit.model.reordering.integration import PluginReordering, Reordering
from reorderkit.model.table import SCORE_NAMES, PhraseTable
from reorderkit.runtime.progress import log
from reorderkit.runtime.tables import Shown, TextTable
from reorderkit.settings.fields import flag_of
from reorderkit.settings.search import SearchSettings, idle_limit
from reorderkit_core import Array, Scores, Vocabulary
from reorderkit_core.numeric.lm.automaton import Automaton

LM, WORD_PENALTY, PHRASE_PENALTY = "LM", "WordPenalty0", "PhrasePenalty0"
TRANSLATION_MODEL = "TranslationModel0"


class BaseWeights(NamedTuple):
    """The weights of the features that every system has."""

    lm: Array
    word: float
    """The weight of the word penalty, which is minus the number of target words."""
    phrase: float
    table: Array


@attrs.frozen(eq=False, slots=False, repr=False)
class Tables:
    source_vocabulary: Vocabulary
    target_vocabulary: Vocabulary
    """The words of the phrases and of every language model."""
    table: PackedTable | PhraseTable
    """A `PhraseTable` is read from Moses' files, or from a model of format 1."""
    lm: Automaton
    related_forms: int = 0
    """How many known forms lend their translations to a word that has none."""

    @functools.cached_property
    def related(self) -> RelatedForms:
        vocabularies = self.source_vocabulary, self.target_vocabulary
        return RelatedForms(*vocabularies, self.table, self.related_forms)

    @functools.cached_property
    def longest_source(self) -> int:
        return self.table.longest_source

    @property
    def starting_weights(self) -> dict[str, float]:
        """The tables' features, with Moses' names and starting weights."""
        models, columns = len(self.lm.models), self.table.score_count
        names = SCORE_NAMES if columns == len(SCORE_NAMES) else range(columns)
        return {
            **{f"{LM}{number}": 0.5 / models for number in range(models)},
            WORD_PENALTY: -1.0,
            PHRASE_PENALTY: 0.2,
            **{f"{TRANSLATION_MODEL}.{name}": 0.2 for name in names},
            **(related_forms.STARTING_WEIGHTS if self.related_forms else {}),
        }


@attrs.frozen(eq=False, repr=False, slots=False)
class Model(Shown):
    """A trained system: its tables, its reordering models, its weights and its search settings."""

    _labels = 2

    tables: Tables
    """The vocabularies, the phrase table and the language models."""
    reordering: Reordering
    """The system's trained reordering models."""
    weights: dict[str, float]
    """Each feature's weight, under a name of the form GROUP or GROUP.NAME. The features of the
    reordering models come first, and then the features of `tables`."""
    settings: SearchSettings
    provenance: dict[str, Any] = attrs.field(factory=dict)
    """A record of how the model was trained and tuned. The search does not read it."""
    preprocessing: Preprocessing | None = None
    """The tokenisers of the two languages, if the model was trained on raw text."""
    folder: Path | None = None
    """The folder that the model was loaded from."""
    subwords: Subwords | None = None
    """The pieces into which words are cut, if the model was trained with `subwords`."""
    search_weights: dict[str, float] | None = None
    """Some plugins choose among the search's best translations in a second pass. These are the
    weights with which the search finds those translations. Only a tuned model with a second pass
    has them."""

    @staticmethod
    def untuned(
        tables: Tables, reordering: Reordering, settings: SearchSettings, provenance: dict[str, Any]
    ) -> "Model":
        """Build a model in which every feature has its starting weight."""
        weights = reordering.starting_weights | tables.starting_weights
        return Model(tables, reordering, weights, settings, provenance)

    @property
    def parser(self) -> str | None:
        """The spaCy pipeline that parsed the training text, if the model reads parse trees."""
        name = self.provenance.get("training", {}).get("parser")
        return str(name) if name else None

    @property
    def metric(self) -> str:
        """The metric that the weights were tuned for."""
        return str(self.provenance.get("tuning", {}).get("metric", "bleu"))

    @property
    def tuning_history(self) -> list[float]:
        """The score on dev in `metric`, with the starting weights and then after each round.

        The list is empty for an untuned model.
        """
        return list(self.provenance.get(f"dev_{self.metric}", ()))

    @property
    def weight_vector(self) -> Scores:
        """The values of `weights` as an array, in the same order."""
        return np.array(list(self.weights.values()), np.float64)

    def with_weights(self, vector: Scores | Sequence[float]) -> "Model":
        """Return a copy of the model with new weights, given in the order of `weights`."""
        return attrs.evolve(self, weights=dict(zip(self.weights, map(float, vector), strict=True)))

    def tuned_as(self, other: "Model") -> "Model":
        """Return a copy of this model with the tuned weights of `other`.

        `other` is the same system, trained on different text. A feature that `other` lacks, such as
        one for a particular word, keeps the weight that it has in this model.
        """

        def taken(ours: dict[str, float], theirs: dict[str, float]) -> dict[str, float]:
            return {name: theirs.get(name, weight) for name, weight in ours.items()}

        return attrs.evolve(
            self,
            weights=taken(self.weights, other.weights),
            search_weights=other.search_weights
            and taken(self.first_pass().weights, other.search_weights),
            provenance=other.provenance | self.provenance,
        )

    def first_pass(self) -> "Model":
        """Return the model without its second pass, so that the search alone decides."""
        if (reordering := self.reordering.first_pass()) is self.reordering:
            return self
        names = reordering.starting_weights | self.tables.starting_weights
        weights = {name: (self.search_weights or self.weights)[name] for name in names}
        return attrs.evolve(self, reordering=reordering, weights=weights, search_weights=None)

    def changed_settings(self, **changes: Any) -> SearchSettings:
        """Return the search settings with these changes. A value of None changes nothing."""
        search = self.reordering.search
        if changes.get(name := idle_limit(search)) is not None:
            log.warning(f"{flag_of(name)} has no effect on the {search} search.")
        return self.settings.changed(**changes)

    def tokenized(self, line: str) -> str:
        """Tokenise a source line in the way that the training text was tokenised."""
        known = self.tables.source_vocabulary.ids
        if self.preprocessing is not None:
            line = self.preprocessing.source.tokenized(squeezed(line), known)
        elif self.subwords is None and re.search("[&'\"<>[\\]|]", line):
            line = " ".join(respelled(word, known) for word in tokens(line))
        return line if self.subwords is None else self.subwords.source.split(normalised(line))

    def for_search(self, line: str, glossary: Glossary | None = None) -> Prepared:
        """Prepare a source line for the search.

        Unlike `tokenized`, this recognises known words whatever their capitalisation, and marks the
        glossary's terms.
        """
        known, style = self.tables.source_vocabulary.ids, ""
        if how := self._protecting:
            line = how.for_search(how.source.tokenized(squeezed(visible(line)), known), known)
            written = tokens(line)
            words, style = self._capitals.plain(written)
        elif glossary is None:
            found = self.tokenized(self.fallback_tokenizer.tokenized(line))
            return found if isinstance(found, Prepared) else Prepared(found)
        else:
            written = tokens(self.fallback_tokenizer.tokenized(normalised(line)))
            words = written if self.subwords else [respelled(word, known) for word in written]
        prepared = Prepared.of(
            words, glossary.terms_in(written, bool(style)) if glossary else (), style
        )
        return self.subwords.source.split(prepared, bool(how)) if self.subwords else prepared

    def term(self, text: str) -> tuple[str, ...]:
        """Split a term of the target language into the tokens that the search uses."""
        how = self._protecting
        line = " ".join(how.target.term(squeezed(text))) if how else text
        return tuple(tokens(self.subwords.target.split(line, bool(how)) if self.subwords else line))

    @property
    def letters(self) -> tuple[str, str]:
        """The signs at which the source's and the target's tokenisers do not split a word, because
        the spelling uses them as letters. An example is an apostrophe for a glottal stop."""
        return self.preprocessing.letters if self.preprocessing else ("", "")

    @functools.cached_property
    def fallback_tokenizer(self) -> FallbackTokenizer:
        """The tokeniser for raw input, if the model was trained on tokenised text."""
        return FallbackTokenizer(self.tables.source_vocabulary.ids)

    @functools.cached_property
    def _protecting(self) -> Preprocessing | None:
        return self.preprocessing and self.preprocessing.protecting()

    @functools.cached_property
    def _capitals(self) -> Capitals:
        assert self.preprocessing is not None
        source, known = self.preprocessing.source, self.tables.source_vocabulary.ids
        if self.subwords:
            of_words = *getattr(source, "small", ()), *self.subwords.source.seen, *source.capitals
            known = dict.fromkeys([*of_words, *self.subwords.source.listed], 0)
        return Capitals(source.language, known, frozenset(source.capitals))

    def in_words(self, line: str) -> str:
        """Join the subwords in the search's output into whole words."""
        return line if self.subwords is None else joined(line)

    def detokenized(self, line: str, style: str = "") -> str:
        """Turn the search's output into ordinary text.

        `style` says how the source line was capitalised. It is the `style` of the line that
        `for_search` returns.
        """
        line, how = self.in_words(line), self.preprocessing
        if how and style:
            line = " ".join(in_style(tokens(line), style, how.target.language))
        return line if how is None else how.target.detokenized(line)

    def split_weights(self) -> tuple[Scores, BaseWeights]:
        """Return the weights in two parts: for the reordering models, and for `tables`."""
        sizes = len(self.reordering.starting_weights), len(self.tables.lm.models), 2
        scorers, lm, penalties, rest = np.split(self.weight_vector, np.cumsum(sizes))
        table = rest[: self.tables.table.score_count]
        return scorers, BaseWeights(lm, float(penalties[0]), float(penalties[1]), table)

    @property
    def related_form_weights(self) -> Scores:
        """The weights that apply when an unknown word borrows a similar word's translation."""
        names = related_forms.STARTING_WEIGHTS if self.tables.related_forms else ()
        return np.array([self.weights[name] for name in names])

    def _summary(self) -> tuple[TextTable, list[str]]:
        tables, reordering, record = self.tables, self.reordering, self.provenance
        words = (len(v.ids) for v in (tables.source_vocabulary, tables.target_vocabulary))
        limit = "span_limit" if reordering.search == "chart" else "distortion_limit"
        search = f"beam {self.settings.beam}, {limit.replace('_', ' ')} "
        history, title = self.tuning_history, defaults.METRICS.get(self.metric)
        tuned = history and history[record.get("kept_round", history.index(max(history)))]
        rows = [
            ("search", f"{reordering.search}, {search}{getattr(self.settings, limit)}"),
            ("words", "{:,} source, {:,} target".format(*words)),
            ("source phrases", f"{len(tables.table.source_keys):,}"),
            ("features", f"{len(self.weights):,}"),
            *([(f"{title} on dev", f"{tuned:.2f}" if history else "not tuned")] if record else []),
            *([("folder", str(self.folder))] if self.folder else []),
        ]
        name = (
            reordering.system.spec() if isinstance(reordering, PluginReordering) else "from Moses"
        )
        return TextTable(("model", name), rows), []


def grouped(values: dict[str, float]) -> dict[str, list[float]]:
    """Weights or feature values by group, as Moses lists them."""
    groups: dict[str, list[float]] = {}
    for name, value in values.items():
        groups.setdefault(name.partition(".")[0], []).append(value)
    return groups
