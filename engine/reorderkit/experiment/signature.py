"""All that it takes to make an ablation again."""

import shlex
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import Any

import attrs

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.loading import CorpusSource
from reorderkit.evaluation.bootstrap import bleu_signature, chrf_signature
from reorderkit.evaluation.standard import ter_signature
from reorderkit.experiment.rows import Row
from reorderkit.experiment.variants import Settings
from reorderkit.runtime.engine import engine_checksum
from reorderkit.runtime.shell import as_argument
from reorderkit.systems.registry import plugin_files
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
    trainer: Trainer,
    test: HeldOut,
) -> Signature:
    training = common.training
    checksums = trainer.text.checksums | {"test": test.checksums["text"]}
    libraries = "reorderkit", "numba", "numpy", "scipy"
    return Signature(
        ablate_command(corpus, rows, common, flags, "DIR"),
        training.seed,
        bleu_signature(len(test.references), training.seed),
        {name: version(name) for name in libraries} | {"engine": engine_checksum()},
        {name: digest[:12] for name, digest in checksums.items()},
        ter_signature(len(test.references)),
        chrf=chrf_signature(len(test.references)),
    )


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
