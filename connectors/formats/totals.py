"""Recognises totals and footnotes at the end of a table that was laid out for people."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from gbsflow.connectors.formats.header import NUMERIC, filled_cells
from gbsflow.source import Origin, Rejected, Skipped

Totals: TypeAlias = Literal["skip", "keep"] | None

CLOSING_ROWS = 40
"""How many of a table's last rows `closing_rows` needs."""

_REASON = (
    "This row at the end looks like totals or a footnote, not a record. "
    "Set the option `totals: skip` to leave it out, or `totals: keep` to load it."
)
_TOTAL_WORD = r"(?:(?:grand |sub-?)?total[es]?|totaal|sum|summe|somma|suma|(?:ins)?gesamt|gesamtsumme)"
_TOTAL = re.compile(rf"{_TOTAL_WORD}(?: général| general| generale)?", re.IGNORECASE)
_TOTAL_OF = re.compile(rf"{_TOTAL_WORD}\b.*|count|average|mean|.* total", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"(sources?|notes?|n\.?b\.?|quellen?|anmerkung(en)?|fonte|fuente|notas?|bron)\s*:|[*†‡©]+\s*\w+ "
    rf"|(exported|generated|printed|last updated)\b.*\d|{_TOTAL_WORD}\b[\w ]*[:=]\s*\d"
    r"|\(?\d+ (rows?|records?)\b",
    re.IGNORECASE,
)


class LastRow(NamedTuple):
    """One of a table's last rows that are not empty."""

    position: int
    cells: list[str]
    height: int = 1
    """The number of positions that it takes up."""


def closing_rows(
    rows: Sequence[LastRow], origin: Origin, totals: Totals, delimiter: str
) -> dict[int, Rejected | Skipped]:
    """Skip or reject each row of totals or footnotes. The result is by position."""
    start = len(rows)
    if totals != "keep":
        start = min(_find_notes_after_gap(rows), start)
        while start and _is_total_or_footnote(rows[start - 1].cells):
            start -= 1
    return {
        position: Skipped("totals row")
        if totals == "skip"
        else Rejected(origin, position, _REASON, delimiter.join(cells), skipped_by=("totals", "skip"))
        for position, cells, _ in rows[start:]
    }


def _find_notes_after_gap(rows: Sequence[LastRow]) -> int:
    """Return the index of the first row after an empty row from which on no row is like the records above."""
    for index in range(1, len(rows)):
        if rows[index].position > rows[index - 1].position + rows[index - 1].height:
            records = [row.cells for row in rows[:index]]
            if all(_is_unlike_records(row.cells, records) for row in rows[index:]):
                return index
    return len(rows)


def _is_unlike_records(row: list[str], records: Sequence[list[str]]) -> bool:
    label, *figures = filled_cells(row) or [""]
    if _is_total_or_footnote(row) or (not figures and _FOOTNOTE.match(label)):
        return True
    if figures:
        return bool(_TOTAL_OF.fullmatch(label.rstrip(": ")) and all(map(NUMERIC.fullmatch, figures)))
    if any(len(filled_cells(record)) == 1 for record in records):
        return False
    column = next((n for n, cell in enumerate(row) if cell.strip()), 0)
    longest = max(len("".join(record[column : column + 1]).split()) for record in records)
    words = len(label.split())
    return words > max(2, longest) or (words > 1 and label.endswith((".", ":")))


def _is_total_or_footnote(row: list[str]) -> bool:
    """Whether a row is the word "Total" and then only numbers, or a lone note such as "Source: ..."."""
    label, *figures = filled_cells(row) or [""]
    if not figures:
        return len(row) > 1 and bool(row[0].strip() and _FOOTNOTE.match(label))
    return bool(_TOTAL.fullmatch(label.rstrip(": ")) and all(map(NUMERIC.fullmatch, figures)))
