"""A whole corpus in the target's word order, as a neural system would train on it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import attrs
import numpy as np

from reorderkit import defaults, keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Corpus, Links
from reorderkit.api.preorder import preorder_each
from reorderkit.corpus import loading
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.links import first_links, format_links, moved_links
from reorderkit.corpus.tokenizing.spacing import bare, unspaced
from reorderkit.evaluation.order import TAU, order_counts, percentage
from reorderkit.model.folder import save_model
from reorderkit.model.search_settings import SearchSettings
from reorderkit.model.settings import TrainingSettings
from reorderkit.runtime import files, progress
from reorderkit.runtime.files import PathLike
from reorderkit.runtime.steps import working_on
from reorderkit.runtime.tables import Shown, Table
from reorderkit.systems.specs import parse_system
from reorderkit.training.alignment.held_out import align_held_out
from reorderkit.training.reordering.preordering import require_order_tables
from reorderkit.training.trainer import Trainer
from reorderkit_core import Ragged

_RECORD, _MODEL = "preordered.json", "model"


@attrs.frozen(repr=False)
class PreorderedCorpus(Shown):
    folder: Path
    tau: dict[str, tuple[float, float]]
    """For each part: Kendall's tau against the target's order, times 100, before and after."""

    def table(self) -> Table:
        rows = [[part, *(f"{tau:z.1f}" for tau in taus)] for part, taus in self.tau.items()]
        return Table(["part", "tau before", "after"], rows)

    def _summary(self) -> tuple[Table, Sequence[str]]:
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
    """Write `train`, `dev` and `test` with the source in the target's order, as a corpus folder.

    It learns the order from `train` alone, and builds no phrase table. `out/model` preorders more.
    """
    (common, resources), parsed, folder = (
        inputs.system_settings(settings),
        parse_system(system),
        Path(out),
    )
    is_ours = (folder / _RECORD).is_file()
    names = files.read_json(folder / _RECORD).get("files", ()) if is_ours else ()
    files.require_replaceable(folder, lambda path: path.name in (_RECORD, *names))
    given = inputs.corpus_source(corpus, None, (source_language, target_language), alignment)
    read = _without_marks(given.split(("dev", "test"), [parsed], common.training), common.training)
    source, target = read.languages[0] or "source", read.languages[1] or "target"
    target += "-target" * (target == source)
    with working_on(folder) as steps, resources.workspace(folder) as work:
        trainer = Trainer.of(read, common.training).aligned(work, steps).without_trees()
        text, seed = trainer.text, common.training.seed
        # A model needs tables, and those of one pair cost nothing.
        tables = attrs.evolve(trainer, text=text.take(np.arange(1))).tables()
        require_order_tables(reordering := trainer.reordering(parsed))
        model = trainer.model(reordering, tables, SearchSettings())
        model = attrs.evolve(model, provenance=model.provenance | {"preorders_only": True})
        of_tokens, tau = attrs.evolve(model, preprocessing=None), {}
        parts = {name: [part.source, *part.references] for name, part in read.held_out.items()}
        with files.replacing(folder) as draft:
            for part, (lines, *references) in ({"train": text.lines()} | parts).items():
                with progress.task(f"Preordering {part}"):
                    found = list(preorder_each(of_tokens, lines, 1, jobs=work.jobs))
                orders = Ragged.of([sentence.permutation for sentence in found])
                links = text.links if part == "train" else None
                if links is None:
                    links = align_held_out(text, lines, references[0], seed, work.jobs)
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


def _without_marks(split: loading.Split, settings: TrainingSettings) -> loading.Corpus:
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
