"""The contract of the hooks, checked on small generated corpora."""

import contextlib
import functools
import itertools
import logging
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import attrs
import numpy as np

from reorderkit.corpus.loading import CorpusSource
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.model.folder import load_model_folder, save_model
from reorderkit.model.model import Model
from reorderkit.model.reordering.integration import PluginReordering
from reorderkit.runtime.executor import temporary_executor
from reorderkit.runtime.progress import log
from reorderkit.runtime.workspace import Workspace
from reorderkit.search import families
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest
from reorderkit.search.families.callbacks import upper_bounds
from reorderkit.search.families.tables import orientation_tables
from reorderkit.settings.search import SearchSettings, search_defaults
from reorderkit.settings.training import TrainingSettings
from reorderkit.systems.learners import learners
from reorderkit.systems.needs import WordClasses
from reorderkit.systems.registry import plugin_names
from reorderkit.systems.specs import System, parse_system
from reorderkit.testing.corpora import (
    shuffled_pairs,
    train_on_pairs,
    uniform_pairs,
    write_pairs,
    write_trees,
)
from reorderkit.training.data import TrainingData
from reorderkit.training.graph import add_classes, add_tables
from reorderkit.training.reordering.batches import CorpusBatch
from reorderkit.training.reordering.counting import count_events, example_records
from reorderkit.training.reordering.fitting import fit_models
from reorderkit.training.steps import with_classes
from reorderkit_core import Fitted, ReorderkitError
from reorderkit_core.contract.hookspecs import SECOND_PASS

_SENTENCES = ("ax", "by ax", "cz new ax", "ax by cx ay", "bz bz new cy")
_SETTINGS = TrainingSettings(lm_order=1, word_classes=3, phrase_length=3)
"""With a unigram language model, only the plugin's own state keeps hypotheses apart."""
_UNPRUNED = {"beam": 10**6, "threshold": 0, "table_limit": 2, "distortion_limit": -1}
_ALL = 10**5
_TOLERANCE = 1e-3
_ROUGH = 0.05
"""A network's sums depend a little on the shape of its batch."""


@attrs.frozen
class Check:
    """The outcome of one check that `check_plugin` made."""

    system: str
    """The spec of the system in which the plugin was checked."""
    name: str
    """What was checked, in words."""
    fault: str | None
    """A description of what went wrong, or None if the check passed."""


def check_plugin(spec: str) -> list[Check]:
    """Check that a plugin keeps the hooks' contract, in each search that it supports.

    `spec` is the plugin's name, with any options, as in a system's spec. A plugin that only adds
    features to other plugins is checked together with each plugin that it extends.
    """
    with tempfile.TemporaryDirectory(prefix="reorderkit-") as folder, _silence():
        systems = list(_systems(spec, Path(folder)))
        return [
            check
            for number, system in enumerate(systems)
            for check in _Subject(parse_system(system), Path(folder, str(number))).checks()
        ]


@contextlib.contextmanager
def _silence() -> Iterator[None]:
    """Tiny corpora draw warnings that say nothing about the plugin."""

    def is_wanted(record: logging.LogRecord) -> bool:
        return record.getMessage().startswith("Compiling")

    log.addFilter(is_wanted)
    try:
        yield
    finally:
        log.removeFilter(is_wanted)


def _systems(spec: str, folder: Path) -> Iterator[str]:
    system = parse_system(spec)
    if not system.plugins or any(map(system.with_hook, ("integrate", *SECOND_PASS))):
        served = [
            s
            for s in ("stack", "chart")
            if all(s in p.description.searches for p in system.plugins)
        ]
        yield from (
            [spec] if spec.startswith(("stack/", "chart/")) else (f"{s}/{spec}" for s in served)
        )
        return
    hosts = [host for host in plugin_names() if _extends(spec, host, folder / host)]
    if not hosts:
        raise ReorderkitError(f"'{spec}' has no `integrate` hook, and adds templates to no plugin.")
    yield from (f"{host}+{spec}" for host in hosts)


def _extends(spec: str, host: str, folder: Path) -> bool:
    try:
        subject = _Subject(parse_system(host), folder)
        (plugin,) = subject.system.plugins
        kinds = [one.kind for one, _ in example_records(subject.system, plugin, subject.batch)]
    except ReorderkitError:
        return False
    givers = parse_system(spec).plugins
    return any(
        any(p.call("generate_features", model=host, kind=kind)) for p in givers for kind in kinds
    )


class _Fault(Exception):
    pass


@attrs.frozen(eq=False, slots=False)
class _Subject:
    system: System
    folder: Path

    def checks(self) -> Iterator[Check]:
        named: dict[str, Callable[[], None]] = {
            "shapes fit": self.shapes_fit,
            "probabilities sum to one": self.probabilities_sum_to_one,
            "saving and loading change nothing": self.saving_changes_nothing,
            "training and decoding agree": self.training_and_decoding_agree,
            "the declared state loses nothing": self.state_loses_nothing,
            "callbacks keep their bounds, also compiled": self.callbacks_keep_their_word,
        }
        if any(map(self.system.with_hook, SECOND_PASS)):
            named["a candidate's values are its own"] = self.candidates_stand_alone
        for name, check in named.items():
            try:
                check()
                fault = None
            except (_Fault, ReorderkitError) as error:
                fault = str(error)
            yield Check(self.system.spec(), name, fault)
            if fault and check == self.shapes_fit:
                return  # The rest need a model that decodes.

    def shapes_fit(self) -> None:
        """The engine checks all that the hooks return, in training and for each sentence."""
        for sentence in _SENTENCES:
            self.decode(self.model, sentence)
        found = self.decode(self.model.first_pass(), sentence).found
        assert found is not None
        heard = {member.plugin for member in found.task.scorers}
        for plugin in self.system.plugins:
            if plugin.implements("integrate") and plugin.name not in heard:
                raise _Fault(
                    f"'{plugin.name}' gives the {self.system.search} search no scorer, so it "
                    "changes no translation. `integrate` must return a list of scorers."
                )

    def probabilities_sum_to_one(self) -> None:
        assert isinstance(self.model.reordering, PluginReordering)
        for learner in learners(self.system):
            limits = _SETTINGS.phrases
            for events in count_events(
                self.system, learner.plugin, self.text, limits, Workspace(1)
            ):
                if events.sequences is not None:
                    continue
                fitted = self.model.reordering.models[learner.user.name][learner.key(events.kind)]
                unseen = np.ones((1, len(events.templates)), np.int64)
                scores = fitted.estimator.log_probabilities(np.vstack([events.features, unseen]))
                _require_distributions(scores, f"the model '{events.kind}'")
        for sentence in _SENTENCES:
            found = self.decode(self.model.first_pass(), sentence).found
            assert found is not None
            for scorer in orientation_tables(member.scorer for member in found.task.scorers):
                for direction, table in scorer.tables.items():
                    _require_distributions(table[table.any(axis=1)], f"the {direction} table")

    def saving_changes_nothing(self) -> None:
        save_model(self.model, self.folder / "saved")
        loaded = load_model_folder(self.folder / "saved")
        for sentence in _SENTENCES:
            before, after = (
                self.decode(model, sentence).features for model in (self.model, loaded)
            )
            if before.shape != after.shape or not np.array_equal(before, after):
                raise _Fault(
                    f"'{sentence}' gets other feature values once the model is loaded. All that "
                    "was learned must lie in the estimator's fields."
                )

    def training_and_decoding_agree(self) -> None:
        """Trained on one order, it may not favour that order less than when trained on another."""
        assert isinstance(self.model.reordering, PluginReordering)
        if not any(
            self.model.reordering.models[p.name] for p in self.system.with_hook("integrate")
        ):
            return
        for learner in learners(self.system):
            by_kind = self.model.reordering.models[learner.user.name].items()
            for kind in (
                kind for kind, fitted in by_kind if fitted.orientations and not fitted.templates
            ):
                if learner.plugin.implements("generate_features"):
                    raise _Fault(f"generate_features gives no template for its own kind '{kind}'.")
        if self.model.reordering.sparse and not any(
            self.model.reordering.starting_weights.values()
        ):
            return  # All that it knows will come from tuning.
        orders = tuple(itertools.permutations(range(3)))
        scores = np.array([self.preferences(order, orders) for order in orders])
        # How much more each order is favoured over the first, once it is the one trained on.
        gains = (np.diag(scores) - scores[:, 0]) - (scores[0] - scores[0, 0])
        for wrong in np.flatnonzero(gains < -_TOLERANCE):
            raise _Fault(
                f"training on words in the order {orders[wrong]} makes the decoder favour that "
                "order less. The examples and the scorer may count orientations differently."
            )
        if not np.ptp(scores, axis=0).any():
            raise _Fault("training has no effect on the scores. The scorers may ignore the models.")

    def state_loses_nothing(self) -> None:
        """Every derivation is listed, and scored anew from its words, without recombination."""
        for sentence in _SENTENCES:
            best = self.decode(self.model, sentence)
            anew = best.features @ self.model.weight_vector - 100 * best.unknown_words
            if (error := np.abs(anew - best.scores).max()) > _TOLERANCE:
                raise _Fault(
                    f"for '{sentence}', the search's scores are up to {error:.3g} off those of "
                    "brute force. A scorer depends on something outside its declared state."
                )

    def callbacks_keep_their_word(self) -> None:
        """So far they have run as Python, where an index out of range does no harm."""
        for sentence in _SENTENCES:
            plain = self.decode(self.model.first_pass(), sentence)
            assert plain.found is not None
            steps, by_arc = plain.found.steps, families.features(plain.found, by_arc=True)
            for member, values in zip(plain.found.task.scorers, by_arc, strict=True):
                if (most := upper_bounds(member.scorer)) is not None:
                    excess = (values[steps.arc] - most[steps.option]).max(initial=0)
                    if excess > _TOLERANCE:
                        raise _Fault(f"for '{sentence}', a value is {excess:.3g} above its `most`.")
            fast = self.decode(self.model.first_pass(), sentence, plainly=False).scores
            if fast.shape != plain.scores.shape or np.abs(fast - plain.scores).max() > _TOLERANCE:
                raise _Fault(
                    f"for '{sentence}', a callback gives other values once it is compiled."
                )

    def candidates_stand_alone(self) -> None:
        """In a short list, and beside other sentences, the same derivation has the same values."""
        settings = self.model.settings.changed(**_UNPRUNED, candidates=3)
        trees = read_trees(write_trees(self.folder / "tree", _SENTENCES), _SENTENCES)
        lists = Decoder(self.model, settings).decode_all(
            _SENTENCES, lambda _, best: best.translations(), Workspace(1), k=3, trees=trees
        )
        for sentence, short in zip(_SENTENCES, lists, strict=True):
            alone = {
                (t.text, t.steps): t.features
                for t in self.decode(self.model, sentence).translations()
            }
            for text, steps, features in ((t.text, t.steps, t.features) for t in short):
                wanted = alone.get((text, steps), features)
                if not np.allclose([*features.values()], [*wanted.values()], _ROUGH, _ROUGH):
                    raise _Fault(f"'{text}' gets other values beside other candidates.")

    def preferences(
        self, trained: tuple[int, ...], orders: tuple[tuple[int, ...], ...]
    ) -> list[float]:
        """The scorers' part of the score of each order, word by word."""
        spec, folder = self.system.spec(with_defaults=True), self.folder / "uniform"
        model = train_on_pairs(uniform_pairs(trained), spec, folder).first_pass()
        best, weights = self.decode(model, "ax bx cx"), model.split_weights()[0]
        scores = dict.fromkeys(orders, -np.inf)
        for rank, translation in enumerate(best.translations()):
            order = tuple(phrase.source_start for phrase in translation.phrases)
            if order in scores and all(step.kind != "rule" for step in translation.steps):
                scores[order] = max(
                    scores[order], float(best.features[rank, : len(weights)] @ weights)
                )
        return [score if np.isfinite(score) else 0.0 for score in scores.values()]

    def decode(self, model: Model, sentence: str, plainly: bool = True) -> KBest:
        (tree,) = read_trees(write_trees(self.folder / "tree", [sentence]), [sentence])
        decoder = Decoder(model, model.settings.changed(**_UNPRUNED), plainly)
        return decoder.decode(sentence, _ALL, tree=tree)

    @functools.cached_property
    def data(self) -> TrainingData:
        source, target, links, trees = write_pairs(shuffled_pairs(60, seed=0), self.folder)
        given = CorpusSource([source, target], alignment=links, trees=trees)
        return TrainingData.of(given.load((), [], _SETTINGS), _SETTINGS)

    @functools.cached_property
    def text(self) -> ParallelText:
        """The training text, with the trees and the word classes that the system needs."""
        with temporary_executor(1) as executor:
            executor.run(*(classes := add_classes(executor.store, self.data, self.system)))
            return with_classes(self.data.text_for(self.system), classes)

    @property
    def batch(self) -> CorpusBatch:
        return CorpusBatch.of(
            self.text, range(self.text.size), self.system.search, _SETTINGS.phrases
        )

    @functools.cached_property
    def model(self) -> Model:
        """The model as it is after training. Its plugins' estimators have never been saved."""
        system, source, target = self.system, self.text.source, self.text.target
        with temporary_executor(1) as executor:
            steps = add_tables(executor.store, self.data, system)
            executor.run(steps.phrases, steps.language_model)
            tables = steps.load()
        models: dict[str, dict[str, Fitted]] = {plugin.name: {} for plugin in system.plugins}
        for learner in learners(system):
            fitted = fit_models(system, learner.plugin, self.text, _SETTINGS.phrases, Workspace(1))
            models[learner.user.name] |= {learner.key(kind): one for kind, one in fitted.items()}
        classes = None
        if source.classes is not None and target.classes is not None:
            classes = WordClasses(source.classes, target.classes)
        reordering = PluginReordering(system, models, classes, source.trees is not None)
        search = SearchSettings(**search_defaults(system.search))
        return Model.untuned(tables, reordering, search, {})


def _require_distributions(log_probabilities: np.ndarray, name: str) -> None:
    sums = np.exp(log_probabilities).sum(axis=1)
    for wrong in sums[~(np.abs(sums - 1) <= _TOLERANCE)]:
        raise _Fault(
            f"a row of {name} sums to {wrong:.4g}. Give natural logarithms of probabilities."
        )
