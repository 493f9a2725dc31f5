"""The parts of a LAS or LAZ file, as bytes, so that a copy keeps even what is not understood."""

import os
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO

from .wire import Refusal

# The fields of the public header that a copy may change: where each lies, and its format.
_HEADER_FIELDS = {
    "minor_version": (25, "B"),
    "header_size": (94, "H"),
    "points_start": (96, "I"),
    "vlr_count": (100, "I"),
    "point_format": (104, "B"),
    "record_length": (105, "H"),
    "legacy_count": (107, "I"),
    "legacy_returns": (111, "5I"),
    "scales": (131, "3d"),
    "offsets": (155, "3d"),
    "bounds": (179, "6d"),
    "waveform_start": (227, "Q"),
    "evlr_start": (235, "Q"),
    "evlr_count": (243, "I"),
    "count": (247, "Q"),
    "returns": (255, "15Q"),
}
_HEADER_SIZES = (227, 227, 227, 235, 375)  # By minor version.
_STANDARD_LENGTHS = (20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67)  # By point format.
_VLR = struct.Struct("<H16sHH32s")
_EVLR = struct.Struct("<H16sHQ32s")
_COPY_BYTES = 1 << 20

COMPRESSED = 0x80
EXTRA_BYTES = (b"LASF_Spec", 4)
LASZIP = (b"laszip encoded", 22204)


def read_exactly(file: BinaryIO, size: int) -> bytes:
    data = file.read(size)
    if len(data) != size:
        raise Refusal("the input cloud is cut short")
    return data


class Header:
    def __init__(self, data: bytes) -> None:
        self.data = bytearray(data)

    def has(self, name: str) -> bool:
        """Whether this version has the field."""
        return _HEADER_FIELDS[name][0] < _HEADER_SIZES[min(self["minor_version"], 4)]

    def __getitem__(self, name: str) -> Any:
        offset, layout = _HEADER_FIELDS[name]
        values = struct.unpack_from("<" + layout, self.data, offset)
        return values if len(values) > 1 else values[0]

    def set(self, name: str, *values: float) -> None:
        """Does nothing if this version lacks the field."""
        offset, layout = _HEADER_FIELDS[name]
        if self.has(name):
            struct.pack_into("<" + layout, self.data, offset, *values)

    def or_zero(self, name: str) -> int:
        return self[name] if self.has(name) else 0


@dataclass
class Record:
    """A VLR or an EVLR. Its contents stay in the file, as those of waveforms can be huge."""

    key: tuple[bytes, int]
    start: int
    contents_start: int
    end: int


def new_vlr(key: tuple[bytes, int], description: bytes, contents: bytes) -> bytes:
    if len(contents) > 0xFFFF:
        raise Refusal("LAS cannot describe so many extra dimensions")
    return _VLR.pack(0, *key, len(contents), description) + contents


class Cloud:
    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self._size = os.fstat(file.fileno()).st_size
        size = Header(self.read(0, _HEADER_SIZES[0]))["header_size"]
        header = self.header = Header(self.read(0, size))
        self.point_format: int = header["point_format"] & 0x3F
        self.is_compressed: bool = header["point_format"] > 0x3F
        self.standard_length = _STANDARD_LENGTHS[self.point_format]
        self.count: int = header.or_zero("count") or header["legacy_count"]
        self.vlrs = self._records(_VLR, size, header["vlr_count"])
        self.padding = self.read(self.vlrs[-1].end if self.vlrs else size, header["points_start"])
        self.evlrs = self._records(
            _EVLR, header.or_zero("evlr_start"), header.or_zero("evlr_count")
        )
        # Version 1.3 has no list of EVLRs, and only points at its one of waveforms.
        if not header.has("evlr_count") and 0 < header.or_zero("waveform_start") < self._size:
            self.evlrs = self._records(_EVLR, header["waveform_start"], 1)

    def read(self, start: int, end: int) -> bytes:
        self.file.seek(start)
        return read_exactly(self.file, max(end - start, 0))

    def _records(self, head: struct.Struct, start: int, count: int) -> list[Record]:
        records = []
        for _ in range(count):
            _, user, number, length, _ = head.unpack(self.read(start, start + head.size))
            end = start + head.size + length
            if end > self._size:
                raise Refusal("the input cloud is cut short")
            records.append(Record((user.partition(b"\0")[0], number), start, end - length, end))
            start = end
        return records

    def contents(self, key: tuple[bytes, int]) -> bytes:
        """Of the first such record; empty if there is none."""
        for record in self.vlrs + self.evlrs:
            if record.key == key:
                return self.read(record.contents_start, record.end)
        return b""

    def copy(self, record: Record, output: BinaryIO) -> None:
        for start in range(record.start, record.end, _COPY_BYTES):
            output.write(self.read(start, min(start + _COPY_BYTES, record.end)))
