"""Unpacks the records of LAZ and COPC. The program reads their header and fields as for LAS."""

import os
import struct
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

    def _unpacker(self, offsets: list[int]) -> Any:
        layers = 0
        for offset in offsets:
            layers |= _LAYERS.get(offset, lazrs.SELECTIVE_DECOMPRESS_ALL)
        selection = lazrs.DecompressionSelection(layers)
        self._file.seek(self._start)
        if self._compression[0] == _UNCHUNKED:
            return lazrs.LasZipDecompressor(self._file, self._compression, selection)
        return lazrs.ParLasZipDecompressor(self._file, self._compression, selection)

    def _skip(self, unpacker: Any, rows: int) -> None:
        """Seeks to the chunk that holds the row, and unpacks the points before it there."""
        start = 0
        if self._compression[0] != _UNCHUNKED:
            position = self._file.tell()
            self._file.seek(self._start)
            chunks = lazrs.read_chunk_table(self._file, lazrs.LazVlr(self._compression))
            self._file.seek(position)
            ends = np.cumsum([0, *(points for points, _ in chunks)])
            start = int(ends[ends <= rows][-1])
            unpacker.seek(start)
        for row in range(start, rows, self._step):
            unpacker.decompress_many(bytearray(min(self._step, rows - row) * self._stride))

    def send(self, wire: Wire, first: int, end: int, wanted: list[int]) -> None:
        """`wanted` has the offset and the size of each field."""
        offsets, sizes = wanted[::2], wanted[1::2]
        kept = [at + i for at, size in zip(offsets, sizes, strict=True) for i in range(size)]
        unpacker = self._unpacker(offsets)
        if first:
            self._skip(unpacker, first)
        for row in range(first, end, self._step):
            rows = min(self._step, end - row)
            records = bytearray(rows * self._stride)
            unpacker.decompress_many(records)
            table = np.frombuffer(records, np.uint8).reshape(rows, self._stride)
            wire.send_integers(rows)
            wire.send(BYTES, table.take(np.array(kept, np.intp), axis=1))


def open_source(opening: Opening) -> Source:
    return Laz(opening)
