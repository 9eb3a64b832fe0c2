"""A network that reads the whole source sentence, and says where each word goes."""

import importlib.util
from collections.abc import Mapping
from typing import Literal, cast

import attrs

import reorderkit_core as core
from reorderkit_core import between, hookimpl, option
from reorderkit_neural_order.estimator import Reading, Weights
from reorderkit_neural_order.scorers import jump_table, word_table
from reorderkit_neural_order.targets import steps_of

KIND = "network"
_TRAINED_BY = (
    "words",
    "size",
    "layers",
    "dropout",
    "epochs",
    "encoder",
    "syntax",
    "device",
    "threads",
)
_MISSING = (
    "It needs {}. Install PyTorch's CPU build first (pytorch.org/get-started), or pip brings "
    "gigabytes of CUDA. Then: pip install 'reorderkit[neural]'"
)


@attrs.frozen
class NeuralOrder:
    features: tuple[Literal["jumps", "pairs"], ...] = option(
        ("jumps", "pairs"), "What the stack search scores. The chart scores pairs."
    )
    likely: float = option(
        0.05, "A jump this likely passes the distortion limit; 1 for none.", between(0, 1.01)
    )
    words: int = option(
        0, "Also score the choice among so many target words; 0 for not.", between(-1, 20001)
    )
    size: int = option(96, "Units of the LSTM in each direction.", between(0, 2049))
    layers: int = option(2, "Of the LSTM.", between(0, 9))
    dropout: float = option(0.1, "In training.", between(-1e-9, 1))
    epochs: int = option(0, "The most passes over the corpus; 0 for by its size.", core.at_least(0))
    encoder: str = option("none", "A pretrained encoder: its name on Hugging Face, or a folder.")
    syntax: bool = option(True, "Read tags and trees, if they are given.")
    device: Literal["cpu", "cuda", "mps"] = option("cpu", "To train on.")
    threads: int = option(1, "For training and an encoder, whatever --jobs is.", between(0, 1025))

    @hookimpl
    def describe(self) -> core.Description:
        wanted = ("torch", "transformers")[: 1 + (self.encoder != "none")]
        missing = " and ".join(name for name in wanted if importlib.util.find_spec(name) is None)
        return core.Description(
            name="neural_order",
            summary="A network over the whole sentence, for each jump and each pair of words.",
            searches=("stack",) if self.words else ("stack", "chart"),
            needs=("classes", "trees") if self.syntax else ("classes",),
            optional=("trees",),
            estimators=(Weights,),
            trained_by=_TRAINED_BY,
            libraries=wanted,
            lacks=missing and _MISSING.format(missing),
        )

    @hookimpl
    def extract_examples(self, batch: core.Batch) -> list[core.Sequences]:
        return [core.Sequences(KIND, steps_of(batch))]

    @hookimpl
    def score_orientations(self, events: core.Events) -> Weights:
        encoder = "" if self.encoder == "none" else self.encoder
        given = self.size, self.layers, self.dropout, self.epochs
        return Weights.fit(
            events, *given, encoder, self.device, self.syntax, self.words, self.threads
        )

    @hookimpl
    def prepare(self, source: core.Text, models: Mapping[str, core.Fitted]) -> list[Reading]:
        return cast(Weights, models[KIND].estimator).tables(source, self.threads)

    @hookimpl
    def integrate(
        self, sentence: core.Sentence, models: Mapping[str, core.Fitted]
    ) -> list[core.Scorer]:
        tables, is_stack = sentence.prepared, sentence.search == "stack"
        scorers = [jump_table(tables, self.likely)] if is_stack and "jumps" in self.features else []
        if "pairs" in self.features or not is_stack:
            scorers += core.pair_scorers(sentence, tables.before, 0.2)
        if self.words:
            scorers.append(word_table(sentence, cast(Weights, models[KIND].estimator)))
        return scorers
