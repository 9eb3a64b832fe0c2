"""One set of subwords for both languages, by SentencePiece's BPE."""

import io
import re
from collections.abc import Iterable, Sequence

import numpy as np

from reorderkit_core import Array, Ragged, Text

PAD, UNKNOWN, END, FORWARD, BACKWARD = range(5)
"""The decoder's first input is one of the last two."""
LONGEST_WORD, LONGEST_SENTENCE = 100, 4000
"""In pieces. Attention takes time and memory that grow with the square of a sentence's length."""

_ESCAPES = {"▁": "\ufdd0", "▅": "\ufdd1", "\x1f": "\ufdd2"}
"""SentencePiece reads the first of these as a space, and reserves the others. Noncharacters of
Unicode stand in for them. One more is put before any of those that a word has itself."""
_ESCAPES |= {character: f"\ufdd3{character}" for character in "\ufdd0\ufdd1\ufdd2\ufdd3"}
_CHARACTERS = {escape: character for character, escape in _ESCAPES.items()}
_ESCAPED = re.compile("\ufdd3?[\ufdd0-\ufdd3]")
_LONGEST_LEARNED = 1000
"""In characters. SentencePiece skips much longer words, so those are given to it in parts."""


def learn_pieces(sides: Sequence[Text], size: int) -> Array:
    """The bytes of the model."""
    import sentencepiece

    lines, escapes = [], str.maketrans(_ESCAPES)
    for text in sides:
        counts = np.bincount(text.words.values)
        seen = np.flatnonzero(counts)
        lines += [
            f"{word[start : start + _LONGEST_LEARNED].translate(escapes)}\t{count}"
            for word, count in zip(text.spell(seen), counts[seen], strict=True)
            for start in range(0, len(word), _LONGEST_LEARNED)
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
        # A network that was trained without an escape goes on reading its character as it did.
        self._escapes = {
            ord(character): escape
            for character, escape in _ESCAPES.items()
            if self._processor.piece_to_id(escape[0]) != UNKNOWN
        }

    def of(self, text: Text) -> Ragged:
        """A row for each of its sentences. A word of over LONGEST_WORD pieces is one unknown."""
        distinct, word = np.unique(text.words.values, return_inverse=True)
        cut = (self._processor.encode(w.translate(self._escapes)) for w in text.spell(distinct))
        by_word = Ragged.of([row if len(row) <= LONGEST_WORD else [UNKNOWN] for row in cut]).take(
            word
        )
        rows = Ragged(by_word.values.astype(np.int64), by_word.offsets[text.words.offsets])
        if (longest := rows.lengths.max(initial=0)) > LONGEST_SENTENCE:
            raise ValueError(
                f"a sentence has {longest:,} subwords, and the limit is {LONGEST_SENTENCE:,}. "
                "Split it into shorter ones."
            )
        return rows

    def joined(self, pieces: Iterable[int]) -> str:
        text = self._processor.decode(list(pieces))
        return _ESCAPED.sub(lambda escape: _CHARACTERS.get(escape[0], ""), text)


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
