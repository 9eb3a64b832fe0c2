"""A folder of `.npy` files, named after the fields of the values that they belong to."""

import math
import os
import shutil
import typing
from pathlib import Path
from tokenize import TokenError
from typing import Any, TypeVar

import numpy as np

from reorderkit.model.model import Tables
from reorderkit.model.packed import PackedTable
from reorderkit.model.table import PhraseTable
from reorderkit.runtime.files import link_or_copy, naming
from reorderkit.runtime.mapped import Mapping, mapping_of
from reorderkit_core import Array, ReorderkitError, Vocabulary
from reorderkit_core.numeric.arrays import MARKERS
from reorderkit_core.numeric.lm.automaton import Automaton

Value = TypeVar("Value")

TABLES, TRAINED_ON = "tables", "trained_on"
"""`TRAINED_ON` has a fingerprint of each target sentence, so that `tune` can leave those out."""
_DAMAGE = ValueError, EOFError, TypeError, OverflowError, SyntaxError, TokenError


def save_array(path: Path, array: Array) -> None:
    mapping, array = mapping_of(array), np.ascontiguousarray(array).reshape(array.shape)
    if array.dtype.hasobject:
        raise ValueError("an array of objects cannot be stored")
    with naming(path), path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(array))
        if mapping:
            with mapping.path.open("rb") as source:
                source.seek(mapping.offset)
                shutil.copyfileobj(source, file, 1 << 22)
        else:  # numpy's own writing loses the cause of a failure.
            file.write(array.reshape(-1).view(np.uint8).data)
        file.flush()
        os.fsync(file.fileno())


def load_array(path: Path) -> Array:
    """Read or map an array. A fault of the system, such as no permission, is not called damage."""
    try:
        with path.open("rb") as file:
            is_first = np.lib.format.read_magic(file) == (1, 0)
            read = getattr(np.lib.format, f"read_array_header_{1 if is_first else 2}_0")
            shape, by_column, dtype = read(file)
            offset, size = file.tell(), os.fstat(file.fileno()).st_size
        fits = min(shape, default=0) >= 0 and offset + math.prod(shape) * dtype.itemsize <= size
        if by_column or dtype.hasobject or dtype.itemsize == 0 or not fits:
            raise ValueError("the header does not fit the file")
        return Mapping(path.absolute(), offset, dtype, shape).open()
    except (FileNotFoundError, *_DAMAGE) as error:
        cause = "missing" if isinstance(error, FileNotFoundError) else "cut short or damaged"
        raise ReorderkitError(f"{path} is {cause}. Copy the model again, or retrain.") from error


def save_value(folder: Path, name: str, value: Any) -> None:
    """Save an array, a vocabulary, or a record of those. An empty optional field is left out."""
    if isinstance(value, Vocabulary):
        value = np.frombuffer("\n".join(value.words[len(MARKERS) :]).encode(), np.uint8)
    if isinstance(value, np.ndarray):
        save_array(folder / f"{name}.npy", value)
    else:
        for field in typing.get_type_hints(type(value)):
            member = getattr(value, field)
            if field not in getattr(value, "_field_defaults", ()) or len(member):
                save_value(folder, f"{name}.{field}", member)


def load_value(folder: Path, name: str, kind: type[Value]) -> Value:
    value: Any
    if kind is Vocabulary:
        text = load_array(folder / f"{name}.npy").tobytes().decode(errors="replace")
        value = Vocabulary(text.split("\n") if text else ())
    elif hasattr(kind, "_fields"):
        optional = getattr(kind, "_field_defaults", ())
        value = kind(
            **{
                field: load_value(folder, f"{name}.{field}", hint)
                for field, hint in typing.get_type_hints(kind).items()
                if field not in optional or (folder / f"{name}.{field}.npy").exists()
            }
        )
    else:
        value = load_array(folder / f"{name}.npy")
    return typing.cast(Value, value)


def save_tables(folder: Path, tables: Tables) -> None:
    for name in ("source_vocabulary", "target_vocabulary", "table", "lm"):
        save_value(folder, f"{TABLES}.{name}", getattr(tables, name))


def load_tables(folder: Path, is_packed: bool = True) -> Tables:
    """Read a model's tables. In model format 1, the phrase table is not packed."""
    name, kind = ("table", PackedTable) if is_packed else ("phrases", PhraseTable)
    return Tables(
        load_value(folder, f"{TABLES}.source_vocabulary", Vocabulary),
        load_value(folder, f"{TABLES}.target_vocabulary", Vocabulary),
        typing.cast(PackedTable | PhraseTable, load_value(folder, f"{TABLES}.{name}", kind)),
        load_value(folder, f"{TABLES}.lm", Automaton),
    )


def share_arrays(source: Path, folder: Path) -> None:
    """Hard-link one folder's arrays into another, so each model is whole yet stored once."""
    for path in source.glob("*.npy"):
        link_or_copy(path, folder / path.name)
