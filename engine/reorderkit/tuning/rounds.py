"""The outer loop: translate, let the tuner step, and keep one round's weights."""

import functools
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np
from sacrebleu.metrics.bleu import BLEU

from reorderkit import defaults
from reorderkit.corpus.held_out import HeldOut
from reorderkit.model.arrays import load_value, save_value
from reorderkit.model.model import Model
from reorderkit.runtime import files, progress
from reorderkit.runtime.steps import run_step
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest
from reorderkit.systems.suggestions import suggestion
from reorderkit.tuning.second_pass import scored_lists, tuned_on
from reorderkit.tuning.tuners import LUCK, ForestTuner, ListTuner, Round, Tuner
from reorderkit.tuning.weights import Scale, is_usable, prior_of, resamples
from reorderkit_core import ReorderkitError

ON_FORESTS = "xbleu"
OPTIMIZERS = (ON_FORESTS, "mira", "mert", "simplex")
MOST_ON_LISTS = 500
"""Sparse features. K-best lists hold every feature of every translation."""
MISLED = 0.3
"""The weights fit a narrow beam's errors if the whole beam scores so much BLEU below it."""
_LINES = "output.json"


@attrs.frozen(kw_only=True)
class TuningSettings:
    optimizer: str = defaults.OPTIMIZER
    rounds: int = defaults.TUNING_ROUNDS
    nbest: int = defaults.TUNING_NBEST
    seed: int = 0

    def __attrs_post_init__(self) -> None:
        if self.optimizer not in OPTIMIZERS:
            remedy = suggestion(self.optimizer, OPTIMIZERS)
            raise ReorderkitError(f"there is no optimizer '{self.optimizer}'. {remedy}")
        for name, value, low in (("rounds", self.rounds, 0), ("nbest", self.nbest, 2)):
            if value < low:
                raise ReorderkitError(f"--{name} must be at least {low}, not {value}.")

    @property
    def is_random(self) -> bool:
        """Whether the seed can change the weights."""
        return self.optimizer != ON_FORESTS and self.rounds > 0

    @property
    def on_forests(self) -> bool:
        return self.optimizer == ON_FORESTS and self.rounds > 0

    def provenance(self, dev: HeldOut) -> dict[str, Any]:
        return {**attrs.asdict(self), "checksums": dev.checksums}


@attrs.frozen(eq=False)
class Tuning:
    model: Model = attrs.field(repr=False)
    """With the weights that were kept."""
    history: list[float]
    """BLEU on the tuning set with the starting weights, and after each round.

    With the default optimizer, only the kept round is sure to have had the model's whole beam.
    """
    kept: int = attrs.field(
        default=attrs.Factory(
            lambda tuning: tuning.history.index(max(tuning.history)), takes_self=True
        )
    )
    """Their place in the history."""
    retuned: list[list[float]] = attrs.field(factory=list, repr=False)
    """The weights that other tuning sets of this size would give, if there are any."""
    output: list[str] = attrs.field(factory=list, repr=False)
    """The best-scoring translations of the tuning set, in tokens."""

    @property
    def bleu(self) -> float:
        return self.history[self.kept]


class _Found(NamedTuple):
    lists: Any
    """Of the tuner's own kind. With subwords, their statistics are of the pieces."""
    bleu: float
    lines: list[str]
    """These two are of whole words."""


def tune_model(
    model: Model,
    dev: HeldOut,
    settings: TuningSettings,
    work: Workspace,
    steps: Path,
    label: str = "Tuning",
    retunes: bool = False,
    may_narrow: bool = True,
    first: Model | None = None,
) -> Tuning:
    """Each round's translations are kept under `steps`, where an interrupted run finds them.

    On forests, the last round has the mean of tunings on resamples of dev (Breiman's bagging).
    Other optimizers tune on those resamples only if `retunes`. A model with a second pass may be
    given its `first` pass already tuned.
    """
    if model.reordering.second_pass:
        return _tune_both_passes(model, first, dev, settings, work, steps, label)
    tuner, scale, rounds = _tuner(model, settings, work), Scale.of(model), list[Round]()

    @functools.cache
    def translate(number: int, is_rough: bool) -> _Found:
        name = f"{label}, round {number}" + " (narrow beam)" * is_rough
        if number < len(rounds):
            again = f"round {number}" if number else "the starting weights"
            name = f"{label}, {again} measured again with the whole beam"
        weighted = (_narrowed(model) if is_rough else model).with_weights(tried[number])
        folder = steps / (f"round-{number}" + "-narrow" * is_rough)
        found = _translations(weighted, dev, type(tuner), settings.nbest, work, folder, name)
        progress.log.info(f"{name}: BLEU {found.bleu:.2f}")
        return found

    is_wide = model.settings.beam > defaults.ROUGH_BEAMS[model.reordering.search]
    is_large = sum(len(line.split()) for line in dev.source) >= defaults.ROUGH_FROM
    is_rough, averages = (
        may_narrow and settings.on_forests and is_wide and is_large,
        settings.on_forests and settings.rounds > 1,
    )
    tried, last = [model.weight_vector], settings.rounds - averages
    for number in range(last + 1):
        found = translate(number, is_rough)
        rounds.append(Round(tried[number], found.bleu))
        with progress.task(f"{label}, optimising"):
            tuner.add(found.lists, tried[number])
            following = tuner.next_weights(rounds) if number < last else None
        if following is None or not is_usable(following):
            break
        tried.append(scale.restored(following))
    kept, history, retuned = tuner.kept(rounds), [round_.bleu for round_ in rounds], []
    if averages or (retunes and settings.rounds):
        tuner.add(translate(kept, is_rough).lists, tried[kept])
        with progress.task(f"{label}, on resamples, optimising"):
            draws = resamples(len(dev.source))
            retuned = list(map(scale.restored, tuner.retuned(rounds, draws)))
    if averages and is_usable(mean := np.mean(retuned, axis=0)):
        tried.append(scale.restored(mean))
        history.append(translate(len(rounds), False).bleu)
        kept = len(rounds) if history[-1] >= history[kept] - LUCK else kept
    if is_rough and kept and translate(kept, False).bleu < history[kept] - MISLED:
        progress.log.info(f"{label}: the narrow beam was misleading, so tuning starts over.")
        return tune_model(model, dev, settings, work, steps, label, retunes, may_narrow=False)
    history[kept] = translate(kept, False).bleu
    if history[kept] < history[0] + 2 * LUCK:  # The start may be as good.
        history[0] = translate(0, False).bleu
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
    steps: Path,
    label: str,
) -> Tuning:
    """The search is tuned as if it stood alone. Then all weights are, on its lists, by xbleu."""
    assert model.reordering.second_pass is not None
    history = list[float]()
    if model.reordering.second_pass.system.searches and settings.rounds:
        first = first or tune_model(model.first_pass(), dev, settings, work, steps, label).model
        history = first.provenance["dev_bleu"]
        model = attrs.evolve(
            model, weights=model.weights | first.weights, search_weights=first.weights
        )
    label = f"{label}, second pass"
    lists, lines = scored_lists(model, dev, work, steps / "second-pass", label)
    weights, retuned = model.weight_vector, list[list[float]]()
    if settings.rounds:
        with progress.task(f"{label}, optimising"):
            lists, weights, retuned = tuned_on(lists, model, work.jobs)
    output = [lines[rows[0]] for rows in lists.ranked(weights)]
    history = [*history, _bleu_of(output, dev)]
    progress.log.info(f"{label}: BLEU {history[-1]:.2f}")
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
    record = {"tuning": settings.provenance(dev), "dev_bleu": history, "kept_round": kept}
    return Tuning(
        attrs.evolve(model, provenance=model.provenance | record), history, kept, retuned, output
    )


def _bleu_of(lines: list[str], dev: HeldOut) -> float:
    return float(BLEU(tokenize="none", force=True).corpus_score(lines, dev.references).score)


def _tuner(model: Model, settings: TuningSettings, work: Workspace) -> Tuner:
    if settings.optimizer != ON_FORESTS:
        if len(model.reordering.sparse) > MOST_ON_LISTS:
            raise ReorderkitError(
                f"{settings.optimizer} tunes at most {MOST_ON_LISTS} sparse features, and this "
                f"system has {len(model.reordering.sparse):,}. Use --optimizer {ON_FORESTS}."
            )
        return ListTuner(settings.optimizer, model.weight_vector, settings.seed, work.jobs)
    return ForestTuner(prior_of(model), work.jobs)


def _narrowed(model: Model) -> Model:
    settings, beam = model.settings, defaults.ROUGH_BEAMS[model.reordering.search]
    if model.reordering.search == "chart":
        pops = min(settings.pops, defaults.ROUGH_POPS_PER_ITEM * beam)
    else:
        pops = min(settings.pop_limit, defaults.POPS_PER_ITEM * beam)
    return attrs.evolve(model, settings=settings.changed(beam=beam, pop_limit=pops))


def _translations(
    model: Model, dev: HeldOut, tuner: Any, k: int, work: Workspace, folder: Path, label: str
) -> _Found:
    def translate(draft: Path) -> None:
        segmented = dev.in_pieces(model.subwords)
        answer, found, lines = functools.partial(_answer, tuner, segmented.references), [], []
        lists = Decoder(model).decode_all(
            segmented.source,
            answer,
            work,
            k=k,
            distinct=True,
            trees=segmented.trees,
            sidetracks=tuner.sidetracks,
        )
        with progress.task(label, len(dev.source)) as advance:
            for entries, line in lists:
                found.append(entries)
                lines.append(model.in_words(line))
                advance()
        save_value(draft, "lists", tuner.kind.of(found))
        files.write_json(draft / _LINES, {"lines": lines})

    inputs = {
        "model": model.provenance.get("training"),
        "weights": model.weights,
        "search": attrs.asdict(model.settings.changed(mbr=0)),
        "dev": dev.checksums,
        "nbest": k,
        "sidetracks": tuner.sidetracks,
    }
    run_step(folder, inputs, translate)
    lists = load_value(folder, "lists", tuner.kind)
    lines = files.read_json(folder / _LINES)["lines"]
    return _Found(lists, _bleu_of(lines, dev) if model.subwords else lists.bleu, lines)


def _answer(tuner: Any, references: list[list[str]], number: int, best: KBest) -> tuple[Any, str]:
    return tuner.entry(best, [reference[number] for reference in references]), best.text()
