"""What plugins return is checked here, before any kernel reads it."""

import contextlib
import errno
import re
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from reorderkit_core import (
    Batch,
    Blocks,
    Examples,
    PluginError,
    Ragged,
    ReorderkitError,
    Sequences,
    Slot,
    Template,
)
from reorderkit_core.contract.scorers import check_array

Item = TypeVar("Item")


def raise_if_no_fault(error: Exception) -> None:
    """A lack of memory or disk is not a plugin's. PyTorch has a RuntimeError for the first."""
    if isinstance(error, MemoryError) or getattr(error, "errno", None) in (
        errno.ENOSPC,
        errno.EDQUOT,
    ):
        raise error
    if re.search("(can't|cannot) allocate memory|(not enough|out of) memory", str(error), re.I):
        raise MemoryError(str(error)) from error


@contextlib.contextmanager
def blaming(plugin: str, hook: str) -> Iterator[None]:
    """Turn a failed check into an error that names the plugin and the hook."""
    try:
        yield
    except (ReorderkitError, OSError, MemoryError):
        raise
    except Exception as error:
        raise_if_no_fault(error)
        cause = str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"
        raise PluginError(plugin, hook, cause) from error


def list_of(kind: type[Item], answer: Any) -> list[Item]:
    if answer is None:
        return []
    if not isinstance(answer, list | tuple) or not all(isinstance(x, kind) for x in answer):
        raise ValueError(f"it must return a list of {kind.__name__}")
    return list(answer)


def checked_examples(answer: Any) -> list[Examples | Sequences]:
    """The sequences among them need no other check."""
    if isinstance(answer, list | tuple):
        list_of(Examples, [examples for examples in answer if not isinstance(examples, Sequences)])
        for sequences in (examples for examples in answer if isinstance(examples, Sequences)):
            _check_sequences(sequences)
        return list(answer)
    return [*list_of(Examples, answer)]


def _check_sequences(sequences: Sequences) -> None:
    _check_kind(sequences.kind)
    if not isinstance(sequences.rows, Ragged) or np.ndim(sequences.rows.values) not in (1, 2):
        raise ValueError("`rows` must be a Ragged, whose values are [item] or [item, column]")
    values, offsets = sequences.rows
    check_array("the sequences", values, np.shape(values))
    check_array("their offsets", offsets, (max(1, len(offsets)),))
    spans = (offsets[0], offsets[-1]) == (0, len(values)) and offsets.dtype.kind in "iu"
    if not spans or (offsets[1:] < offsets[:-1]).any():
        raise ValueError("the sequences' offsets must rise from 0 to the number of items")


def _check_kind(kind: str) -> None:
    if not kind.isidentifier():
        raise ValueError(f"the kind {kind!r} must be a name of letters, digits and _")


def checked_templates(answer: Any) -> list[Template]:
    templates = [] if answer is None else list(answer)
    for template in templates:
        if not isinstance(template, tuple) or not all(isinstance(s, Slot) for s in template):
            raise ValueError("it must return a list of templates, each a tuple of Slot")
    return templates


def check_examples(examples: Examples, batch: Batch) -> None:
    _check_kind(examples.kind)
    if len(examples.blocks) not in (1, 2):
        raise ValueError("an example has one block or two")
    count = len(examples.blocks[0])
    for blocks in examples.blocks:
        _check_blocks(blocks, count, batch)
    check_array("`orientation`", examples.orientation, (count,))
    if ((examples.orientation < 0) | (examples.orientation >= len(examples.orientations))).any():
        raise ValueError(f"an orientation is not an index into {examples.orientations}")
    if examples.weight is not None:
        check_array("`weight`", examples.weight, (count,))
        if (examples.weight < 0).any():
            raise ValueError("an example's weight is negative")


def _check_blocks(blocks: Blocks, count: int, batch: Batch) -> None:
    check_array("the blocks", blocks.matrix(), (count, 5))
    if ((blocks.sentence < 0) | (blocks.sentence >= batch.links.size)).any():
        raise ValueError("a block names a sentence that is not in the batch")
    for text, start, end in (
        (batch.source, blocks.source_start, blocks.source_end),
        (batch.target, blocks.target_start, blocks.target_end),
    ):
        if ((start < 0) | (start > end) | (end > text.words.lengths[blocks.sentence])).any():
            raise ValueError("a block reaches outside its sentence")
