"""Writes the input cloud again, with each column of results as an extra dimension.

Records and points are copied as bytes. A library's model of the file would write its own header,
and drop what it does not know of the extra dimensions that the input has.
"""

import struct
from collections.abc import Callable
from typing import Any, BinaryIO

import lazrs
import numpy as np
from numpy.typing import NDArray

from .las_layout import (
    COMPRESSED,
    EXTRA_BYTES,
    LASZIP,
    Cloud,
    Header,
    Record,
    new_vlr,
    read_exactly,
)
from .results import Batch, Field, Results, Target
from .wire import INTEGERS, REALS, TRUTHS, Refusal, Wire

_CHUNK_POINTS = 1 << 18
_DESCRIPTOR = struct.Struct("<2xBB32s4x8s112x32s")  # Type, options, name, no data, description.
_TYPE_SIZES = (1, 1, 2, 2, 4, 4, 8, 8, 4, 8)  # Of types 1 to 10. Pairs and triples follow those.
_HAS_NO_DATA = 1
_NAME_BYTES = 32

# For each kind of result: its type in LAS and in NumPy, no data, and the format of that.
_DIMENSIONS: dict[str, tuple[int, str, float, str]] = {
    INTEGERS: (8, "<i8", -(2**63), "<q"),
    REALS: (10, "<f8", np.nan, "<d"),
    TRUTHS: (1, "u1", 255, "<Q"),
}


def _describe(field: Field) -> bytes:
    if len(field.name.encode()) > _NAME_BYTES:
        raise Refusal(
            f"the name of a dimension has at most {_NAME_BYTES} bytes, unlike {field.name}"
        )
    number, _, missing, layout = _DIMENSIONS[field.kind]
    may_lack = field.nullable or field.kind == REALS
    no_data = struct.pack(layout, missing) if may_lack else b""
    return _DESCRIPTOR.pack(
        number, _HAS_NO_DATA * may_lack, field.name.encode(), no_data, b"rangefold"
    )


def _plan_dimensions(wire: Wire, cloud: Cloud, fields: list[Field]) -> tuple[bytes, list[int]]:
    """The descriptors of all extra dimensions, and the bytes of an input point that stay."""
    names = {field.name.encode() for field in fields}
    listed = cloud.contents(EXTRA_BYTES)
    start, length = cloud.standard_length, cloud.header["record_length"]
    descriptors, staying = [], list(range(start))
    for at in range(0, len(listed) - _DESCRIPTOR.size + 1, _DESCRIPTOR.size):
        number, options, name, _, _ = _DESCRIPTOR.unpack_from(listed, at)
        size = _TYPE_SIZES[(number - 1) % 10] * ((number + 9) // 10) if number else options
        if start + size > length:
            break
        if (name := name.partition(b"\0")[0]) in names:
            wire.note(f"the result replaces the dimension {name.decode()} of the input cloud")
        else:
            descriptors.append(listed[at : at + _DESCRIPTOR.size])
            staying += range(start, start + size)
        start += size
    # Bytes that nothing describes need descriptors, or the results would be sought in their place.
    # The size stands where options do, and from 8 on some readers take it for a scale.
    for at in range(start, length, 7):
        descriptors.append(
            _DESCRIPTOR.pack(0, min(length - at, 7), b"undocumented_%d" % at, b"", b"")
        )
    staying += range(start, length)
    return b"".join(descriptors + [_describe(field) for field in fields]), staying


class _Points:
    """Gives the input's points by their rows, which must ascend."""

    def __init__(self, cloud: Cloud) -> None:
        self._cloud = cloud
        self._chunk = np.empty((0, cloud.header["record_length"]), np.uint8)
        self._end = 0
        laszip = cloud.contents(LASZIP)
        cloud.file.seek(cloud.header["points_start"])
        self._decoder: Any = None
        if cloud.is_compressed and cloud.count:
            self._decoder = lazrs.ParLasZipDecompressor(cloud.file, laszip)

    def _advance(self) -> None:
        rows, length = min(_CHUNK_POINTS, self._cloud.count - self._end), self._chunk.shape[1]
        if self._decoder:
            data = bytearray(rows * length)
            self._decoder.decompress_many(data)
        else:
            data = bytearray(read_exactly(self._cloud.file, rows * length))
        self._chunk = np.frombuffer(data, np.uint8).reshape(rows, length)
        self._end += rows

    def take(self, rows: NDArray[np.int64]) -> NDArray[np.uint8]:
        parts = []
        while rows.size:
            while rows[0] >= self._end:
                self._advance()
            count = np.searchsorted(rows, self._end)
            parts.append(self._chunk[rows[:count] - (self._end - len(self._chunk))])
            rows = rows[count:]
        return np.concatenate(parts)


class _Census:
    """What the header says of the points, for a cloud that loses some."""

    def __init__(self, point_format: int) -> None:
        self._return_mask = 0x0F if point_format >= 6 else 0x07
        self._returns = np.zeros(16, np.int64)
        self._extremes: list[NDArray[np.int32]] = []

    def add(self, points: NDArray[np.uint8]) -> None:
        self._returns += np.bincount(points[:, 14] & self._return_mask, minlength=16)
        places = np.ascontiguousarray(points[:, :12]).view("<i4")
        self._extremes += [places.min(axis=0), places.max(axis=0)]

    def record(self, header: Header) -> None:
        count, returns = int(self._returns.sum()), self._returns[1:].tolist()
        if header["legacy_count"]:
            header.set("legacy_count", count)
            header.set("legacy_returns", *returns[:5])
        header.set("count", count)
        header.set("returns", *returns)
        ends = np.zeros((1, 3))
        if count:
            ends = np.array(self._extremes) * header["scales"] + header["offsets"]
        header.set("bounds", *np.column_stack([ends.max(axis=0), ends.min(axis=0)]).ravel())


def _extend(points: NDArray[np.uint8], batch: Batch, fields: list[Field]) -> bytes:
    parts = [points]
    for field, cells in zip(fields, batch.columns, strict=True):
        _, dtype, missing, _ = _DIMENSIONS[field.kind]
        parts.append(cells.filled(missing).astype(dtype).view(np.uint8).reshape(batch.rows, -1))
    return np.hstack(parts).tobytes()


def _stays(record: Record) -> bool:
    """The indexes of COPC and LAStools are about the input's layout, and would mislead."""
    is_index = record.key[0] == b"copc" or record.key == (b"LAStools", 30)
    return not is_index and record.key not in (EXTRA_BYTES, LASZIP)


def _write_start(cloud: Cloud, header: Header, added: list[bytes], output: BinaryIO) -> None:
    output.write(header.data)
    kept = list(filter(_stays, cloud.vlrs))
    for record in kept:
        cloud.copy(record, output)
    output.write(b"".join(added) + cloud.padding)
    header.set("vlr_count", len(kept) + len(added))
    header.set("points_start", output.tell())


def _write_end(cloud: Cloud, header: Header, output: BinaryIO) -> None:
    kept = list(filter(_stays, cloud.evlrs))
    end = output.seek(0, 2)
    header.set("evlr_start", end if kept else 0)
    header.set("evlr_count", len(kept))
    for record in kept:
        if record.start == cloud.header.or_zero("waveform_start"):
            header.set("waveform_start", output.tell())
        cloud.copy(record, output)
    output.seek(0)
    output.write(header.data)


def _copy_cloud(wire: Wire, cloud: Cloud, target: Target) -> int:
    results = Results(wire)
    if results.most_rows != cloud.count:
        raise Refusal(f"{target.cloud} has {cloud.count} points, but {results.most_rows} were read")
    descriptors, staying = _plan_dimensions(wire, cloud, results.fields)
    length = len(staying) + sum(np.dtype(_DIMENSIONS[f.kind][1]).itemsize for f in results.fields)
    if length > 0xFFFF:
        raise Refusal("the results make a point longer than LAS allows")
    header = Header(bytes(cloud.header.data))
    header.set("record_length", length)
    header.set("point_format", cloud.point_format | COMPRESSED * (target.format == "LAZ"))
    added = [new_vlr(EXTRA_BYTES, b"Extra Bytes Record", descriptors)]
    if target.format == "LAZ":
        laszip = lazrs.LazVlr.new_for_compression(
            cloud.point_format, length - cloud.standard_length
        )
        added.append(new_vlr(LASZIP, b"lazrs", laszip.record_data()))
    _write_start(cloud, header, added, target.file)

    encoder = lazrs.ParLasZipCompressor(target.file, laszip) if target.format == "LAZ" else None
    emit: Callable[[bytes], object] = encoder.compress_many if encoder else target.file.write
    source, census = _Points(cloud), _Census(cloud.point_format)
    for batch in results:
        points = source.take(batch.origins)
        census.add(points)
        if len(staying) < points.shape[1]:
            points = points[:, staying]
        emit(_extend(points, batch, results.fields))
    if encoder:
        encoder.done()
    if results.rows < cloud.count:
        census.record(header)
    _write_end(cloud, header, target.file)
    return results.rows


def write(wire: Wire, target: Target) -> int:
    with open(target.cloud, "rb") as file:
        return _copy_cloud(wire, Cloud(file), target)
