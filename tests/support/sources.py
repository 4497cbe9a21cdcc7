"""Running a connector on a file, and writing archives and workbooks for it to read."""

import io
import zipfile
from dataclasses import dataclass, field
from xml.sax.saxutils import escape

import openpyxl
import pyarrow as pa

from gbsflow.source import File, Note, Notice, Rejected, Skipped, Source, Table


@dataclass
class Result:
    rows: list[dict] = field(default_factory=list)
    """Without their empty cells."""
    places: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    rejected: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)


def read_with(connector, path, **options) -> Result:
    files, folder = [File(path, path.name)], path.parent
    result = Result()
    for reading in connector.read(Source([], files, connector.options(**options), folder, folder, folder)):
        match reading:
            case Table(name, rows, origin, positions):
                rows = rows.to_pylist() if isinstance(rows, pa.Table) else rows
                result.rows += [{key: cell for key, cell in row.items() if cell is not None} for row in rows]
                result.places += map(origin.at, positions or [])
                result.tables.append(name)
            case Rejected(origin, position, reason):
                result.rejected.append(f"{origin.at(position)}: {reason}")
            case Notice(problem):
                result.notices.append(f"{reading.where}: {problem}")
            case Note(what, count) | Skipped(what, count):
                result.counts[what] = count
    return result


def zipped(members):
    """The same bytes for the same members, whatever the time."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def write_xlsx(path, edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    book.save(path)
    return path


def write_ods(path, **sheets):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        typed = 'office:value-type="string"'
        if isinstance(value, int | float):
            typed = f'office:value-type="float" office:value="{value}"'
        elif not isinstance(value, str):
            typed = f'office:value-type="date" office:date-value="{value}"'
        lines = "".join(f"<text:p>{escape(line)}</text:p>" for line in str(value).split("\n"))
        return f"<table:table-cell {typed}>{lines}</table:table-cell>"

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row or [None]))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    prefixes = " ".join(f'xmlns:{prefix}="{urn}:{prefix}:1.0"' for prefix in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{urn}:manifest:1.0"/>')
        archive.writestr(
            "content.xml",
            f"<office:document-content {prefixes}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path
