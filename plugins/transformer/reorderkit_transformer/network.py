"""The network: pre-norm layers, and one embedding for both inputs and the output."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from reorderkit_transformer.pieces import PAD

HEADS, WIDER = 4, 2
"""The feed-forward layers are so many times as wide as the states."""

Memory = tuple[Tensor, Tensor]
"""Keys and values: [sentence, head, position, size of a head]."""
Encoded = list[tuple[Memory, Tensor | None]]
"""What each layer of the decoder reads of the source, and which positions are no padding."""


def _linear(states: Tensor, weight: Tensor, bias: Tensor | None = None) -> Tensor:
    """The CPU's library compiles code for each shape, so rows are filled up to a round number."""
    rows = states.flatten(0, -2)
    step = max(8, 1 << len(rows).bit_length() >> 4)
    filled = functional.pad(rows, (0, 0, 0, -len(rows) % step))
    return functional.linear(filled, weight, bias)[: len(rows)].view(
        *states.shape[:-1], len(weight)
    )


class Linear(nn.Linear):
    def forward(self, states: Tensor) -> Tensor:
        return _linear(states, self.weight, self.bias)


class Dropout(nn.Module):
    """It draws a byte for each value. On a CPU, PyTorch's own draws are slow."""

    def __init__(self, share: float) -> None:
        super().__init__()
        self.dropped = min(255, round(256 * share))

    def forward(self, states: Tensor) -> Tensor:
        if not (self.training and self.dropped):
            return states
        numbers = torch.empty(states.numel() // 8, dtype=torch.int64, device=states.device)
        draws = numbers.random_(-(2**63), None).view(torch.uint8).view(states.shape)
        return states * (draws >= self.dropped).to(states.dtype).mul_(256 / (256 - self.dropped))


class Attention(nn.Module):
    def __init__(self, size: int) -> None:
        super().__init__()
        self.norm, self.query = nn.LayerNorm(size), Linear(size, size, bias=False)
        self.keys_and_values = Linear(size, 2 * size, bias=False)
        self.output = Linear(size, size, bias=False)

    def memory(self, states: Tensor) -> Memory:
        keys, values = (
            self.keys_and_values(states).unflatten(2, (2, HEADS, -1)).permute(2, 0, 3, 1, 4)
        )
        return keys, values

    def forward(self, normed: Tensor, memory: Memory, visible: Tensor | None) -> Tensor:
        queries = self.query(normed).unflatten(2, (HEADS, -1)).transpose(1, 2)
        if torch.is_grad_enabled():  # On short sentences, PyTorch's own has a slow gradient.
            keys, values = memory
            with torch.autocast(queries.device.type, enabled=False):
                scores = queries.float() @ keys.float().mT * queries.shape[3] ** -0.5
                scores = scores if visible is None else scores.masked_fill(~visible, -torch.inf)
                mixed = scores.softmax(3) @ values.float()
        else:
            mixed = functional.scaled_dot_product_attention(queries, *memory, visible)
        output: Tensor = self.output(mixed.transpose(1, 2).flatten(2))
        return output


class Layer(nn.Module):
    def __init__(self, size: int, dropout: float, decodes: bool) -> None:
        super().__init__()
        self.inner, self.to_source = Attention(size), Attention(size) if decodes else None
        wide = WIDER * size
        self.feed_forward = nn.Sequential(
            nn.LayerNorm(size), Linear(size, wide), nn.ReLU(), Linear(wide, size)
        )
        self.dropout = Dropout(dropout)

    def forward(
        self,
        states: Tensor,
        visible: Tensor | None,
        source: tuple[Memory, Tensor | None] | None = None,
        earlier: Memory | None = None,
    ) -> tuple[Tensor, Memory]:
        """Several rows of `states` in a row may share a sentence of the `source`."""
        normed = self.inner.norm(states)
        keys, values = self.inner.memory(normed)
        if earlier:
            keys, values = torch.cat([earlier[0], keys], 2), torch.cat([earlier[1], values], 2)
        states = states + self.dropout(self.inner(normed, (keys, values), visible))
        if self.to_source is not None and source:
            by_sentence = self.to_source.norm(states).view(len(source[0][0]), -1, states.shape[2])
            states = states + self.dropout(self.to_source(by_sentence, *source).view_as(states))
        return states + self.dropout(self.feed_forward(states)), (keys, values)


class Network(nn.Module):
    def __init__(self, pieces: int, size: int, layers: int, dropout: float = 0.0) -> None:
        super().__init__()
        self.embedding, self.dropout = nn.Embedding(pieces, size), Dropout(dropout)
        nn.init.normal_(self.embedding.weight, std=size**-0.5)
        self.encoder = nn.ModuleList(Layer(size, dropout, False) for _ in range(layers))
        decoding = range(max(1, layers - 1))  # It is run far more often than the encoder.
        self.decoder = nn.ModuleList(Layer(size, dropout, True) for _ in decoding)
        self.encoded, self.decoded = nn.LayerNorm(size), nn.LayerNorm(size)

    def encode(self, source: Tensor) -> Encoded:
        visible = (source != PAD)[:, None, None, :] if (source == PAD).any() else None
        states = self._embedded(source, torch.arange(source.shape[1], device=source.device))
        for layer in self.encoder:
            states, _ = layer(states, visible)
        states = self.encoded(states)
        return [(layer.to_source.memory(states), visible) for layer in self.decoder]  # type: ignore[union-attr, operator]

    def decode(
        self,
        source: Encoded,
        inputs: Tensor,
        positions: Tensor,
        visible: Tensor | None,
        earlier: list[Memory] | None = None,
    ) -> tuple[Tensor, list[Memory]]:
        """The state after each input, and each layer's memory of all inputs so far."""
        states, memories = self._embedded(inputs, positions), []
        for number, layer in enumerate(self.decoder):
            states, memory = layer(states, visible, source[number], earlier and earlier[number])
            memories.append(memory)
        return self.decoded(states), memories

    def logits(self, states: Tensor) -> Tensor:
        return _linear(states, self.embedding.weight)

    def _embedded(self, pieces: Tensor, positions: Tensor) -> Tensor:
        size = self.embedding.embedding_dim
        angles = positions[..., None] * 1e-3 ** torch.linspace(
            0, 1, size // 2, device=pieces.device
        )
        states = self.embedding(pieces) * math.sqrt(size)
        dropped: Tensor = self.dropout(
            states + torch.cat([angles.sin(), angles.cos()], -1).to(states.dtype)
        )
        return dropped
