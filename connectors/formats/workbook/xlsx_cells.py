"""The few cells of an XLSX sheet that calamine would misread, found by a scan of the sheet's XML.

calamine reads values only. It rounds integers past 2**53, takes an error or a formula that was never
calculated for an empty cell, and knows nothing of the formats that show 7 as 007 or a day as "March 1950".
"""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

from gbsflow.common.safe_xml import local_name, parse_xml_bytes
from gbsflow.errors import GbsflowError

MAX_CELLS = 50_000_000

# Most cells hold a short value and nothing else, and are passed over without leaving the regex engine.
_MISREAD_CELL = rb"""<c\ (?=%b[^>]*\bt="e"|[^>]*(?<!/)>\s*(?:<f|<v>-?\d{16,}<))([^>]*)(?<!/)>(.*?)</c>"""
_FILLED_CELL = re.compile(rb'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')
_VALUE = re.compile(rb"<v>([^<]+)</v>")
_BUILT_IN_FORMATS = {"17": "mmm-yy"}

DisplayFormat = int | Literal["month", "year"]
"""The digits to which a format pads a number, or the precision to which it cuts a date."""


@dataclass(frozen=True)
class Uncalculated:
    """A formula whose result the file does not hold."""

    reference: str


@dataclass(frozen=True)
class CellCorrection:
    """A cell that calamine would misread: its `exact` content, or how its format shows its value."""

    row: int
    column: int
    exact: str | Uncalculated | None
    shown: DisplayFormat | None

    def formatted(self, value: object) -> object:
        """Apply the cell's format to the value that calamine read."""
        if isinstance(self.shown, int) and isinstance(value, float) and value.is_integer():
            return str(int(value)).zfill(self.shown)
        if isinstance(self.shown, str) and isinstance(value, date):
            return value.isoformat()[: 7 if self.shown == "month" else 4]
        return value


def find_cell_corrections(archive: zipfile.ZipFile, sheet: str, place: str) -> list[CellCorrection]:
    """Return a correction for each cell of a sheet that calamine would misread.

    Also refuses a sheet too large to open, since calamine lays out every cell up to the farthest.
    """
    content = archive.read(_find_sheet_path(archive, sheet, place))
    if prefixed := re.search(rb"<(\w+:)sheetData", content):
        content = content.replace(b"<" + prefixed[1], b"<").replace(b"</" + prefixed[1], b"</")
    _check_extent(content, place)
    styles = dict(_read_display_formats(archive, place))
    styled = rb'[^>]*\bs="(?:%b)"|' % b"|".join(styles) if styles else b""
    cells = []
    for found in re.finditer(_MISREAD_CELL % styled, content, re.DOTALL):
        attributes = dict(_ATTRIBUTE.findall(found[1]))
        if reference := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get(b"r", b"").decode()):
            exact = _exact_content(reference[0], attributes.get(b"t", b"n"), found[2])
            shown = styles.get(attributes.get(b"s", b""))
            if exact is not None or shown:
                cells.append(
                    CellCorrection(int(reference[2]) - 1, _column_number(reference[1]) - 1, exact, shown)
                )
    return cells


def _exact_content(reference: str, kind: bytes, body: bytes) -> str | Uncalculated | None:
    """Return the content of a long integer, an error or an uncalculated formula. None for any other cell."""
    value = _VALUE.search(body)
    if value is None:
        # A formula whose result is empty text is marked as text.
        return Uncalculated(reference) if b"<f" in body and kind not in (b"str", b"inlineStr") else None
    if kind == b"e" or (kind == b"n" and re.fullmatch(rb"-?\d{16,}", value[1])):
        return html.unescape(value[1].decode())
    return None


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_extent(content: bytes, place: str) -> None:
    columns, last_row = set(), 0
    for found in _FILLED_CELL.finditer(content):
        columns.add(found[1])
        last_row = max(last_row, int(found[2]))
    check_size(last_row, max((_column_number(letters.decode()) for letters in columns), default=1), place)


def check_size(rows: int, columns: int, place: str) -> None:
    if rows * columns > MAX_CELLS:
        raise GbsflowError(
            f"{place} reaches to column {columns:,} and row {rows:,}, which is over the limit of "
            f"{MAX_CELLS:,} cells. Delete any stray cell far from the table, or save the sheet as CSV."
        )


def _find_sheet_path(archive: zipfile.ZipFile, sheet: str, place: str) -> str:
    book = parse_xml_bytes(archive.read("xl/workbook.xml"), place)
    links = parse_xml_bytes(archive.read("xl/_rels/workbook.xml.rels"), place)
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    entries = {entry.get("name"): entry for entry in book.iter("{*}sheet")}
    link = {local_name(key): str(value) for key, value in entries[sheet].attrib.items()}["id"]
    return posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")


def _read_display_formats(archive: zipfile.ZipFile, place: str) -> Iterator[tuple[bytes, DisplayFormat]]:
    """Yield the index and format of each style that pads numbers with zeros or shortens dates."""
    if "xl/styles.xml" not in archive.namelist():
        return
    styles = parse_xml_bytes(archive.read("xl/styles.xml"), place)
    codes = {entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in styles.iter("{*}numFmt")}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        number = style.get("numFmtId", "")
        code = codes.get(number) or _BUILT_IN_FORMATS.get(number, "")
        code = re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", code).partition(";")[0].lower()
        if re.fullmatch("00+", code):
            yield b"%d" % index, len(code)
        elif "y" in code and not re.search("[dh]", code):
            yield b"%d" % index, "month" if "m" in code else "year"
