"""The few cells of an XLSX sheet that calamine would misread, found by a scan of the sheet's XML.

calamine reads values only. It rounds integers past 2**53, takes an error or a formula that was never
calculated for an empty cell, loses dates before 1900, and knows nothing of the formats that show 7 as 007 or
a day as "March 1950".
"""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator

from gbsflow.common.safe_xml import local_name, parse_xml_bytes
from gbsflow.connectors.formats.workbook.display import (
    BUILT_IN_FORMATS,
    Epoch,
    SheetCorrections,
    Shown,
    check_size,
    classify_format,
    show_number,
    show_result,
)

# Most cells hold a short value and nothing else, and are passed over without leaving the regex engine.
_MISREAD_CELL = (
    rb'<c (?=[^>]*\bs="(?:%b)"|[^>]*\bs="(?:%b)"[^>]*>\s*<v>(?:-|\d\d?[.<])|[^>]*\bt="e"'
    rb"|[^>]*(?<!/)>\s*(?:<f|<v>-?\d{16,}<))([^>]*)(?<!/)>(.*?)</c>"
)
_FILLED_CELL = re.compile(rb'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')
_VALUE = re.compile(rb"<v>([^<]+)</v>")
_NUMBER = re.compile(rb"-?\d+(\.\d*)?([eE][+-]?\d\d?)?")


def find_xlsx_corrections(archive: zipfile.ZipFile, sheet: str, place: str) -> SheetCorrections:
    """Return a correction for each cell of a sheet that calamine would misread.

    Also refuses a sheet too large to open, since calamine lays out every cell up to the farthest.
    """
    content = archive.read(_find_sheet_path(archive, sheet, place))
    if prefixed := re.search(rb"<(\w+:)sheetData", content):
        content = content.replace(b"<" + prefixed[1], b"<").replace(b"</" + prefixed[1], b"</")
    _check_extent(content, place)
    codes, epoch = dict(_read_formats(archive, place)), _read_epoch(archive, place)
    days = [style for style, code in codes.items() if classify_format(code) == "day"]
    others = [style for style, code in codes.items() if classify_format(code) not in ("day", "plain")]
    cells = {}
    for found in re.finditer(_MISREAD_CELL % (b"|".join(others), b"|".join(days)), content, re.DOTALL):
        attributes = dict(_ATTRIBUTE.findall(found[1]))
        if reference := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get(b"r", b"").decode()):
            code = codes.get(attributes.get(b"s", b""), "")
            if shown := _show_cell(reference[0], attributes.get(b"t", b"n"), found[2], code, epoch):
                cells[int(reference[2]) - 1, _column_number(reference[1]) - 1] = shown
    return SheetCorrections(cells)


def _show_cell(reference: str, kind: bytes, body: bytes, code: str, epoch: Epoch) -> Shown | None:
    value, is_formula = _VALUE.search(body), b"<f" in body
    if value is None:
        # A formula whose result is empty text is marked as text.
        if not is_formula or kind in (b"str", b"inlineStr"):
            return None
        remedy = "Open the workbook in a spreadsheet program and save it."
        return Shown("=", fault=f"The formula in {reference} has never been calculated. {remedy}")
    if kind == b"e" or (kind == b"n" and re.fullmatch(rb"-?\d{16,}", value[1])):
        return Shown(html.unescape(value[1].decode()))
    if kind != b"n" or not _NUMBER.fullmatch(value[1]):
        return None
    number = float(value[1])
    is_bare = classify_format(code) == "plain" and not re.search("[hs]", code, re.IGNORECASE)
    return show_result(number) if is_formula and is_bare else show_number(number, code, epoch)


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_extent(content: bytes, place: str) -> None:
    columns, last_row = set(), 0
    for found in _FILLED_CELL.finditer(content):
        columns.add(found[1])
        last_row = max(last_row, int(found[2]))
    check_size(last_row, max((_column_number(letters.decode()) for letters in columns), default=1), place)


def _find_sheet_path(archive: zipfile.ZipFile, sheet: str, place: str) -> str:
    book = parse_xml_bytes(archive.read("xl/workbook.xml"), place)
    links = parse_xml_bytes(archive.read("xl/_rels/workbook.xml.rels"), place)
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    entries = {entry.get("name"): entry for entry in book.iter("{*}sheet")}
    link = {local_name(key): str(value) for key, value in entries[sheet].attrib.items()}["id"]
    return posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")


def _read_epoch(archive: zipfile.ZipFile, place: str) -> Epoch:
    book = parse_xml_bytes(archive.read("xl/workbook.xml"), place)
    return Epoch(
        any(entry.get("date1904") in ("1", "true") for entry in book.iter("{*}workbookPr")),
        any(entry.get("appName") == "Calc" for entry in book.iter("{*}fileVersion")),
    )


def _read_formats(archive: zipfile.ZipFile, place: str) -> Iterator[tuple[bytes, str]]:
    """Yield the index and the number format of each style."""
    if "xl/styles.xml" not in archive.namelist():
        return
    styles = parse_xml_bytes(archive.read("xl/styles.xml"), place)
    codes = {str(number): code for number, code in BUILT_IN_FORMATS.items()}
    for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[entry.get("numFmtId", "")] = entry.get("formatCode", "")
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        yield b"%d" % index, codes.get(style.get("numFmtId", ""), "")
