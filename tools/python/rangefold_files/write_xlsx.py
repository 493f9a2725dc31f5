"""Writes a workbook of one sheet.

The XML is written here, because the usual libraries round a double to 16 digits, and keep the sheet
in memory or in a temporary file. Text is always an inline string, which is never run as a formula.
"""

import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from itertools import pairwise

from .results import Cells, Results, Target
from .wire import Refusal, Wire

_MOST_COLUMNS = 16384
_MOST_CHARACTERS = 32767
_SHOWN_EXACTLY = 10**15  # A spreadsheet keeps 15 digits.

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_MEDIA = "application/vnd.openxmlformats-"
_SHEET = "worksheets/sheet1.xml"

# What XML cannot hold is written as _x0001_, and so is the start of text that looks like that.
_SPECIAL = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}


def _relation(kind: str, part: str) -> str:
    return (
        f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{_RELATIONS}/{kind}" Target="{part}"/></Relationships>'
    )


_PARTS = {
    "[Content_Types].xml": (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_MEDIA}package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        '<Override PartName="/xl/workbook.xml" '
        f'ContentType="{_MEDIA}officedocument.spreadsheetml.sheet.main+xml"/>'
        f'<Override PartName="/xl/{_SHEET}" '
        f'ContentType="{_MEDIA}officedocument.spreadsheetml.worksheet+xml"/></Types>'
    ),
    "_rels/.rels": _relation("officeDocument", "xl/workbook.xml"),
    "xl/workbook.xml": (
        f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        '<sheets><sheet name="results" sheetId="1" r:id="rId1"/></sheets></workbook>'
    ),
    "xl/_rels/workbook.xml.rels": _relation("worksheet", _SHEET),
}


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _text(text: str) -> str:
    """This and the next give what follows a cell's reference."""
    if len(text.encode("utf-16-le")) > 2 * _MOST_CHARACTERS:
        raise Refusal(
            f"a cell of XLSX holds {_MOST_CHARACTERS} characters, and the text that starts with "
            f'"{text[:20]}" has more; write CSV or Parquet instead'
        )
    text = _SPECIAL.sub(lambda found: _ENTITIES.get(found[0], f"_x{ord(found[0]):04X}_"), text)
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _number(value: float) -> str:
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v></c>'
    fits = abs(value) < _SHOWN_EXACTLY if isinstance(value, int) else math.isfinite(value)
    return f"><v>{value!r}</v></c>" if fits else _text(repr(value))


def _contents(cells: Cells) -> list[str]:
    if cells.offsets is None:
        contents = [_number(value) for value in cells.values.tolist()]
    else:
        data = cells.values.tobytes()
        spans = pairwise(cells.offsets.tolist())
        contents = [_text(data[start:end].decode(errors="replace")) for start, end in spans]
    if cells.valid is None:
        return contents
    return [each if valid else "/>" for each, valid in zip(contents, cells.valid, strict=True)]


def _rows(rows: Iterable[Sequence[str]], first: int, letters: list[str]) -> bytes:
    parts = []
    for number, row in enumerate(rows, first):
        cells = (f'<c r="{name}{number}"{rest}' for name, rest in zip(letters, row, strict=True))
        parts.append(f'<row r="{number}">{"".join(cells)}</row>')
    return "".join(parts).encode()


def write(wire: Wire, target: Target) -> int:
    results = Results(wire)
    if len(results.fields) > _MOST_COLUMNS:
        raise Refusal(f"XLSX holds {_MOST_COLUMNS} columns; write CSV or Parquet instead")
    letters = [_letters(column) for column in range(len(results.fields))]
    # Some spreadsheets refuse ZIP64, so it is only for a sheet that may pass 2 GB.
    is_huge = min(results.most_rows, 1 << 20) * len(letters) > 1 << 23
    with zipfile.ZipFile(target.file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in _PARTS.items():
            with archive.open(name, "w") as part:
                part.write((_XML + content).encode())
        with archive.open(f"xl/{_SHEET}", "w", force_zip64=is_huge) as sheet:
            sheet.write(f'{_XML}<worksheet xmlns="{_MAIN}"><sheetData>'.encode())
            sheet.write(_rows([[_text(field.name) for field in results.fields]], 1, letters))
            for batch in results:
                rows = zip(*map(_contents, batch.columns), strict=True)
                sheet.write(_rows(rows, results.rows - batch.rows + 2, letters))
            sheet.write(b"</sheetData></worksheet>")
    return results.rows
