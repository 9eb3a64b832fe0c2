"""The outer loop: translate, let the tuner step, and keep one round's weights."""

import functools
from typing import Any, NamedTuple

import attrs
import numpy as np

from reorderkit import defaults
from reorderkit.corpus.held_out import HeldOut
from reorderkit.model.arrays import load_value, save_value
from reorderkit.model.model import Model
from reorderkit.runtime import files, progress
from reorderkit.runtime.store import Job, Store
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest
from reorderkit.settings.search import POPS_PER_ITEM
from reorderkit.settings.tuning import ON_FORESTS, TuningSettings
from reorderkit.tuning.metrics import score_of_lines
from reorderkit.tuning.second_pass import scored_lists, tuned_on
from reorderkit.tuning.tuners import SCORE_TOLERANCE, ForestTuner, ListTuner, Round, Tuner
from reorderkit.tuning.weights import Scale, is_usable, prior_of, resamples
from reorderkit_core import ReorderkitError

MAX_SPARSE_ON_LISTS = 500
"""The most sparse features for an optimizer of k-best lists, which hold every feature's value."""
NARROW_BEAMS = {"stack": 20, "chart": 12}
NARROW_POPS_PER_ITEM = 4
MIN_WORDS_FOR_NARROW_BEAM = 5000
"""On a dev of this many words, the rounds use a narrow beam, which guides tuning as well as a wide
one. On fewer, the weights would fit its search errors, and little time would be saved."""
MAX_NARROW_BEAM_GAP = 0.3
"""If the whole beam scores this much below the narrow one, the weights have fitted the narrow
beam's search errors, and tuning starts over with the whole beam."""
_LINES = "output.json"


@attrs.frozen(eq=False)
class Tuning:
    """The result of `tune`: the tuned model, and its score after each round."""

    model: Model = attrs.field(repr=False)
    """The model with the weights that were kept."""
    history: list[float]
    """The tuning metric on dev, with the starting weights and then after each round.

    The default optimizer may use a narrower beam to save time. The kept round is scored with the
    model's own beam, but other rounds may use a narrower one.
    """
    kept: int = attrs.field(
        default=attrs.Factory(
            lambda tuning: tuning.history.index(max(tuning.history)), takes_self=True
        )
    )
    """The index in `history` of the round whose weights were kept."""
    retuned: list[list[float]] = attrs.field(factory=list, repr=False)
    """The weights from tuning on bootstrap resamples of dev, which show how much the weights depend
    on the choice of dev. The list is empty if no resamples were tuned on."""
    output: list[str] = attrs.field(factory=list, repr=False)
    """The tuned model's translations of dev, tokenised."""
    bleu: float = attrs.field(default=attrs.Factory(lambda tuning: tuning.score, takes_self=True))
    """The BLEU of `output`, whichever metric was tuned."""

    @property
    def score(self) -> float:
        """The tuning metric on dev, with the weights that were kept."""
        return self.history[self.kept]


class _Translations(NamedTuple):
    """Dev, as one round has translated it."""

    lists: Any
    """The forests or k-best lists that the tuner reads. With subwords, they count the pieces."""
    score: float
    lines: list[str]
    """The best translations. These and their score are in whole words."""


def tune_model(
    model: Model,
    dev: HeldOut,
    settings: TuningSettings,
    work: Workspace,
    store: Store,
    label: str = "Tuning",
    bootstraps: bool = False,
    may_narrow: bool = True,
    first: Model | None = None,
) -> Tuning:
    """Each round's translations are a step in the `store`, where an interrupted run finds them.

    On forests, the last round has the mean of tunings on resamples of dev (Breiman's bagging).
    Other optimizers tune on those resamples only with `bootstraps`. A model with a second pass may
    be given its `first` pass already tuned.
    """
    if model.reordering.second_pass:
        return _tune_both_passes(model, first, dev, settings, work, store, label)
    tuner, scale, rounds = _tuner(model, settings, work), Scale.of(model), list[Round]()

    @functools.cache
    def translate(number: int, uses_narrow_beam: bool) -> _Translations:
        name = f"{label}, round {number}" + " (narrow beam)" * uses_narrow_beam
        if number < len(rounds):
            again = f"round {number}" if number else "the starting weights"
            name = f"{label}, {again} measured again with the whole beam"
        weighted = (_narrowed(model) if uses_narrow_beam else model).with_weights(tried[number])
        found = _translations(weighted, dev, type(tuner), settings, work, store, name)
        progress.log.info(f"{name}: {defaults.METRICS[settings.metric]} {found.score:.2f}")
        return found

    is_wide = model.settings.beam > NARROW_BEAMS[model.reordering.search]
    is_large = sum(len(line.split()) for line in dev.source) >= MIN_WORDS_FOR_NARROW_BEAM
    uses_narrow_beam = may_narrow and settings.on_forests and is_wide and is_large
    averages = settings.on_forests and settings.rounds > 1
    tried, last = [model.weight_vector], settings.rounds - averages
    for number in range(last + 1):
        found = translate(number, uses_narrow_beam)
        rounds.append(Round(tried[number], found.score))
        with progress.task(f"{label}, optimising"):
            tuner.add(found.lists, tried[number])
            following = tuner.next_weights(rounds) if number < last else None
        if following is None or not is_usable(following):
            break
        tried.append(scale.restored(following))
    kept, history, retuned = tuner.kept(rounds), [round_.score for round_ in rounds], []
    if averages or (bootstraps and settings.rounds):
        tuner.add(translate(kept, uses_narrow_beam).lists, tried[kept])
        with progress.task(f"{label}, on resamples, optimising"):
            draws = resamples(len(dev.source))
            retuned = list(map(scale.restored, tuner.retuned(rounds, draws)))
    if averages and is_usable(mean := np.mean(retuned, axis=0)):
        tried.append(scale.restored(mean))
        history.append(translate(len(rounds), False).score)
        kept = len(rounds) if history[-1] >= history[kept] - SCORE_TOLERANCE else kept
    if (
        uses_narrow_beam
        and kept
        and translate(kept, False).score < history[kept] - MAX_NARROW_BEAM_GAP
    ):
        progress.log.info(f"{label}: the narrow beam was misleading, so tuning starts over.")
        return tune_model(model, dev, settings, work, store, label, bootstraps, may_narrow=False)
    history[kept] = translate(kept, False).score
    if history[kept] < history[0] + 2 * SCORE_TOLERANCE:  # The start may be as good.
        history[0] = translate(0, False).score
        kept = kept if history[kept] >= history[0] else 0
    # The retunings show the spread around the weights that are kept.
    centred = [(tried[kept] + vector - np.mean(retuned, axis=0)).tolist() for vector in retuned]
    tuned, output = model.with_weights(tried[kept]), translate(kept, False).lines
    return _tuning(tuned, settings, dev, history, kept, centred, output)


def _tune_both_passes(
    model: Model,
    first: Model | None,
    dev: HeldOut,
    settings: TuningSettings,
    work: Workspace,
    store: Store,
    label: str,
) -> Tuning:
    """Tune the search as if it stood alone. Then tune all weights on its lists, by xbleu."""
    assert model.reordering.second_pass is not None
    history = list[float]()
    if model.reordering.second_pass.system.searches and settings.rounds:
        first = first or tune_model(model.first_pass(), dev, settings, work, store, label).model
        history = first.tuning_history
        model = attrs.evolve(
            model, weights=model.weights | first.weights, search_weights=first.weights
        )
    label = f"{label}, second pass"
    lists, lines = scored_lists(model, dev, settings.metric, work, store, label)
    weights, retuned = model.weight_vector, list[list[float]]()
    if settings.rounds:
        with progress.task(f"{label}, optimising"):
            lists, weights, retuned = tuned_on(lists, model, work.jobs)
    output = [lines[rows[0]] for rows in lists.ranked(weights)]
    history = [*history, score_of_lines(output, dev.references, settings.metric)]
    progress.log.info(f"{label}: {defaults.METRICS[settings.metric]} {history[-1]:.2f}")
    return _tuning(
        model.with_weights(weights), settings, dev, history, len(history) - 1, retuned, output
    )


def _tuning(
    model: Model,
    settings: TuningSettings,
    dev: HeldOut,
    history: list[float],
    kept: int,
    retuned: list[Any],
    output: list[str],
) -> Tuning:
    record = {k: v for k, v in model.provenance.items() if not k.startswith("dev_")}
    record |= {"tuning": settings.provenance(dev), f"dev_{settings.metric}": history}
    tuned = attrs.evolve(model, provenance=record | {"kept_round": kept})
    is_bleu = settings.metric == "bleu"
    bleu = history[kept] if is_bleu else score_of_lines(output, dev.references, "bleu")
    return Tuning(tuned, history, kept, retuned, output, bleu)


def _tuner(model: Model, settings: TuningSettings, work: Workspace) -> Tuner:
    if settings.optimizer != ON_FORESTS:
        if len(model.reordering.sparse) > MAX_SPARSE_ON_LISTS:
            raise ReorderkitError(
                f"{settings.optimizer} tunes at most {MAX_SPARSE_ON_LISTS} sparse features, and "
                f"this system has {len(model.reordering.sparse):,}. Use --optimizer {ON_FORESTS}."
            )
        return ListTuner(settings.optimizer, model.weight_vector, settings.seed, work.jobs)
    return ForestTuner(prior_of(model), work.jobs)


def _narrowed(model: Model) -> Model:
    settings, beam = model.settings, NARROW_BEAMS[model.reordering.search]
    if model.reordering.search == "chart":
        pops = min(settings.pops, NARROW_POPS_PER_ITEM * beam)
    else:
        pops = min(settings.pop_limit, POPS_PER_ITEM * beam)
    return attrs.evolve(model, settings=settings.changed(beam=beam, pop_limit=pops))


def _translations(
    model: Model,
    dev: HeldOut,
    tuner: Any,
    settings: TuningSettings,
    work: Workspace,
    store: Store,
    label: str,
) -> _Translations:
    search, k, metric = model.settings.changed(mbr=0), settings.nbest, settings.metric
    inputs = model.provenance.get("training"), model.weights, search, dev, k, tuner.sidetracks
    call = functools.partial(translate_dev, model, dev, tuner, k, metric)
    folder = store.run(store.add(call, label, inputs=(*inputs, metric)), work)
    lists = load_value(folder, "lists", tuner.kind)
    lines = files.read_json(folder / _LINES)["lines"]
    score = score_of_lines(lines, dev.references, metric) if model.subwords else lists.score
    return _Translations(lists, score, lines)


def translate_dev(model: Model, dev: HeldOut, tuner: Any, k: int, metric: str, job: Job) -> None:
    pieces, found, lines = dev.in_pieces(model.subwords), [], []
    lists = Decoder(model).decode_all(
        pieces.source,
        functools.partial(_answer, tuner, pieces.references, metric),
        job.work,
        k=k,
        distinct=True,
        trees=pieces.trees,
        sidetracks=tuner.sidetracks,
    )
    with progress.task(job.label, len(dev.source)) as advance:
        for entries, line in lists:
            found.append(entries)
            lines.append(model.in_words(line))
            advance()
    save_value(job.folder, "lists", tuner.kind.of(found))
    files.write_json(job.folder / _LINES, {"lines": lines})


def _answer(
    tuner: Any, references: list[list[str]], metric: str, number: int, best: KBest
) -> tuple[Any, str]:
    return tuner.entry(best, [reference[number] for reference in references], metric), best.text()
