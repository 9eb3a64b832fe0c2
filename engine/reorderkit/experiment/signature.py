"""All that it takes to make an ablation again."""

import shlex
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import Any

import attrs

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.loading import CorpusSource
from reorderkit.evaluation.bootstrap import WORD_ORDERS, bleu_signature, chrf_signature
from reorderkit.evaluation.standard import ter_signature
from reorderkit.evaluation.text_metrics import TextMetrics
from reorderkit.experiment.rows import Row
from reorderkit.experiment.variants import Settings
from reorderkit.runtime.engine import engine_checksum
from reorderkit.runtime.shell import as_argument
from reorderkit.systems.learners import learners
from reorderkit.systems.registry import plugin_files
from reorderkit.systems.specs import System
from reorderkit.training.trainer import Trainer


@attrs.frozen
class Signature:
    command: str
    seed: int
    bleu: str
    """sacreBLEU's."""
    versions: dict[str, str]
    checksums: dict[str, str]
    """The start of the SHA-256 of the inputs' tokens."""
    ter: str | None = None
    detokenized_bleu: str | None = None
    chrf: str | None = None
    chrfpp: str | None = None

    def flags(self) -> dict[str, list[str]]:
        """Those of its command, without their dashes, each with its values."""
        flags: dict[str, list[str]] = {}
        values: list[str] = []
        for word in shlex.split(self.command):
            if word.startswith("--"):
                values = flags.setdefault(word[2:], [])
            else:
                values.append(word)
        return flags


def signature_of(
    corpus: CorpusSource,
    rows: Sequence[Row],
    common: Settings,
    flags: dict[str, object],
    trainers: Sequence[Trainer],
    systems: Sequence[System],
    test: HeldOut,
) -> Signature:
    """The first of the `trainers` has the settings that all systems share."""
    seed, references = common.training.seed, len(test.references)
    checksums = trainers[0].text.checksums | {"test": test.checksums["text"]}
    tokenizer = TextMetrics(test, trainers[0].preprocessing).tokenizer
    bleu = bleu_signature(references, seed, tokenizer)
    versions = {name: version(name) for name in _libraries(trainers, systems)}
    return Signature(
        ablate_command(corpus, rows, common, flags, "DIR"),
        seed,
        bleu,
        versions | {"engine": engine_checksum()},
        {name: digest[:12] for name, digest in checksums.items()},
        ter_signature(references, tokenizer),
        bleu if test.raw else None,
        *(chrf_signature(references, order) for order in WORD_ORDERS.values()),
    )


def _libraries(trainers: Sequence[Trainer], systems: Sequence[System]) -> list[str]:
    """Those whose versions can change a result of this run."""
    names = ["reorderkit", "numba", "numpy", "scipy"]
    for trainer in trainers:
        names += trainer.preprocessing.libraries if trainer.preprocessing else ()
        names += ["sentencepiece"] * bool(trainer.subwords)
    preorderers = (trainer.preorderer.system for trainer in trainers if trainer.preorderer)
    for system in (*systems, *preorderers):
        for plugin in (*system.plugins, *(learner.plugin for learner in learners(system))):
            names += plugin.description.libraries
    return names


def ablate_command(
    corpus: CorpusSource,
    rows: Sequence[Row],
    common: Settings,
    flags: dict[str, object],
    out: object,
) -> str:
    specs, outputs = (
        [str(row) for row in rows if bool(row.output) == is_outside] for is_outside in (0, 1)
    )
    rest = {"output": outputs, **_changed(common.tuning), **flags}
    rest |= {"seed": common.training.seed, "out": out}
    return _command("ablate", corpus, specs, common, rest)


def train_command(corpus: CorpusSource, spec: str, common: Settings) -> str:
    rest = {"tune": True, **_changed(common.tuning), "out": "MODEL"}
    return _command("train", corpus, [spec], common, rest)


def _command(
    name: str, corpus: CorpusSource, specs: Sequence[str], common: Settings, rest: dict[str, Any]
) -> str:
    settings = {
        **dict(zip(("source_language", "target_language"), corpus.languages, strict=True)),
        "alignment": corpus.alignment,
        "source_trees": corpus.trees,
        "plugin": sorted(plugin_files.values()),
        "system": list(specs),
        **_changed(common.training),
        "no_tokenize": common.training.tokenize is False,
        **common.search.changes,
        **rest,
    }
    given = map(as_argument, corpus.paths or ["the corpus"])
    return shlex.join(["reorderkit", name, *given, *_flags(settings)])


def _changed(settings: Any) -> dict[str, Any]:
    usual = attrs.asdict(type(settings)())
    return {name: value for name, value in attrs.asdict(settings).items() if value != usual[name]}


def _flags(settings: dict[str, Any]) -> Iterator[str]:
    for name, values in settings.items():
        for value in values if isinstance(values, list) else [values]:
            if value is not None and value is not False:
                yield f"--{name.replace('_', '-')}"
                yield from [] if value is True else [str(value)]
