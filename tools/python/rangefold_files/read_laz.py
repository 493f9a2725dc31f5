"""Unpacks the records of LAZ and COPC. The program reads their header and fields as for LAS."""

import os
import struct
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, BinaryIO

import lazrs
import numpy as np

from .sources import BATCH_ROWS, Opening, Source
from .wire import BYTES, Refusal, Wire

_LAYOUT_OFFSET = 94
_LAYOUT = struct.Struct("<HIIBH")
_RECORD_HEADER = struct.Struct("<2x16sHH32x")
_LASZIP_RECORD = (b"laszip encoded", 22204)
_UNCHUNKED = 1
_POINTER_BYTES = 8  # Before the first chunk: where the table of chunks is.

# From point format 6 on, groups of fields are compressed apart. The offsets of their fields:
_LAYERS = {
    8: lazrs.SELECTIVE_DECOMPRESS_Z,
    12: lazrs.SELECTIVE_DECOMPRESS_INTENSITY,
    15: lazrs.SELECTIVE_DECOMPRESS_FLAGS,
    16: lazrs.SELECTIVE_DECOMPRESS_CLASSIFICATION,
    17: lazrs.SELECTIVE_DECOMPRESS_USER_DATA,
    18: lazrs.SELECTIVE_DECOMPRESS_SCAN_ANGLE,
    20: lazrs.SELECTIVE_DECOMPRESS_POINT_SOURCE_ID,
    22: lazrs.SELECTIVE_DECOMPRESS_GPS_TIME,
} | dict.fromkeys((0, 4, 14), lazrs.SELECTIVE_DECOMPRESS_XY_RETURNS_CHANNEL)


def _find_compression(file: BinaryIO, start: int, count: int) -> bytes:
    file.seek(start)
    for _ in range(count):
        user, number, length = _RECORD_HEADER.unpack(file.read(_RECORD_HEADER.size))
        content = file.read(length)
        if (user.partition(b"\0")[0], number) == _LASZIP_RECORD:
            return content
    raise Refusal("its header says that it is compressed LAZ, but no record says how")


class Laz(Source):
    def __init__(self, opening: Opening) -> None:
        os.environ.setdefault("RAYON_NUM_THREADS", str(opening.threads))
        self._file = opening.cleanup.enter_context(open(opening.path, "rb"))  # noqa: SIM115
        self._file.seek(_LAYOUT_OFFSET)
        layout = _LAYOUT.unpack(self._file.read(_LAYOUT.size))
        header_bytes, self._start, records, _, self._stride = layout
        self._compression = _find_compression(self._file, header_bytes, records)
        if lazrs.LazVlr(self._compression).item_size() != self._stride:
            raise Refusal("the LAZ header is damaged: it gives two sizes of a point that differ")
        # Each thread needs whole chunks, which usually have 50,000 points.
        self._step = 2 * BATCH_ROWS * min(opening.threads, 16)

    def _unchunked(self, end: int, selection: Any) -> Iterator[tuple[int, bytearray]]:
        """The oldest kind of file can only be unpacked from its start."""
        unpacker = lazrs.LasZipDecompressor(self._file, self._compression, selection)
        for row in range(0, end, self._step):
            records = bytearray(min(self._step, end - row) * self._stride)
            unpacker.decompress_many(records)
            yield row, records

    def _chunked(self, first: int, end: int, selection: Any) -> Iterator[tuple[int, bytearray]]:
        """Unpacks the chunks that hold the rows. The library's own seek goes astray in COPC."""
        chunks = lazrs.read_chunk_table(self._file, lazrs.LazVlr(self._compression))
        rows = [min(row, end) for row in accumulate((points for points, _ in chunks), initial=0)]
        places = list(
            accumulate((size for _, size in chunks), initial=self._start + _POINTER_BYTES)
        )
        if rows[-1] < end or places[-1] > os.fstat(self._file.fileno()).st_size:
            raise Refusal("this compressed LAZ is damaged: it lacks points that it promises")
        low = bisect_right(rows, first) - 1
        while rows[low] < end:
            high = bisect_left(rows, min(rows[low] + self._step, end))
            held = [i for i in range(low, high) if rows[i] < rows[i + 1]]
            table = [(rows[i + 1] - rows[i], chunks[i][1]) for i in held]
            packed = b"".join(os.pread(self._file.fileno(), chunks[i][1], places[i]) for i in held)
            records = bytearray((rows[high] - rows[low]) * self._stride)
            lazrs.decompress_points_with_chunk_table(
                packed, self._compression, records, table, selection
            )
            yield rows[low], records
            low = high

    def send(self, wire: Wire, first: int, end: int, wanted: list[int]) -> None:
        """`wanted` has the offset and the size of each field."""
        offsets, sizes = wanted[::2], wanted[1::2]
        kept = [at + i for at, size in zip(offsets, sizes, strict=True) for i in range(size)]
        layers = 0
        for offset in offsets:
            layers |= _LAYERS.get(offset, lazrs.SELECTIVE_DECOMPRESS_ALL)
        selection = lazrs.DecompressionSelection(layers)
        self._file.seek(self._start)
        if self._compression[0] == _UNCHUNKED:
            batches = self._unchunked(end, selection)
        else:
            batches = self._chunked(first, end, selection)
        for row, records in batches:
            unpacked = np.frombuffer(records, np.uint8).reshape(-1, self._stride)
            table = unpacked[max(first - row, 0) :]
            if len(table):
                wire.send_integers(len(table))
                wire.send(BYTES, table.take(np.array(kept, np.intp), axis=1))


def open_source(opening: Opening) -> Source:
    return Laz(opening)
