"""Recognises totals and footnotes at the end of a table that was laid out for people."""

import re
from collections.abc import Iterable
from itertools import takewhile
from typing import Literal, TypeAlias

from gbsflow.connectors.formats.header import NUMERIC, Cells, filled_cells
from gbsflow.source import Origin, Rejected, Skipped

Totals: TypeAlias = Literal["skip", "keep"] | None

_REASON = (
    "This row at the end looks like totals or a footnote, not a record. "
    "Set the option `totals: skip` to leave it out, or `totals: keep` to load it."
)
_TOTAL = re.compile(r"(grand |sub)?total[es]?|totaal|sum|summe|somma|suma|gesamt", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"(sources?|notes?|quelle|fonte|fuente)\s*:|[*†©]+\s*\w+ "
    r"|(exported|generated|printed|last updated)\b.*\d",
    re.IGNORECASE,
)


def closing_rows(
    last_first: Iterable[tuple[int, list[str]]], origin: Origin, totals: Totals, delimiter: str
) -> list[Rejected | Skipped]:
    """Skip or reject each row of totals or footnotes. `last_first` has the numbered rows, in reverse."""
    closing = [] if totals == "keep" else takewhile(lambda row: _is_total_or_footnote(row[1]), last_first)
    return [
        Skipped("totals row")
        if totals == "skip"
        else Rejected(origin, position, _REASON, delimiter.join(cells), skipped_by=("totals", "skip"))
        for position, cells in closing
    ]


def _is_total_or_footnote(row: Cells) -> bool:
    """Whether a row is the word "Total" and then only numbers, or a lone note such as "Source: ..."."""
    label, *figures = filled_cells(row) or [""]
    if not figures:
        return len(row) > 1 and bool((row[0] or "").strip() and _FOOTNOTE.match(label))
    return bool(_TOTAL.fullmatch(label.rstrip(": ")) and all(map(NUMERIC.fullmatch, figures)))
