"""Sends Arrow's arrays as the program's columns.

The usual types are sent from their buffers, because a cast imports pyarrow.compute, which is slow.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .wire import BYTES, INTEGERS, REALS, TRUTHS, Refusal, Wire

# The forms of tools/io/converted/cells.h.
REAL, INTEGER, UNSIGNED, DECIMAL, DIGITS, TEXT = range(6)

_LONGEST_VECTOR = 64
_INT64_DIGITS = 18


class Column(NamedTuple):
    name: str
    form: int
    field: int
    path: tuple[int, ...]  # The way down through structs and vectors.


def plain_type(kind: pa.DataType) -> pa.DataType:
    """The type of the values, however they are encoded."""
    if isinstance(kind, pa.BaseExtensionType):
        return plain_type(kind.storage_type)
    if pa.types.is_dictionary(kind) or pa.types.is_run_end_encoded(kind):
        return plain_type(kind.value_type)
    return kind


def plain(array: pa.Array) -> pa.Array:
    if isinstance(array.type, pa.BaseExtensionType):
        return plain(array.storage)
    if pa.types.is_dictionary(array.type):
        return plain(array.dictionary).take(array.indices)
    if pa.types.is_run_end_encoded(array.type):
        import pyarrow.compute as pc

        return plain(pc.run_end_decode(array))
    if pa.types.is_string_view(array.type):
        return array.cast(pa.large_string())
    if pa.types.is_binary_view(array.type) or pa.types.is_fixed_size_binary(array.type):
        return array.cast(pa.large_binary())
    return array


def is_string(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def is_binary(kind: pa.DataType) -> bool:
    return kind in (pa.binary(), pa.large_binary(), pa.binary_view())


def _form_of(kind: pa.DataType) -> int:
    if pa.types.is_floating(kind):
        return REAL
    if pa.types.is_uint64(kind):
        return UNSIGNED
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return INTEGER
    if pa.types.is_decimal(kind):
        return INTEGER if kind.scale == 0 and kind.precision <= _INT64_DIGITS else DECIMAL
    return TEXT


def columns_of(
    name: str, kind: pa.DataType, field: int, path: tuple[int, ...] = ()
) -> Iterator[Column]:
    """A struct gives `outer.inner`, and a short vector `name_1`, `name_2`, as in .npy."""
    kind = plain_type(kind)
    if pa.types.is_struct(kind):
        for i, member in enumerate(kind):
            yield from columns_of(f"{name}.{member.name}", member.type, field, (*path, i))
    elif pa.types.is_fixed_size_list(kind) and kind.list_size <= _LONGEST_VECTOR:
        for i in range(kind.list_size):
            yield from columns_of(f"{name}_{i + 1}", kind.value_type, field, (*path, i))
    else:
        yield Column(name, _form_of(kind), field, path)


def cells_of(column: Column, array: pa.Array) -> pa.Array:
    """The column's cells, from the array of its field."""
    array = plain(array)
    for step in column.path:
        if pa.types.is_struct(array.type):
            array = plain(array.flatten()[step])
        else:
            places = (np.arange(len(array)) + array.offset) * array.type.list_size + step
            array = plain(array.values.take(pa.array(places, mask=nulls_of(array))))
    return array


def _bits(buffer: pa.Buffer, array: pa.Array) -> NDArray[np.bool_]:
    skipped, start = divmod(array.offset, 8)
    packed = np.frombuffer(buffer, np.uint8, offset=skipped)
    bits = np.unpackbits(packed, count=start + len(array), bitorder="little")
    return bits[start:].view(np.bool_)


def nulls_of(array: pa.Array) -> NDArray[np.bool_] | None:
    if array.null_count == 0:
        return None
    if array.null_count == len(array):
        return np.ones(len(array), np.bool_)
    return ~_bits(array.buffers()[0], array)


def numbers_of(array: pa.Array) -> NDArray[Any]:
    """What lies under a null is arbitrary."""
    kind = array.type
    if len(array) == 0:
        return np.zeros(0)
    if pa.types.is_boolean(kind):
        return _bits(array.buffers()[1], array)
    if pa.types.is_decimal(kind):
        return numbers_of(array.cast(pa.decimal128(_INT64_DIGITS)).cast(pa.int64()))
    letter = "f" if pa.types.is_floating(kind) else "i" if pa.types.is_signed_integer(kind) else "u"
    size = kind.bit_width // 8
    return np.frombuffer(array.buffers()[1], f"{letter}{size}", len(array), array.offset * size)


def offsets_of(array: pa.Array) -> tuple[NDArray[np.int64], int]:
    """Of strings, bytes or lists: offsets from 0, and where the first item starts."""
    if len(array) == 0:
        return np.zeros(1, np.int64), 0
    kind = array.type
    is_large = kind in (pa.large_string(), pa.large_binary()) or pa.types.is_large_list(kind)
    size = 8 if is_large else 4
    offsets = np.frombuffer(array.buffers()[1], f"i{size}", len(array) + 1, array.offset * size)
    return np.subtract(offsets, offsets[0], dtype=np.int64), int(offsets[0])


def bytes_of(array: pa.Array) -> tuple[NDArray[np.int64], memoryview]:
    offsets, start = offsets_of(array)
    return offsets, memoryview(array.buffers()[2] or b"")[start : start + int(offsets[-1])]


def _as_text(column: Column, array: pa.Array) -> pa.Array:
    kind = array.type
    if is_string(kind):
        return array
    if pa.types.is_nested(kind) or pa.types.is_interval(kind):
        raise Refusal(f"column {column.name} holds values of type {kind}, which are not read")
    text = array.cast(pa.large_string())
    if pa.types.is_timestamp(kind) or pa.types.is_time(kind):
        import pyarrow.compute as pc

        # ISO 8601, without the zeros that only show the column's resolution.
        text = pc.replace_substring(text, " ", "T")
        text = pc.replace_substring_regex(text, r"(?:\.0+|(\.\d*[1-9])0*)($|[Z+-])", r"\1\2")
        text = pc.replace_substring_regex(text, r"([+-]\d\d)(\d\d)$", r"\1:\2")
    return text


def send_column(wire: Wire, column: Column, field: pa.Array) -> None:
    """Which cells are null, or an empty frame; then numbers, or offsets and text."""
    array = cells_of(column, field)
    nulls = nulls_of(array)
    wire.send(TRUTHS, b"" if nulls is None else nulls)
    if column.form == REAL:
        wire.send(REALS, numbers_of(array).astype(np.float64, copy=False))
    elif column.form in (INTEGER, UNSIGNED):
        wire.send(INTEGERS, numbers_of(array).astype(np.int64, copy=False))
    elif is_binary(array.type):
        offsets, data = bytes_of(array)
        wire.send(INTEGERS, 2 * offsets)
        wire.send(BYTES, data.hex().encode())
    else:
        offsets, data = bytes_of(_as_text(column, array))
        wire.send(INTEGERS, offsets)
        wire.send(BYTES, data)
