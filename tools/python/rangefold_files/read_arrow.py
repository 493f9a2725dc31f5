"""Reads Arrow's files and streams, and Feather of either version."""

import os
from typing import Any

import pyarrow as pa

from .geoarrow import declared_geometries
from .sources import Opening, Source
from .tables import Batches, Table, cut, overlapping


class Arrow(Table):
    def __init__(self, opening: Opening, content: pa.NativeFile, is_stream: bool) -> None:
        super().__init__(opening)
        self._content = content
        self._is_stream = is_stream
        self.description = "Arrow stream" if is_stream else "Arrow (Feather) file"
        self.schema = self._reader([]).schema
        self.declare(declared_geometries(self.schema))
        # Only a batch tells its length, so a field that is likely to be small is read for that.
        narrow = [i for i, field in enumerate(self.schema) if pa.types.is_primitive(field.type)]
        reader = self._reader(narrow[:1] or [0] if self.schema.names else [])
        batches = reader if is_stream else map(reader.get_batch, range(reader.num_record_batches))
        self._sizes = [batch.num_rows for batch in batches]
        self.rows = sum(self._sizes)

    def _reader(self, fields: list[int]) -> Any:
        """Of all fields, if none is given."""
        self._content.seek(0)
        options = pa.ipc.IpcReadOptions(included_fields=fields)
        opener = pa.ipc.open_stream if self._is_stream else pa.ipc.open_file
        return opener(self._content, options=options)

    def batches(self, fields: list[int], first: int, end: int, size: int) -> Batches:
        batches, start = self._reader(fields), 0
        if not self._is_stream:
            groups, start = overlapping(self._sizes, first, end)
            batches = map(batches.get_batch, groups)
        for batch in cut(batches, start, first, end):
            # The reader trusts the file's offsets.
            batch.validate(full=True)
            yield batch


class OldFeather(Table):
    """Version 1 is one batch that is not compressed, so it is mapped."""

    def __init__(self, opening: Opening) -> None:
        from pyarrow import feather

        super().__init__(opening)
        content = opening.cleanup.enter_context(pa.memory_map(os.fsencode(opening.path)))
        self._table = feather.read_table(content)
        self._table.validate(full=True)
        self.description = "Feather 1"
        self.schema, self.rows = self._table.schema, self._table.num_rows

    def batches(self, fields: list[int], first: int, end: int, size: int) -> Batches:
        return cut(self._table.select(fields).to_batches(), 0, first, end)


def open_source(opening: Opening) -> Source:
    content = opening.cleanup.enter_context(pa.OSFile(os.fsencode(opening.path)))
    signature = content.read(4)
    if signature == b"FEA1":
        return OldFeather(opening).find_columns()
    return Arrow(opening, content, is_stream=signature != b"ARRO").find_columns()
