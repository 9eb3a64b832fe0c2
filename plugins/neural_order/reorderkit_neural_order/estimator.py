"""The trained network as arrays. PyTorch is imported only when it is trained or run."""

import functools
import threading
from typing import TYPE_CHECKING

import attrs
import numpy as np

from reorderkit_core import Array, Estimator, Events, Keys, OrderTables, Ragged, Text, torch_threads
from reorderkit_neural_order.inputs import common_keys, input_keys, numbered
from reorderkit_neural_order.targets import places_of
from reorderkit_neural_order.words import Choices, brought, numbers_of, told_apart

if TYPE_CHECKING:
    from reorderkit_neural_order.network import Network

_EPOCHS, _GROWTH = (3, 30), 0.3
"""It makes the fewest passes over a million words, and by this power more over a smaller text."""
_LEAST = -20.0
"""Of a jump's or a word's log-probability."""
_SCORES_AT_ONCE = 1 << 20
_running = threading.Lock()
"""PyTorch's seed belongs to the whole process, and so does an encoder's tokenizer."""


class Reading(OrderTables):
    """The tables of a sentence, with what the head for words needs of it."""

    contexts: Array


@attrs.frozen(eq=False, slots=False)
class Weights(Estimator):
    keys: Keys
    """Of the inputs that it knows."""
    weights: Array
    """All the network's parameters, end to end."""
    size: int
    layers: int
    encoder: str
    encoded: int
    syntax: bool
    targets: Keys
    """Of the target words and classes that it tells apart."""

    @staticmethod
    def fit(
        events: Events,
        size: int,
        layers: int,
        dropout: float,
        epochs: int,
        encoder: str,
        device: str,
        syntax: bool,
        words: int,
        threads: int,
    ) -> "Weights":
        import torch

        from reorderkit_neural_order.network import Network
        from reorderkit_neural_order.training import Lessons, train

        assert events.corpus is not None
        assert events.sequences is not None
        _require_device(device)
        source = events.corpus.source
        syntax = syntax and source.trees is not None
        known = common_keys(keys := input_keys(source, syntax))
        inputs = Ragged(numbered(known, keys).astype(np.int32), source.words.offsets)
        epochs = epochs or int(np.clip(round(_EPOCHS[0] * (1e6 / len(keys)) ** _GROWTH), *_EPOCHS))
        targets, by_word = np.zeros(0, np.int64), None
        if words:
            target, links = events.corpus.target, events.corpus.links
            targets = told_apart(target, words)
            numbers = Ragged(numbers_of(targets, target), target.words.offsets)
            by_word = brought(source.words.lengths, numbers, links)
        with _running, torch_threads(threads), torch.random.fork_rng([]):
            encoded = _encoded(encoder, source, device)
            torch.manual_seed(events.seed % 2**63)
            width = 0 if encoded is None else encoded.shape[1]
            network = Network(len(known), size, layers, width, len(targets), dropout).to(device)
            lessons = Lessons(inputs, encoded, places_of(events.corpus), events.sequences, by_word)
            network = train(network, lessons, epochs, np.random.default_rng(events.seed % 2**64))
        weights = torch.nn.utils.parameters_to_vector(network.parameters()).detach().cpu().numpy()
        return Weights(
            known, weights.astype(np.float16), size, layers, encoder, width, syntax, targets
        )

    def check(self, classes: int) -> None:
        numbers = self.size, self.layers, self.encoded + 1
        if not all(isinstance(number, int) and 0 < number <= 1 << 14 for number in numbers):
            raise ValueError("the network's size is out of range")
        kinds = [(array.dtype, array.ndim) for array in (self.keys, self.targets, self.weights)]
        if kinds != [(np.dtype(np.int64), 1), (np.dtype(np.int64), 1), (np.dtype(np.float16), 1)]:
            raise ValueError("an array of the network has the wrong type or shape")
        import torch

        with torch.device("meta"):
            empty = self._untrained()
        if sum(parameter.numel() for parameter in empty.parameters()) != len(self.weights):
            raise ValueError("the weights do not fit the network")

    def tables(self, source: Text, threads: int = 1) -> list[Reading]:
        import torch

        from reorderkit_neural_order.network import KEEP, SWAP

        inputs, found = torch.as_tensor(numbered(self.keys, input_keys(source, self.syntax))), []
        with _running, torch_threads(threads if self.encoder else 1), torch.no_grad():
            network, encoded = self._network, _encoded(self.encoder, source, "cpu")
            words = network.read(
                inputs, None if encoded is None else torch.as_tensor(encoded).float()
            )
            each = [*torch.split(words, source.words.lengths.tolist())]
            for read, states in zip(each, network.states_of_each(each), strict=True):
                jumps, pairs = (answer[0].numpy() for answer in network(states))
                keep, swap = (np.triu(np.exp(pairs[:, :, order]), 1) for order in (KEEP, SWAP))
                found.append(Reading(keep + swap.T, np.maximum(jumps, _LEAST)))
                if network.words is not None:
                    found[-1].contexts = network.words.contexts(read, states).numpy()
        return found

    def word_scores(self, reading: Reading, choices: Choices) -> Array:
        """The log-probability of each choice. Its `word` is a position in the sentence."""
        import torch

        width = len(self.targets) + 1
        distinct, rows = np.unique(choices.word * width + choices.previous, return_inverse=True)
        scores, step = np.empty(len(rows)), _SCORES_AT_ONCE // width + 1
        chunks = rows // step
        with _running, torch_threads(1), torch.no_grad():
            assert self._network.words is not None
            for start in range(0, len(distinct), step):
                word, previous = np.divmod(distinct[start : start + step], width)
                given = map(torch.as_tensor, (reading.contexts[word], previous))
                found, in_chunk = self._network.words(*given).numpy(), chunks == start // step
                scores[in_chunk] = found[rows[in_chunk] - start, choices.chosen[in_chunk]]
        return np.maximum(scores, _LEAST)

    def __reduce__(self) -> tuple[type["Weights"], tuple[object, ...]]:
        return Weights, attrs.astuple(self, recurse=False)

    def _untrained(self) -> "Network":
        from reorderkit_neural_order.network import Network

        return Network(len(self.keys), self.size, self.layers, self.encoded, len(self.targets))

    @functools.cached_property
    def _network(self) -> "Network":
        import torch

        with torch.random.fork_rng([]):
            network = self._untrained()
        weights = torch.as_tensor(self.weights.astype(np.float32))
        torch.nn.utils.vector_to_parameters(weights, network.parameters())
        return network.eval()


def _require_device(device: str) -> None:
    """Older releases of PyTorch lack sparse embeddings on some devices, so one is tried first."""
    import torch

    if device == "cpu":
        return
    if not getattr(torch, device).is_available():
        raise ValueError(f"this PyTorch finds no {device} device. Leave out device={device}.")
    try:
        table = torch.zeros(2, 1, device=device, requires_grad=True)
        words = torch.ones(1, 1, dtype=torch.long, device=device)
        bag = torch.nn.functional.embedding_bag(words, table, mode="sum", sparse=True)
        torch.autograd.grad(bag.sum(), table)[0].coalesce()
    except RuntimeError as error:
        raise ValueError(
            f"PyTorch {torch.__version__} cannot train sparse embeddings on {device}. Upgrade it, "
            f"or leave out device={device}."
        ) from error


def _encoded(encoder: str, source: Text, device: str) -> Array | None:
    from reorderkit_neural_order.encoder import encode

    return encode(encoder, source, device) if encoder else None
