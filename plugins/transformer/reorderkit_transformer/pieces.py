"""One set of subwords for both languages, by SentencePiece's BPE."""

import io
from collections.abc import Iterable, Sequence

import numpy as np

from reorderkit_core import Array, Ragged, Text

PAD, UNKNOWN, END, FORWARD, BACKWARD = range(5)
"""The decoder's first input is one of the last two."""


def learn_pieces(sides: Sequence[Text], size: int) -> Array:
    """The bytes of the model."""
    import sentencepiece

    lines = []
    for text in sides:
        counts = np.bincount(text.words.values)
        seen = np.flatnonzero(counts)
        lines += [
            f"{word}\t{count}" for word, count in zip(text.spell(seen), counts[seen], strict=True)
        ]
    letters, model = len(set("".join(lines))), io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(lines),
        input_format="tsv",
        model_writer=model,
        model_type="bpe",
        vocab_size=max(size, letters + size // 2),
        hard_vocab_limit=False,
        character_coverage=1.0,
        normalization_rule_name="identity",
        pad_id=PAD,
        unk_id=UNKNOWN,
        eos_id=END,
        bos_id=FORWARD,
        # No word has a space, so none is taken for one of these.
        pad_piece="<a pad>",
        unk_piece="<no piece>",
        eos_piece="<the end>",
        bos_piece="<to right>",
        control_symbols=["<to left>"],
        num_threads=1,
        minloglevel=2,
    )
    return np.frombuffer(model.getvalue(), np.uint8)


class Pieces:
    def __init__(self, model: Array) -> None:
        import sentencepiece

        self._processor = sentencepiece.SentencePieceProcessor(model_proto=model.tobytes())
        self.size: int = self._processor.get_piece_size()

    def of(self, text: Text) -> Ragged:
        """A row for each of its sentences."""
        distinct, word = np.unique(text.words.values, return_inverse=True)
        by_word = Ragged.of(
            [self._processor.encode(spelled) for spelled in text.spell(distinct)]
        ).take(word)
        return Ragged(by_word.values.astype(np.int64), by_word.offsets[text.words.offsets])

    def joined(self, pieces: Iterable[int]) -> str:
        return str(self._processor.decode(list(pieces)))


def padded(rows: Ragged, first: Array | int | None = None, last: int | None = None) -> Array:
    """[row, position], with a piece before or after each row if one is given."""
    shift, lengths = int(first is not None), rows.lengths
    table = np.full((rows.size, lengths.max() + shift + (last is not None)), PAD)
    row = rows.row_of_value
    table[row, np.arange(len(row)) - rows.offsets[row] + shift] = rows.values
    if first is not None:
        table[:, 0] = first
    if last is not None:
        table[np.arange(rows.size), lengths + shift] = last
    return table


def turned(rows: Ragged, is_turned: Array) -> Ragged:
    """With those rows from right to left."""
    row, place = rows.row_of_value, np.arange(len(rows.values))
    mirrored = rows.offsets[row] + rows.offsets[row + 1] - 1 - place
    return Ragged(rows.values[np.where(is_turned[row], mirrored, place)], rows.offsets)
