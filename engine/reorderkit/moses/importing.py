"""A phrase-based or hierarchical Moses system, opened as a model."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import attrs
import numpy as np

from reorderkit.model.arpa import read_arpa
from reorderkit.model.model import Model, Tables
from reorderkit.model.reordering.integration import Reordering
from reorderkit.model.table import phrase_keys
from reorderkit.moses.ini import Configuration, Feature, read_configuration
from reorderkit.moses.rules import read_glue
from reorderkit.moses.tables import read_phrase_table, read_rows
from reorderkit.runtime import progress
from reorderkit.settings.search import SearchSettings
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import (
    SCHEMES,
    Array,
    Direction,
    Grammar,
    JumpTable,
    OrientationTable,
    ReorderkitError,
    Scheme,
    Scorer,
    Search,
    Sentence,
    Slot,
    Vocabulary,
)
from reorderkit_core.numeric.hashing import find_keys, row_keys
from reorderkit_core.numeric.lm.conversion import build_automaton
from reorderkit_core.toolkit.relative_frequency import LOG_FLOOR

_ROLES = {
    "PhraseDictionaryMemory": "table",
    "KENLM": "lm",
    "SRILM": "lm",
    "IRSTLM": "lm",
    "LexicalReordering": "orientations",
    "Distortion": "jump",
    "WordPenalty": "word",
    "PhrasePenalty": "phrase",
    "UnknownWordPenalty": "unknown",
}
_HARMLESS_SECTIONS = {"threads", "verbose", "v"}
_READ_SECTIONS = {"distortion-limit", "stack", "beam-threshold", "drop-unknown"}
_READ_SECTIONS |= {"cube-pruning-pop-limit", "max-chart-span"}
_FIXED_SECTIONS = {
    "input-factors": ("0",),
    "output-factors": ("0",),
    "mapping": ("0 T 0", "T 0", "1 T 1"),
    "search-algorithm": ("0", "1", "3"),
    "inputtype": ("0", "3"),
    "non-terminals": ("X",),
}
_DIRECTIONS: dict[str, tuple[Direction, ...]] = {
    "bidirectional": ("backward", "forward"),
    "backward": ("backward",),
    "unidirectional": ("backward",),
    "forward": ("forward",),
}


@attrs.frozen(eq=False)
class _ReorderingTable:
    scheme: Scheme
    directions: tuple[Direction, ...]
    rule: Literal["adjacent", "hierarchical"]
    slots: tuple[Slot, ...]
    keys: Array
    scores: Array
    """A row for each key, and a last one for the pairs that the table lacks."""

    def scorer(self, sentence: Sentence) -> Scorer:
        phrases = np.column_stack([slot.values(sentence, sentence.options) for slot in self.slots])
        rows = np.hsplit(self.scores[find_keys(self.keys, row_keys(phrases))], len(self.directions))
        tables = dict(zip(self.directions, rows, strict=True))
        return OrientationTable(self.scheme, tables, self.rule, by_pair=True)


@attrs.frozen(eq=False, slots=False)
class ImportedReordering(Reordering):
    tables: list[_ReorderingTable]
    has_distance: bool
    glue: Grammar | None

    @property
    def search(self) -> Search:
        return "chart" if self.glue else "stack"

    def named_scorers(self, sentence: Sentence) -> Iterator[tuple[str, Scorer]]:
        for number, table in enumerate(self.tables):
            yield f"LexicalReordering{number}", table.scorer(sentence)
        if self.glue:
            yield "TranslationModel1", self.glue
        if self.has_distance:
            distances = -JumpTable.distances(sentence.length)[:, :, None]
            yield "Distortion0", JumpTable({"distance": 0.3}, distances)


def import_moses(path: Path) -> Model:
    configuration = read_configuration(path)
    algorithm = configuration.number("search-algorithm", 0)
    by_role = _supported_features(configuration, path, is_chart=algorithm == 3)
    (table, *glue), grammar = by_role["table"], None
    lexical = by_role["orientations"]
    weights = [weight for feature in lexical for weight in feature.weights]
    if glue:
        weights += glue[0].require_weights(1)
        grammar = Grammar("serial", _rule_span(configuration), read_glue(glue[0].path))
    weights += [feature.require_weights(1)[0] for feature in by_role["jump"] + by_role["lm"]]
    for role in ("word", "phrase"):
        weights += by_role[role][0].require_weights(1) if by_role[role] else [0.0]
    columns = int(table.line.as_number(table.argument("num-features")))
    weights += table.require_weights(max(columns, 1))
    settings = SearchSettings(
        beam=int(configuration.number("stack", 200)),
        pop_limit=int(configuration.number("cube-pruning-pop-limit", 1000)) if algorithm else 0,
        threshold=configuration.number("beam-threshold", 1e-5),
        distortion_limit=max(-1, int(configuration.number("distortion-limit", -1))),
        table_limit=int(table.line.as_number(table.arguments.get("table-limit", "20"))),
        drop_unknown="drop-unknown" in configuration.sections
        and all(line.text not in ("0", "false") for line in configuration.sections["drop-unknown"]),
    )
    source, target = Vocabulary(), Vocabulary()
    with progress.task("Reading Moses' tables"):
        phrases = read_phrase_table(table.path, [source, target], max(columns, 1), bool(glue))
        orientations = [_read_reordering(feature, source, target) for feature in lexical]
        lm = build_automaton([read_arpa(feature.path, target) for feature in by_role["lm"]])
    reordering = ImportedReordering(orientations, bool(by_role["jump"]), grammar)
    model = Model.untuned(Tables(source, target, phrases, lm), reordering, settings, {})
    return model.with_weights(weights)


def _rule_span(configuration: Configuration) -> int:
    span = int(configuration.number("max-chart-span", 20))
    if not 1 <= span <= 1000:
        raise configuration.sections["max-chart-span"][0].fault("the span must be from 1 to 1000.")
    return span


def _supported_features(
    configuration: Configuration, path: Path, is_chart: bool
) -> dict[str, list[Feature]]:
    by_role: dict[str, list[Feature]] = {role: [] for role in _ROLES.values()}
    for feature in configuration.features:
        if feature.kind not in _ROLES:
            raise feature.line.fault(
                f"the feature {feature.kind} is not supported. {suggestion(feature.kind, _ROLES)}"
            )
        role = _ROLES[feature.kind]
        most = 2 if is_chart and role == "table" else 1
        if role not in ("lm", "orientations") and len(by_role[role]) == most:
            raise feature.line.fault(f"a further {feature.kind} is not supported.")
        if is_chart and role in ("orientations", "jump"):
            raise feature.line.fault(f"{feature.kind} is not supported in a hierarchical system.")
        for key, value in feature.arguments.items():
            if key.endswith("factor") and value != "0":
                raise feature.line.fault(f"{key}={value}: factored models are not supported.")
        by_role[role].append(feature)
    for role, kind in (("table", "PhraseDictionaryMemory"), ("lm", "KENLM")):
        if not by_role[role]:
            raise ReorderkitError(f"{path} has no {kind} feature, and a system needs one.")
    if is_chart and len(by_role["table"]) < 2:
        raise ReorderkitError(f"{path} has no glue grammar, and a hierarchical system needs one.")
    for name, lines in configuration.sections.items():
        for line in lines if name in _FIXED_SECTIONS else ():
            if " ".join(line.text.split()) not in _FIXED_SECTIONS[name]:
                raise line.fault(f"'{line.text}' under [{name}] is not supported.")
        if name not in {*_FIXED_SECTIONS, *_READ_SECTIONS, *_HARMLESS_SECTIONS}:
            progress.log.warning(f"{path}: [{name}] is not supported, and is ignored.")
    return by_role


def _read_reordering(feature: Feature, source: Vocabulary, target: Vocabulary) -> _ReorderingTable:
    parts = feature.argument("type").split("-")
    known = [*SCHEMES, *_DIRECTIONS, "wbe", "phrase", "hier", "fe", "f", "allff"]
    for part in parts:
        if part not in known:
            raise feature.line.fault(
                f"'{part}' in the type is not supported. {suggestion(part, known)}"
            )
    scheme = next((SCHEMES[part] for part in parts if part in SCHEMES), SCHEMES["msd"])
    directions = _DIRECTIONS[next((part for part in parts if part in _DIRECTIONS), "backward")]
    columns = len(feature.require_weights(len(scheme.classes) * len(directions)))
    vocabularies = [source] if "f" in parts else [source, target]
    rows = read_rows(feature.path, vocabularies, columns)
    keys = row_keys(np.column_stack([phrase_keys(phrases) for phrases in rows.phrases]))
    order = np.argsort(keys, kind="stable")
    return _ReorderingTable(
        scheme,
        directions,
        "hierarchical" if "hier" in parts else "adjacent",
        (Slot("source", "span"), Slot("target", "span"))[: len(vocabularies)],
        keys[order],
        np.vstack([rows.scores[order], _default_scores(feature, columns)]),
    )


def _default_scores(feature: Feature, columns: int) -> Array:
    given = feature.arguments.get("default-scores", ",".join("1" * columns)).split(",")
    shares = np.array(list(map(feature.line.as_number, given)))
    if len(shares) != columns or (shares < 0).any():
        raise feature.line.fault(f"default-scores needs {columns} probabilities.")
    return np.array(np.log(np.maximum(shares, np.exp(LOG_FLOOR))), np.float32)
