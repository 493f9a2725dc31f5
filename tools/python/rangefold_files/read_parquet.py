"""Reads Parquet and GeoParquet."""

import json
import os
import queue
import threading
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.parquet as pq

from .columns import plain_type
from .geoarrow import LONGITUDE_LATITUDE, Geometry, declared_geometries, name_crs
from .sources import BATCH_ROWS, Opening, Source
from .tables import Batches, Table, cut, overlapping
from .wire import Refusal

# With a buffer, a row group is read page by page, so its size does not matter.
_BUFFER_BYTES = 1 << 20


def _count_leaves(kind: pa.DataType) -> int:
    """How many of Parquet's columns a field of this type is stored in."""
    kind = plain_type(kind)
    return sum(_count_leaves(kind.field(i).type) for i in range(kind.num_fields)) or 1


def _ahead(batches: Iterator[pa.RecordBatch]) -> Batches:
    """Decodes the next batches while this one is sent. All of them must be taken."""
    ready: queue.Queue[pa.RecordBatch | BaseException | None] = queue.Queue(2)

    def decode() -> None:
        try:
            for batch in batches:
                ready.put(batch)
            ready.put(None)
        except BaseException as error:
            ready.put(error)

    threading.Thread(target=decode, daemon=True).start()
    while (item := ready.get()) is not None:
        if isinstance(item, BaseException):
            raise item
        yield item


class Parquet(Table):
    def __init__(self, opening: Opening) -> None:
        super().__init__(opening)
        content = opening.cleanup.enter_context(pa.OSFile(os.fsencode(opening.path)))
        self._file = pq.ParquetFile(
            content, buffer_size=_BUFFER_BYTES, pre_buffer=False, page_checksum_verification=True
        )
        metadata = self._file.metadata
        self._sizes = [metadata.row_group(i).num_rows for i in range(metadata.num_row_groups)]
        self.rows = sum(self._sizes)
        self.schema = self._file.schema_arrow
        self._leaves: list[range] = []
        for field in self.schema:
            start = self._leaves[-1].stop if self._leaves else 0
            self._leaves.append(range(start, start + _count_leaves(field.type)))
        self.declare([*declared_geometries(self.schema), *self._typed_geometries()])
        self.description = "GeoParquet" if self.geometry else "Parquet"

    def _typed_geometries(self) -> Iterator[Geometry]:
        """The columns of Parquet's own types GEOMETRY and GEOGRAPHY."""
        for field, leaves in enumerate(self._leaves):
            column = self._file.schema.column(leaves[0])
            if column.physical_type != "BYTE_ARRAY" or self.schema.field(field).type.num_fields:
                continue
            if not str(column.logical_type).startswith(("Geometry", "Geography")):
                continue
            facts = json.loads(column.logical_type.to_json())
            crs = facts.get("crs") or LONGITUDE_LATITUDE
            if isinstance(crs, str) and crs.startswith("projjson:"):
                crs = self._file.metadata.metadata[crs.partition(":")[2].encode()].decode()
            elif isinstance(crs, str) and crs.startswith("srid:"):
                crs = "" if crs == "srid:0" else crs.replace("srid", "EPSG")
            yield Geometry(field, "wkb", name_crs(crs), facts["Type"] == "Geography")

    def _decode(self, fields: list[int], first: int, end: int, size: int) -> Batches:
        # By number, since names may be alike or hold dots. A reader of several row groups would
        # hold on to the memory of all of them.
        leaves = [leaf for field in fields for leaf in self._leaves[field]]
        groups, start = overlapping(self._sizes, first, end)
        batches = (
            batch
            for group in groups
            for batch in self._file.reader.iter_batches(size, [group], leaves, len(leaves) > 1)
        )
        for batch in cut(batches, start, first, end):
            first += batch.num_rows
            yield batch
        if first < end:
            raise Refusal("the file is damaged: it has fewer rows than its footer promises")

    def batches(self, fields: list[int], first: int, end: int, size: int) -> Batches:
        batches = self._decode(fields, first, end, size)
        is_long = size == BATCH_ROWS and end - first > size
        return _ahead(batches) if is_long and self.opening.threads > 1 else batches


def open_source(opening: Opening) -> Source:
    return Parquet(opening).find_columns()
