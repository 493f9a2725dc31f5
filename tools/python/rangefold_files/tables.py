"""A source whose rows come as Arrow's batches, as those of every format but LAZ do."""

import contextlib
import itertools
import json
import re
from collections.abc import Generator, Iterable, Iterator

import pyarrow as pa

from . import columns
from .geoarrow import Geometry, as_wkt, is_native, is_readable, send_geometries
from .sources import BATCH_ROWS, Opening, Source
from .wire import Refusal, Wire

Batches = Generator[pa.RecordBatch, None, None]

SAMPLE_ROWS = 1000
_SAMPLE_BYTES = 1 << 20

_GEOMETRY_NAME = r"(?i)(.*[_ ])?(geom|geometry|geog|geography|wk[bt]|shape)([_ ].*)?"
_AXIS_NAME = r"(?i)(.*[_ ])?([xyz]|lng|ra|dec|easting|northing)([_ ].*)?|.*(lat|lon).*"
_WKB_START = rb"(?s)\x01[\x01-\x07\xe9-\xef]...|\x00...[\x01-\x07\xe9-\xef]"
_TEXT_START = (
    r"(?im)^(SRID=-?\d+;)? ?((MULTI)?(POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION)[ ZM]*(\(|EMPTY)"
    r"|^(\\x|0x)?0[01][0-9A-F]{40}"
)
NUMBER = r"\s*[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?\s*"


def cut(batches: Iterable[pa.RecordBatch], start: int, first: int, end: int) -> Batches:
    """The rows from `first` to `end`, of batches whose first row is `start`."""
    for batch in batches:
        low, high = max(first - start, 0), min(end - start, batch.num_rows)
        if low < high:
            yield batch.slice(low, high - low)
        start += batch.num_rows
        if start >= end:
            break


def overlapping(sizes: list[int], first: int, end: int) -> tuple[list[int], int]:
    """Which groups of these sizes hold the rows, and the row that the first of them starts at."""
    starts = [0, *itertools.accumulate(sizes)]
    groups = [i for i, size in enumerate(sizes) if size and first - size < starts[i] < end]
    return groups, starts[groups[0]] if groups else 0


def _unnamed_indexes(schema: pa.Schema) -> set[str]:
    """The fields in which pandas has stored a frame's row labels, unless those have a name."""
    found = {name for name in schema.names if re.fullmatch(r"__index_level_\d+__", name)}
    # The table is of use even if this is damaged.
    with contextlib.suppress(ValueError, LookupError, TypeError):
        facts = json.loads((schema.metadata or {})[b"pandas"])
        unnamed = [column["field_name"] for column in facts["columns"] if column["name"] is None]
        found.update(name for name in unnamed if name in facts["index_columns"])
    return found


def _as_lines(sample: pa.Array) -> str:
    """Strings or bytes as the lines of a text, with bytes in hexadecimal."""
    offsets, data = columns.bytes_of(sample)
    is_binary = columns.is_binary(sample.type)
    cells = (
        data[start:end].hex() if is_binary else str(data[start:end], "utf-8", "replace")
        for start, end in itertools.pairwise(offsets.tolist())
        if start < _SAMPLE_BYTES
    )
    return "\n".join(" ".join(cell.replace("\0", "?").split()) for cell in cells)


class Table(Source):
    """A format sets the members below, and has `batches`."""

    description: str
    rows: int  # At most.
    schema: pa.Schema
    geometry: Geometry | None = None
    has_names = True

    def __init__(self, opening: Opening) -> None:
        self.opening = opening
        self._columns: list[columns.Column] = []
        self._declared: dict[int, Geometry] = {}
        pa.set_cpu_count(opening.threads)
        opening.cleanup.callback(pa.default_memory_pool().release_unused)

    def batches(self, fields: list[int], first: int, end: int, size: int) -> Batches:
        """Those fields, in rising order, of those rows. A batch should have about `size` rows."""
        raise NotImplementedError

    def declare(self, geometries: Iterable[Geometry]) -> None:
        """The first is the table's own. The others are columns, which the user may name."""
        for each in geometries:
            if is_readable(each):
                self._declared.setdefault(each.field, each)
                self.geometry = self.geometry or each
            elif not self.geometry:
                raise Refusal(
                    f"its geometries have the encoding {each.encoding}; write them as WKB"
                )

    def _is_native(self, field: int) -> bool:
        return field in self._declared and is_native(self._declared[field])

    def _cells(self, field: int, array: pa.Array) -> pa.Array:
        return as_wkt(self._declared[field], array) if self._is_native(field) else array

    def _sample(self, field: int, patience: int) -> pa.Array:
        """The first values that are not null, sought in `patience` rows."""
        batches = self.batches([field], 0, min(self.rows, patience), SAMPLE_ROWS)
        with contextlib.closing(batches):
            for batch in batches if self.rows else ():
                array = batch.column(0)
                if array.null_count < len(array):
                    array = columns.plain(array).drop_null() if array.null_count else array
                    return columns.plain(array.slice(0, SAMPLE_ROWS))
        return pa.nulls(0)

    def _undeclared_geometry(self) -> Geometry | None:
        """A column of WKB that only its name and its first value show to be one."""
        for i, field in enumerate(self.schema):
            is_binary = columns.is_binary(columns.plain_type(field.type))
            if is_binary and re.fullmatch(_GEOMETRY_NAME, field.name):
                for value in self._sample(i, BATCH_ROWS)[:1].to_pylist():
                    if re.match(_WKB_START, value):
                        return Geometry(i, "wkb")
        return None

    def _may_hold_geometries(self, column: columns.Column) -> bool:
        kind = columns.plain_type(self.schema.field(column.field).type)
        is_bytes = columns.is_string(kind) or columns.is_binary(kind)
        return column.form == columns.TEXT and (is_bytes or column.field in self._declared)

    def _is_likely_geometry(self, field: int) -> bool:
        name = self.schema.names[field]
        return field in self._declared or bool(re.fullmatch(_GEOMETRY_NAME, name))

    def _first_rows(self, fields: list[int]) -> dict[int, pa.Array]:
        """One reading serves all the fields, as a workbook is parsed anew for each."""
        if not fields or not self.rows:
            return {}
        batches = self.batches(fields, 0, min(self.rows, SAMPLE_ROWS), SAMPLE_ROWS)
        with contextlib.closing(batches):
            filled = (dict(zip(fields, b.columns, strict=True)) for b in batches if b.num_rows)
            return next(filled, {})

    def _geometry_samples(self) -> dict[int, str]:
        """By position, the first values of each column that seems to hold geometries."""
        places = {c.field: i for i, c in enumerate(self._columns) if self._may_hold_geometries(c)}
        try:
            arrays = self._first_rows(list(places))
        except (OSError, pa.ArrowException):  # Damage to a column that no job asks for is no error.
            arrays = self._first_rows(list(filter(self._is_likely_geometry, places)))
        samples = {}
        for field, first in arrays.items():
            array = columns.plain(first)
            if array.null_count == len(array) and self._is_likely_geometry(field):
                array = self._sample(field, self.rows)
            lines = _as_lines(self._cells(field, array)) if len(array) else ""
            if field in self._declared or re.search(_TEXT_START, lines):
                samples[places[field]] = lines
        return samples

    def _holds_numerals(self, column: columns.Column) -> bool:
        """Whether text stands for an axis. Other digits, such as postal codes, stay text."""
        kind = columns.plain_type(self.schema.field(column.field).type)
        if not columns.is_string(kind) or self.geometry:
            return False
        if not re.fullmatch(_AXIS_NAME, column.name):
            return False
        import pyarrow.compute as pc

        sample = self._sample(column.field, BATCH_ROWS)
        if len(sample) == 0:
            return False
        numbers = pc.match_substring_regex(sample, f"^(?:{NUMBER})$").true_count
        return bool(2 * numbers > len(sample))

    def find_columns(self) -> "Table":
        """The last step of opening. A geometry is no column, unless it is text."""
        self.geometry = geometry = self.geometry or self._undeclared_geometry()
        hidden = geometry.field if geometry and geometry.encoding != "wkt" else None
        indexes = _unnamed_indexes(self.schema)
        for i, field in enumerate(self.schema):
            if i == hidden or field.name in indexes:
                continue
            kind = pa.string() if self._is_native(i) else field.type
            for column in columns.columns_of(field.name, kind, i):
                form = columns.DIGITS if self._holds_numerals(column) else column.form
                self._columns.append(column._replace(form=form))
        return self

    def describe(self, wire: Wire) -> None:
        geometry = self.geometry
        sample = self._sample(geometry.field, self.rows) if geometry else None
        samples = self._geometry_samples()
        wire.send_integers(self.rows, -1 if sample is None else len(sample))
        wire.send_text(self.description)
        wire.send_text(geometry.crs if geometry else "")
        wire.send_text(self.schema.names[geometry.field] if geometry else "")
        wire.send_integers(*(column.form for column in self._columns))
        for column in self._columns:
            wire.send_text(column.name.replace("\0", "?") if self.has_names else "")
        wire.send_integers(*samples)
        for position, lines in samples.items():
            declared = self._declared.get(self._columns[position].field)
            wire.send_text(declared.crs if declared else "")
            wire.send_text(lines)
        if geometry and sample is not None and len(sample):
            send_geometries(wire, geometry, sample)
            if geometry.has_arcs and not _are_points(geometry, sample):
                self.opening.notes.append(
                    "its edges are declared as arcs on the globe, but are read as straight lines "
                    "in longitude and latitude, except for distances on the globe; add vertices "
                    "to long ones"
                )

    def _short_batches(self, fields: list[int], first: int, end: int) -> Iterator[pa.RecordBatch]:
        for batch in self.batches(fields, first, end, BATCH_ROWS):
            for row in range(0, batch.num_rows, BATCH_ROWS):
                yield batch.slice(row, BATCH_ROWS)

    def send(self, wire: Wire, first: int, end: int, wanted: list[int]) -> None:
        """`wanted` has whether the geometry is, and then the positions of columns."""
        geometry = self.geometry if wanted[0] else None
        chosen = [self._columns[position] for position in wanted[1:]]
        fields = sorted({item.field for item in (*chosen, geometry) if item}) or [0]
        for batch in self._short_batches(fields, first, end):
            arrays = dict(zip(fields, batch.columns, strict=True))
            wire.send_integers(batch.num_rows)
            for column in chosen:
                columns.send_column(wire, column, self._cells(column.field, arrays[column.field]))
            if geometry:
                send_geometries(wire, geometry, arrays[geometry.field])


def _are_points(geometry: Geometry, sample: pa.Array) -> bool:
    longest_point = 41  # Bytes of WKB, with an SRID, z and m.
    if geometry.encoding == "wkb":
        return bool(len(sample[0].as_py()) <= longest_point)
    return "point" in geometry.encoding
