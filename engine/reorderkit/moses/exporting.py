"""A model, written as a system that Moses decodes."""

import contextlib
import functools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from reorderkit.model.arpa import write_arpa
from reorderkit.model.model import PHRASE_PENALTY, TRANSLATION_MODEL, WORD_PENALTY, Model, grouped
from reorderkit.model.reordering.sentence import InputSentence
from reorderkit.model.table import PhraseTable
from reorderkit.moses.rules import glue_lines
from reorderkit.moses.table_writing import TableWriter
from reorderkit.runtime import files, progress
from reorderkit.runtime.threads import ordered_map
from reorderkit.search.families.tables import is_distance, orientation_tables
from reorderkit_core import (
    Array,
    Blocks,
    Ragged,
    ReorderkitError,
    Sentence,
    Text,
)
from reorderkit_core.contract.grammar import is_grammar
from reorderkit_core.numeric.arrays import SENTENCE_END, SENTENCE_START
from reorderkit_core.numeric.lm.conversion import list_ngrams
from reorderkit_core.numeric.lm.ngrams import Ngrams

_HEADER = "# Exported by reorderkit. Paths are relative: run Moses in this folder."
_OWN_FILE = re.compile(
    r"moses\.ini|(phrase|rule)-table\.gz|glue-grammar|reordering-table\d*\.gz|lm\d*\.arpa"
)
_PHRASES_AT_ONCE = 64
_FACTORS = "input-factor=0 output-factor=0"


def export_moses(model: Model, folder: Path) -> None:
    ini = folder / "moses.ini"
    is_export = ini.is_file() and ini.read_bytes().startswith(_HEADER.encode())
    files.require_replaceable(
        folder, lambda path: is_export and bool(_OWN_FILE.fullmatch(path.name))
    )
    grammar = model.reordering.grammar
    if model.reordering.search == "chart" and not (grammar and grammar.glue == "serial"):
        raise ReorderkitError("Moses has no bracketing search, so this system cannot be exported.")
    if model.reordering.second_pass:
        raise ReorderkitError("Moses has no second pass, so this system cannot be exported.")
    if len(model.tables.lm.classes):
        raise ReorderkitError(
            "Moses reads classes only as factors, so a model with --class-lm cannot be exported."
        )
    configuration = _configuration(model)
    if model.preprocessing or model.subwords:
        progress.log.warning("Moses will need its input in this model's tokens: `model.tokenized`.")
    if model.tables.related_forms:
        progress.log.warning(
            "Moses will copy the unknown words that this model translates by related forms. A "
            "model trained with --related-forms 0 translates as Moses does."
        )
    if model.settings.mbr:
        progress.log.warning(
            "Moses will take its best translation. For the one of least risk, as with this model's "
            f"mbr, run it with -mbr -mbr-size {model.settings.mbr}."
        )
    if model.reordering.preorderer:
        progress.log.warning(
            "Moses will need its input in the order that `reorderkit preorder` gives."
        )
    tables = model.tables
    writer = TableWriter.of(tables, has_gaps=bool(grammar))
    parts = writer.sorted_parts()
    with (
        files.replacing(folder) as draft,
        progress.task("Exporting", len(parts)) as advance,
        contextlib.ExitStack() as stack,
    ):
        files.write_lines(draft / "moses.ini", configuration)
        if grammar:
            files.write_lines(draft / "glue-grammar", glue_lines(grammar.count))
        for number in range(len(tables.lm.models)):
            ngrams = _with_bigrams(list_ngrams(tables.lm, number))
            write_arpa(draft / f"lm{number or ''}.arpa", ngrams, tables.target_vocabulary)
        count = sum(kind == "LexicalReordering" for kind, *_ in _reordering_features(model))
        names = [_table_name(model), *(f"reordering-table{n or ''}.gz" for n in range(count))]
        outputs = [stack.enter_context((draft / name).open("wb")) for name in names]
        for pieces in ordered_map(functools.partial(_pieces, model, writer, count), parts, None):
            for output, piece in zip(outputs, pieces, strict=True):
                output.write(piece)
            advance()


def _with_bigrams(model: list[Ngrams]) -> list[Ngrams]:
    """KenLM refuses a model of order 1. So it gets one bigram, which changes no score."""
    if len(model) > 1:
        return model
    end = model[0].log_probability[model[0].words[:, 0] == SENTENCE_END]
    bigram = Ngrams(np.array([[SENTENCE_START, SENTENCE_END]], np.int32), end, np.zeros(1))
    return [model[0]._replace(backoff=np.zeros(len(model[0].words))), bigram]


def _pieces(model: Model, writer: TableWriter, reordering_tables: int, sides: Array) -> list[bytes]:
    table = model.tables.table.take(sides)
    return writer.pieces(table, _orientation_scores(model, table) if reordering_tables else [])


def _table_name(model: Model) -> str:
    return "rule-table.gz" if model.reordering.grammar else "phrase-table.gz"


def _search_sections(model: Model) -> Iterator[str]:
    settings, grammar = model.settings, model.reordering.grammar
    if grammar:
        yield "[mapping]\n0 T 0\n1 T 1\n\n[non-terminals]\nX\n\n[search-algorithm]\n3\n"
        yield f"[inputtype]\n3\n\n[max-chart-span]\n{grammar.span}\n{settings.max_words + 2}\n"
        yield f"[cube-pruning-pop-limit]\n{settings.pops}\n"
        return
    yield "[mapping]\n0 T 0\n"
    yield f"[distortion-limit]\n{0 if model.reordering.monotone else settings.distortion_limit}\n"
    if settings.pop_limit:
        yield f"[search-algorithm]\n1\n\n[cube-pruning-pop-limit]\n{settings.pop_limit}\n"


def _configuration(model: Model) -> list[str]:
    tables, settings, weights = model.tables, model.settings, grouped(model.weights)
    features = [
        ("UnknownWordPenalty", "UnknownWordPenalty0", "", [1.0]),
        ("WordPenalty", WORD_PENALTY, "", weights[WORD_PENALTY]),
        ("PhrasePenalty", PHRASE_PENALTY, "", weights[PHRASE_PENALTY]),
        (
            "PhraseDictionaryMemory",
            TRANSLATION_MODEL,
            f"num-features={tables.table.score_count} path={_table_name(model)} {_FACTORS} "
            f"table-limit={settings.table_limit}",
            weights[TRANSLATION_MODEL],
        ),
        *_reordering_features(model),
    ]
    for number, order in enumerate(tables.lm.models["order"]):
        arguments = f"factor=0 path=lm{number or ''}.arpa order={max(2, order)}"
        features.append(("KENLM", f"LM{number}", arguments, weights[f"LM{number}"]))
    return [
        _HEADER,
        "[input-factors]\n0\n",
        *_search_sections(model),
        f"[stack]\n{settings.beam}\n\n[beam-threshold]\n{settings.threshold}\n",
        *(["[drop-unknown]\n1\n"] if settings.drop_unknown else []),
        "[feature]",
        *(f"{kind} name={name} {arguments}".rstrip() for kind, name, arguments, _ in features),
        "\n[weight]",
        *(f"{name}= {' '.join(map(repr, values))}" for _, name, _, values in features),
    ]


def _reordering_features(model: Model) -> Iterator[tuple[str, str, str, list[float]]]:
    """Moses has one jump feature, the distance, and orientation tables that are keyed by pair."""
    is_chart = model.reordering.search == "chart"
    some = model.tables.table.take(np.zeros(8, np.int64))
    sentence = InputSentence.probe("chart") if is_chart else _as_sentence(model, some)
    remaining = model.split_weights()[0].tolist()
    distance_weight, number = 0.0, 0
    for group, scorer in model.reordering.named_scorers(sentence):
        count = len(scorer.starting_weights())
        weights, remaining = remaining[:count], remaining[count:]
        table = next(iter(orientation_tables([scorer])), None)
        if table and table.by_pair:
            direction = "bidirectional" if len(table.tables) == 2 else next(iter(table.tables))
            rule = "hier" if table.rule == "hierarchical" else "wbe"
            arguments = (
                f"num-features={count} type={rule}-{table.scheme.name}-{direction}-fe-allff "
                f"{_FACTORS} path=reordering-table{number or ''}.gz"
            )
            yield "LexicalReordering", f"LexicalReordering{number}", arguments, weights
            number += 1
        elif is_grammar(scorer):
            arguments = f"num-features=1 path=glue-grammar {_FACTORS}"
            yield "PhraseDictionaryMemory", "TranslationModel1", arguments, weights
        elif is_distance(scorer, sentence.length):
            distance_weight += weights[0]
        else:
            raise ReorderkitError(
                f"Moses has no feature like '{group}', so this system cannot be exported. "
                "Train one without it."
            )
    if model.reordering.search == "stack":
        yield "Distortion", "Distortion0", "", [distance_weight]


def _orientation_scores(model: Model, table: PhraseTable) -> list[Array]:
    """For each orientation table, a row for each of these pairs."""
    parts, sides = [], np.arange(len(table.source_keys))
    for first in range(0, len(sides), _PHRASES_AT_ONCE):
        sentence = _as_sentence(model, table.take(sides[first : first + _PHRASES_AT_ONCE]))
        scorers = orientation_tables(scorer for _, scorer in model.reordering.scorers(sentence))
        parts.append([np.hstack(list(scorer.tables.values())) for scorer in scorers])
    return [np.vstack(rows) for rows in zip(*parts, strict=True)]


def _as_sentence(model: Model, table: PhraseTable) -> Sentence:
    """The source phrases end to end, with all their pairs as the options."""
    tables, source, target, owner = model.tables, table.source, table.target, table.source_of_pair
    spans = (
        source.offsets[owner],
        source.offsets[owner + 1],
        target.offsets[:-1],
        target.offsets[1:],
    )
    texts = model.reordering.annotated(
        Text(Ragged(source.values, source.offsets[[0, -1]]), tables.source_vocabulary),
        Text(Ragged(target.values, target.offsets[[0, -1]]), tables.target_vocabulary),
        None,
    )
    options = Blocks(np.zeros(len(owner)), *spans)
    return InputSentence(*texts, options, "stack", np.arange(len(owner)), table.links)
