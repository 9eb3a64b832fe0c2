"""A whole corpus in the target's word order, as a neural system would train on it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Unpack

import attrs
import numpy as np

from reorderkit import defaults, keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Corpus, Links
from reorderkit.api.preorder import preorder_each
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.links import first_links, format_links, moved_links
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.split import Corpus as ReadCorpus
from reorderkit.corpus.split import Split
from reorderkit.corpus.tokenizing.spacing import bare, unspaced
from reorderkit.evaluation.order import TAU, order_counts, percentage
from reorderkit.model.folder import save_model
from reorderkit.model.model import Model
from reorderkit.runtime import files, progress
from reorderkit.runtime.executor import Executor
from reorderkit.runtime.files import PathLike
from reorderkit.runtime.store import store_beside
from reorderkit.runtime.tables import Shown, TextTable
from reorderkit.settings.fields import settings_from
from reorderkit.settings.resources import Resources
from reorderkit.settings.search import SearchSettings
from reorderkit.settings.training import TrainingSettings
from reorderkit.systems.specs import System, parse_system
from reorderkit.training.alignment.held_out import align_held_out
from reorderkit.training.data import TrainingData
from reorderkit.training.graph import add_reordering, add_tables, prepared
from reorderkit.training.reordering.preordering import require_order_tables
from reorderkit.training.steps import assemble
from reorderkit.tuning.steps import model_of
from reorderkit_core import Ragged

_RECORD, _MODEL = "preordered.json", "model"


@attrs.frozen(repr=False)
class PreorderedCorpus(Shown):
    """The corpus folder that `preorder_corpus` wrote, and how much its word order improved."""

    folder: Path
    tau: dict[str, tuple[float, float]]
    """For train, dev and test: Kendall's tau between the source's order and the target's order,
    times 100, before and after preordering."""

    def table(self) -> TextTable:
        """The values of `tau` as a table."""
        rows = [[part, *(f"{tau:z.1f}" for tau in taus)] for part, taus in self.tau.items()]
        return TextTable(["part", "tau before", "after"], rows)

    def _summary(self) -> tuple[TextTable, Sequence[str]]:
        return self.table(), []


@checked
def preorder_corpus(
    corpus: Corpus,
    out: PathLike,
    *,
    system: str = defaults.PREORDERER,
    alignment: Links | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    **settings: Unpack[keywords.ForPreorderCorpus],
) -> PreorderedCorpus:
    """Write a copy of a corpus in which the source sentences have the target's word order.

    `out` becomes a corpus folder with train, dev and test. The order is learned from train alone,
    and no phrase table is built. To reorder more text, give the model in `out/model` to `preorder`.
    """
    training, resources = (
        settings_from(TrainingSettings, settings),
        settings_from(Resources, settings),
    )
    parsed, folder = parse_system(system), Path(out)
    is_ours = (folder / _RECORD).is_file()
    names = files.read_json(folder / _RECORD).get("files", ()) if is_ours else ()
    files.require_replaceable(folder, lambda path: path.name in (_RECORD, *names))
    given = inputs.corpus_source(corpus, None, (source_language, target_language), alignment)
    read = _without_marks(given.split(("dev", "test"), [parsed], training), training)
    source, target = read.languages[0] or "source", read.languages[1] or "target"
    target += "-target" * (target == source)
    with store_beside(folder) as store, resources.workspace(folder) as work:
        with Executor(store, work) as executor:
            text, model = _preorderer(executor, TrainingData.of(read, training), parsed)
        of_tokens, tau = attrs.evolve(model, preprocessing=None), {}
        parts = {name: [part.source, *part.references] for name, part in read.held_out.items()}
        with files.replacing(folder) as draft:
            for part, (lines, *references) in ({"train": text.lines()} | parts).items():
                with progress.task(f"Preordering {part}"):
                    found = list(preorder_each(of_tokens, lines, 1, jobs=work.jobs))
                orders = Ragged.of([sentence.permutation for sentence in found])
                links = text.links if part == "train" else None
                if links is None:
                    links, _ = align_held_out(text, lines, references[0], training.seed, work.jobs)
                tau[part] = _before_and_after(links, orders)
                written = {
                    source: [" ".join(sentence.words) for sentence in found],
                    f"original.{source}": lines,
                    "order": [" ".join(map(str, sentence.permutation)) for sentence in found],
                    **{target + f".{n}" * (n > 0): side for n, side in enumerate(references)},
                }
                if part == "train":
                    moved = moved_links(links, orders)
                    written["align"] = [format_links(moved.row(row)) for row in range(moved.size)]
                for ending, side in written.items():
                    files.write_lines(draft / f"{part}.{ending}", side)
            save_model(model, draft / _MODEL)
            names = sorted(path.name for path in draft.iterdir())
            files.write_json(draft / _RECORD, {"system": system, "tau": tau, "files": names})
    return PreorderedCorpus(folder, tau)


def _preorderer(
    executor: Executor, data: TrainingData, system: System
) -> tuple[ParallelText, Model]:
    """The aligned text, and the model. A model needs tables, and those of one pair cost nothing."""
    (data,) = prepared(executor, [data.with_text(data.text.without_trees())])
    reordering = add_reordering(executor.store, data, system)
    tables = add_tables(executor.store, data.with_text(data.text.take(np.arange(1))), system)
    provenance = {"training": data.provenance(system), "preorders_only": True}
    call = partial(
        assemble, reordering, tables, 0, SearchSettings(), data.preprocessing, None, provenance
    )
    executor.run(step := executor.store.add(call, "Writing"))
    require_order_tables(reordering.load())
    return data.text, model_of(step)


def _without_marks(split: Split, settings: TrainingSettings) -> ReadCorpus:
    """Marks of spacing mean nothing in another order, or to another tool."""

    def plain(lines: list[str]) -> list[str]:
        words = ([unspaced(word) for word in tokens(line)] for line in lines)
        return [" ".join(word for word in of_line if bare(word).strip()) for of_line in words]

    if split.preprocessing is None:
        return split.corpus(settings)
    pairs = split.pairs._replace(source=plain(split.pairs.source), target=plain(split.pairs.target))
    corpus = attrs.evolve(split, pairs=pairs).corpus(settings)
    held_out = {
        name: HeldOut(part.name, plain(part.source), list(map(plain, part.references)))
        for name, part in corpus.held_out.items()
    }
    return attrs.evolve(corpus, held_out=held_out)


def _before_and_after(links: Ragged, orders: Ragged) -> tuple[float, float]:
    places, rows = first_links(links, orders.lengths), np.arange(orders.size)
    as_given = Ragged.of([range(length) for length in orders.lengths])
    before, after = (
        percentage(order_counts(places, rows, order)[:, TAU].sum(axis=0))
        for order in (as_given, orders)
    )
    return before, after
