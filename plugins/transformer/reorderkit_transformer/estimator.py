"""The trained network as arrays. PyTorch is imported only when it is trained or run."""

import contextlib
import functools
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from reorderkit_core import (
    Array,
    Bitext,
    Candidates,
    Estimator,
    Events,
    Text,
    has_bfloat16,
    torch_threads,
)
from reorderkit_transformer.pieces import Pieces, learn_pieces

if TYPE_CHECKING:
    from reorderkit_transformer.network import Network

_WORDS = (60_000, 150_000, 1_000_000, 3_000_000, 10_000_000)
_SIZES, _DROPOUTS = (192, 192, 192, 192, 384), (0.3, 0.2, 0.1, 0.1, 0.1)
_EPOCHS, _PIECES = (22, 14, 12, 5, 3), (2000, 3000, 4000, 6000, 8000)
"""For a corpus with so many words on both sides."""
_seeding = threading.Lock()
"""PyTorch's seed belongs to the whole process."""


class Recipe(NamedTuple):
    size: int
    layers: int
    dropout: float
    epochs: int
    pieces: int
    backward: bool

    @staticmethod
    def for_corpus(corpus: Bitext) -> "Recipe":
        words = len(corpus.source.words.values) + len(corpus.target.words.values)
        size, dropout, epochs, pieces = (
            float(np.interp(np.log(words), np.log(_WORDS), values))
            for values in (_SIZES, _DROPOUTS, _EPOCHS, _PIECES)
        )
        return Recipe(64 * round(size / 64), 3, dropout, round(epochs), round(pieces), False)


@attrs.frozen(eq=False, slots=False)
class Weights(Estimator):
    subwords: Array
    """The bytes of a SentencePiece model."""
    weights: Array
    """All the network's parameters, end to end."""
    size: int
    layers: int
    backward: bool

    @staticmethod
    def fit(events: Events, recipe: Recipe, device: str, threads: int) -> "Weights":
        import torch

        from reorderkit_transformer.network import Network
        from reorderkit_transformer.training import Pairs, train

        assert events.corpus is not None
        if not (device == "cpu" or getattr(torch, device).is_available()):
            raise ValueError(f"this PyTorch finds no {device} device. Leave out device={device}.")
        sides, seed = (events.corpus.source, events.corpus.target), events.seed % 2**63
        pieces = Pieces(subwords := learn_pieces(sides, recipe.pieces))
        with _seeding, torch.random.fork_rng([]), torch_threads(threads):
            torch.manual_seed(seed)
            network = Network(pieces.size, recipe.size, recipe.layers, recipe.dropout).to(device)
            pairs = Pairs(*map(pieces.of, sides))
            network = train(network, pairs, recipe.epochs, recipe.backward, seed, events.folder)
        weights = torch.nn.utils.parameters_to_vector(network.parameters()).detach().cpu().numpy()
        return Weights(
            subwords, weights.astype(np.float16), recipe.size, recipe.layers, recipe.backward
        )

    def check(self, classes: int) -> None:
        import torch

        if (
            not all(isinstance(n, int) and 0 < n <= 1 << 12 for n in (self.size, self.layers))
            or self.size % 8
        ):
            raise ValueError("the network's size is out of range")
        kinds = [(array.dtype, array.ndim) for array in (self.subwords, self.weights)]
        if kinds != [(np.dtype(np.uint8), 1), (np.dtype(np.float16), 1)]:
            raise ValueError("an array of the network has the wrong type or shape")
        try:
            with torch.device("meta"):
                parameters = list(self._untrained().parameters())
        except RuntimeError as error:
            raise ValueError("its subwords cannot be read") from error
        if sum(parameter.numel() for parameter in parameters) != len(self.weights):
            raise ValueError("the weights do not fit the network")

    def scores(self, candidates: Candidates) -> tuple[Array, Array]:
        """[candidate, direction], and each one's number of pieces."""
        from reorderkit_transformer.decoding import log_probabilities

        source, target = self._pieces.of(candidates.source), self._pieces.of(candidates.target)
        with _translating():
            given = source, target, candidates.sentence, 1 + self.backward
            return log_probabilities(self._network, *given), target.lengths

    def translations(self, source: Text, beam: int) -> list[list[str]]:
        from reorderkit_transformer.decoding import beam_search

        with _translating():
            found = beam_search(self._network, self._pieces.of(source), beam)
        return [list(map(self._pieces.joined, translations)) for translations in found]

    def __reduce__(self) -> tuple[type["Weights"], tuple[object, ...]]:
        return Weights, attrs.astuple(self, recurse=False)

    def _untrained(self) -> "Network":
        from reorderkit_transformer.network import Network

        return Network(self._pieces.size, self.size, self.layers)

    @functools.cached_property
    def _pieces(self) -> Pieces:
        return Pieces(self.subwords)

    @functools.cached_property
    def _network(self) -> "Network":
        import torch

        with _seeding, torch.random.fork_rng([]):
            network = self._untrained()
        weights = torch.as_tensor(self.weights.astype(np.float32))
        torch.nn.utils.vector_to_parameters(weights, network.parameters())
        return network.to(torch.bfloat16 if has_bfloat16() else torch.float32).eval()


@contextlib.contextmanager
def _translating() -> Iterator[None]:
    """On this thread alone, as the others have sentences of their own."""
    import torch

    with torch_threads(1), torch.no_grad():
        yield
