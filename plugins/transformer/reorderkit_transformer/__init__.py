"""A small Transformer (Vaswani et al. 2017), which scores whole translations and writes its own."""

import importlib.util
from collections.abc import Mapping
from typing import Literal, cast

import attrs
import numpy as np

import reorderkit_core as core
from reorderkit_core import at_least, between, hookimpl, option
from reorderkit_transformer.estimator import Recipe, Weights

KIND = "network"
_TRAINED_BY = "size", "layers", "dropout", "epochs", "pieces", "backward", "device", "threads"
_MISSING = (
    "It needs torch. Install PyTorch's CPU build first (pytorch.org/get-started), or pip brings "
    "gigabytes of CUDA. Then: pip install 'reorderkit[neural]'"
)


@attrs.frozen
class Transformer:
    beam: int = option(4, "So many translations of its own; 0 for none.", between(-1, 101))
    backward: bool = option(False, "Also learn and score from right to left.")
    size: int = option(0, "Of its states, a multiple of 8; 0 for by the corpus.", between(-1, 2049))
    layers: int = option(3, "Of the encoder. The decoder has one less.", between(0, 13))
    dropout: float | Literal["auto"] = option("auto", "In training.", between(-1e-9, 1))
    epochs: int = option(0, "The most passes over the corpus; 0 for by its size.", at_least(0))
    pieces: int = option(0, "Subwords of both languages; 0 for by the corpus.", between(-1, 64001))
    device: Literal["cpu", "cuda", "mps"] = option("cpu", "To train on.")
    threads: int = option(1, "To train on, whatever --jobs is.", between(0, 1025))

    def __attrs_post_init__(self) -> None:
        if self.size % 8:
            raise ValueError(f"{self.size} must be a multiple of 8.")

    @hookimpl
    def describe(self) -> core.Description:
        return core.Description(
            name="transformer",
            summary="A small Transformer that rescores whole translations, or translates alone.",
            paper="Vaswani et al. 2017",
            estimators=(Weights,),
            trained_by=_TRAINED_BY,
            libraries=("torch", "sentencepiece"),
            lacks="" if importlib.util.find_spec("torch") else _MISSING,
        )

    @hookimpl
    def extract_examples(self) -> list[core.Sequences]:
        return [core.Sequences(KIND, core.Ragged.of([]))]  # It needs only `events.corpus`.

    @hookimpl
    def score_orientations(self, events: core.Events) -> Weights:
        assert events.corpus is not None
        usual = Recipe.for_corpus(events.corpus)
        recipe = Recipe(
            self.size or usual.size,
            self.layers,
            usual.dropout if self.dropout == "auto" else self.dropout,
            self.epochs or usual.epochs,
            self.pieces or usual.pieces,
            self.backward,
        )
        return Weights.fit(events, recipe, self.device, self.threads)

    @hookimpl
    def propose(self, source: core.Text, models: Mapping[str, core.Fitted]) -> list[list[str]]:
        if not self.beam:
            return [[] for _ in range(source.words.size)]
        return cast(Weights, models[KIND].estimator).translations(source, self.beam)

    @hookimpl
    def rescore(
        self, candidates: core.Candidates, models: Mapping[str, core.Fitted]
    ) -> core.Rescoring:
        """The log-probabilities, the length, as they favour short ones, and the consensus."""
        scores, lengths = cast(Weights, models[KIND].estimator).scores(candidates)
        names = ("forward", "backward")[: scores.shape[1]]
        features = dict.fromkeys(names, 0.5 / len(names)) | {"pieces": 0.3, "consensus": 2.0}
        # Among its own few translations alone, the consensus misleads. Those have no links.
        has_search = np.bincount(candidates.sentence, candidates.links.lengths) > 0
        consensus = candidates.consensus(scores.mean(axis=1)) * has_search[candidates.sentence]
        return core.Rescoring(features, np.column_stack([scores, lengths, consensus]))
