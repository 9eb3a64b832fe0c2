"""All that it takes to make an ablation again."""

import shlex
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import attrs

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.trees.parser import is_installed
from reorderkit.defaults import WORD_ORDERS
from reorderkit.evaluation.bootstrap import bleu_signature, chrf_signature
from reorderkit.evaluation.standard import ter_signature
from reorderkit.evaluation.text_metrics import TextMetrics
from reorderkit.experiment.fold import Fold
from reorderkit.experiment.plan import Plan
from reorderkit.runtime.engine import engine_checksum
from reorderkit.runtime.shell import as_argument
from reorderkit.settings.comparison import ComparisonSettings
from reorderkit.settings.fields import flag_of
from reorderkit.systems.learners import learners
from reorderkit.systems.specs import System
from reorderkit.training.data import TrainingData


@attrs.frozen
class Signature:
    command: str
    seed: int
    bleu: str
    """sacreBLEU's signature for BLEU. Those of the other metrics follow below."""
    versions: dict[str, str]
    checksums: dict[str, str]
    """The start of the SHA-256 of the inputs' tokens."""
    ter: str | None = None
    detokenized_bleu: str | None = None
    chrf: str | None = None
    chrfpp: str | None = None

    def flags(self) -> dict[str, list[str]]:
        """The flags of `command`, without their dashes, each with its values."""
        flags: dict[str, list[str]] = {}
        values: list[str] = []
        for word in shlex.split(self.command):
            if word.startswith("--"):
                values = flags.setdefault(word[2:], [])
            else:
                values.append(word)
        return flags


def signature_of(plan: Plan, fold: Fold, systems: Sequence[System], test: HeldOut) -> Signature:
    """`fold` is the first, and `test` has the sentences of all folds."""
    references = len(test.references)
    checksums = fold.base.text.checksums | {"test": test.checksums["text"]}
    tokenizer = TextMetrics(test, fold.base.preprocessing).tokenizer
    bleu = bleu_signature(references, plan.seed, tokenizer)
    versions = {name: version(name) for name in _libraries([fold.base, *fold.data], systems)}
    return Signature(
        ablate_command(plan, "DIR"),
        plan.seed,
        bleu,
        versions | {"engine": engine_checksum()},
        {name: digest[:12] for name, digest in checksums.items()},
        ter_signature(references, tokenizer),
        bleu if test.raw else None,
        *(chrf_signature(references, order) for order in WORD_ORDERS.values()),
    )


def _libraries(corpora: Sequence[TrainingData], systems: Sequence[System]) -> list[str]:
    """The packages whose versions can change a result of this run."""
    names = ["reorderkit", "numba", "numpy", "scipy"]
    for data in corpora:
        names += data.preprocessing.libraries if data.preprocessing else ()
        names += ["sentencepiece"] * bool(data.subwords)
        if parser := data.settings.parser:
            names += ["spacy", *[parser] * is_installed(parser)]
    for system in (*systems, *(data.preorderer.system for data in corpora if data.preorderer)):
        for learner in learners(system):
            names += learner.plugin.description.libraries
    return names


def ablate_command(plan: Plan, out: object) -> str:
    outputs = [str(config) for config in plan.systems if config.output]
    rows = {"system": list(map(str, plan.trained)), "output": outputs}
    return _command("ablate", plan, plan.flags | rows | {"seed": plan.seed, "out": out})


def train_command(plan: Plan, spec: str) -> str:
    only_of_ablate = attrs.fields_dict(ComparisonSettings).keys() - {"metric"} | {"test", "gold"}
    flags = {k: v for k, v in plan.flags.items() if k not in only_of_ablate}
    return _command("train", plan, flags | {"system": spec, "tune": True, "out": "MODEL"})


def _command(name: str, plan: Plan, flags: dict[str, Any]) -> str:
    words = ["reorderkit", name, *map(as_argument, plan.corpus or ["the corpus"])]
    for keyword, values in flags.items():
        for value in values if isinstance(values, list) else [values]:
            if value is not False:
                words += [flag_of(keyword)] if value is True else [flag_of(keyword), str(value)]
            elif keyword in ("tokenize", "oracle"):
                words.append(f"--no-{keyword}")
    return shlex.join(words)
