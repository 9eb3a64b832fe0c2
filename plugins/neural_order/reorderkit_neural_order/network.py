"""A bidirectional LSTM over the source, with heads for jumps, for pairs of words and for words."""

import torch
from torch import Tensor, nn

KEEP, SWAP, NEITHER = range(3)
_HEAD, _WORD_HEAD = 64, 128
_FARTHEST = 24
"""Longer distances share an embedding."""
_CELLS_AT_ONCE = 1 << 16


class Head(nn.Module):
    """Scores for each row with each column, from both their states and their distance."""

    def __init__(self, width: int, outputs: int) -> None:
        super().__init__()
        self.rows, self.columns = nn.Linear(width, _HEAD), nn.Linear(width, _HEAD, bias=False)
        self.distances = nn.Parameter(torch.zeros(2 * _FARTHEST + 1, _HEAD))
        self.output = nn.Linear(_HEAD, outputs)

    def forward(self, rows: Tensor, columns: Tensor) -> Tensor:
        """[sentence, row, column, output]"""
        rows, columns = self.rows(rows), self.columns(columns)
        row, column = (
            torch.arange(states.shape[1], device=states.device) for states in (rows, columns)
        )
        parts = []
        for part in torch.split(row, max(1, _CELLS_AT_ONCE // len(column))):
            distance = (column - part[:, None]).clamp(-_FARTHEST, _FARTHEST) + _FARTHEST
            hidden = rows[:, part, None] + columns[:, None]
            hidden += nn.functional.embedding(distance, self.distances)
            parts.append(self.output(hidden.relu_()))
        return torch.cat(parts, 1).float()


class WordHead(nn.Module):
    """The next target word that a source word brings, given the one before."""

    def __init__(self, width: int, outputs: int) -> None:
        super().__init__()
        self.source = nn.Linear(width, _WORD_HEAD)
        self.previous = nn.Parameter(torch.randn(outputs, _WORD_HEAD) / 10)
        self.output = nn.Linear(_WORD_HEAD, outputs)

    def contexts(self, words: Tensor, states: Tensor) -> Tensor:
        """[word, width]: all that it needs of the source."""
        contexts: Tensor = self.source(torch.cat([words, states[:, 1:-1].flatten(0, 1)], 1))
        return contexts

    def forward(self, contexts: Tensor, previous: Tensor) -> Tensor:
        """Log-probabilities: [choice, output]."""
        hidden = contexts + nn.functional.embedding(previous, self.previous)
        scores: Tensor = self.output(hidden.relu_())
        return scores.log_softmax(1)


class Network(nn.Module):
    def __init__(
        self, inputs: int, size: int, layers: int, encoded: int, targets: int, dropout: float = 0
    ) -> None:
        """`encoded` is the width of a pretrained encoder's states, and `targets` the number of
        target words and classes that it tells apart. Either may be 0."""
        super().__init__()
        self.embedding = nn.EmbeddingBag(inputs + 1, size, mode="sum", padding_idx=0, sparse=True)
        nn.init.normal_(self.embedding.weight[1:], std=0.03)
        self.encoded = nn.Linear(encoded, size) if encoded else None
        self.ends = nn.Parameter(torch.randn(2, size) / 4)
        between = dropout if layers > 1 else 0
        self.lstm = nn.LSTM(
            size, size, layers, batch_first=True, bidirectional=True, dropout=between
        )
        self.rate = dropout
        self.jumps, self.pairs = Head(4 * size, 1), Head(2 * size, 3)
        self.words = WordHead(3 * size, targets + 1) if targets else None

    def inner_matrices(self) -> list[Tensor]:
        """The weights that neither embed nor give an output."""
        return [
            parameter
            for name, parameter in self.named_parameters()
            if "weight" in name and "embedding" not in name and "output" not in name
        ]

    def dropout(self, values: Tensor) -> Tensor:
        """Several times as fast as PyTorch's, on a CPU."""
        if not (self.training and self.rate):
            return values
        return values * torch.rand_like(values).ge_(self.rate).div_(1 - self.rate)

    def read(self, inputs: Tensor, encoded: Tensor | None) -> Tensor:
        """From [word, input] to [word, size]."""
        words: Tensor = self.embedding(inputs)
        if self.encoded is not None and encoded is not None:
            words = words + self.encoded(self.dropout(encoded))
        return words

    def states(self, words: Tensor) -> Tensor:
        """For sentences of one length: [sentence, position, width], with a position at each end."""
        first, last = self.ends[:, None, None].expand(-1, len(words), 1, -1)
        states: Tensor = self.lstm(self.dropout(torch.cat([first, words, last], 1)))[0]
        return states

    def states_of_each(self, sentences: list[Tensor]) -> list[Tensor]:
        """The same for sentences of any lengths, each as a batch of one."""
        whole = [torch.cat([self.ends[:1], sentence, self.ends[1:]]) for sentence in sentences]
        packed = self.lstm(nn.utils.rnn.pack_sequence(whole, enforce_sorted=False))[0]
        return [states[None] for states in nn.utils.rnn.unpack_sequence(packed)]

    def forward(self, states: Tensor) -> tuple[Tensor, Tensor]:
        """Log-probabilities: [sentence, end, start], and for i < j [sentence, i, j, order]."""
        states = self.dropout(states)
        boundaries, words = torch.cat([states[:, :-1], states[:, 1:]], 2), states[:, 1:-1]
        jumps, pairs = self.jumps(boundaries, boundaries[:, :-1])[..., 0], self.pairs(words, words)
        return jumps.log_softmax(2), pairs.permute(0, 3, 1, 2).log_softmax(1).permute(0, 2, 3, 1)
