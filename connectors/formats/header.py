"""Finds the header of a table that was laid out for people: below a title, with blank or repeated names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Annotated

from pydantic import BeforeValidator

SAMPLE_ROWS = 100
"""How many of a table's first rows `find_header` needs."""

Cells = Sequence[str | None]
Headings = Annotated[
    list[str], BeforeValidator(lambda given: given.split(",") if isinstance(given, str) else given)
]
"""An option that lists column names. On the command line they are joined by commas."""

NUMERIC = re.compile(r"[-+−(]?[$€£]?\s?\d[\d\s.,:/'-]*[%$€£)]?")


def find_header(rows: Sequence[Cells]) -> int | None:
    """The index of the row that names the columns, or None if all rows are empty.

    A title, notes and a row of group names all fill fewer cells than the table below them.
    """
    filled = {index: cells for index, row in enumerate(rows) if (cells := filled_cells(row))}
    body = [index for index in filled if not _is_comment(rows[index])] or list(filled)
    if not body:
        return None
    lower = body[len(body) // 2 :]
    if most_frequent(len(rows[index]) for index in lower) == 1:
        is_title = len(body) > 2 and body[1] > body[0] + 1 and body[2] == body[1] + 1
        return body[1] if is_title else body[0]
    typical = most_frequent(len(filled[index]) for index in lower)
    width = max([typical, *(len(filled[index]) for index in body if _has_no_numbers(filled[index]))])
    for index in body:
        count = len(filled[index])
        fuller = next((filled[n] for n in body if n > index and len(filled[n]) > count), None)
        # R and pandas leave the first column, their index, unnamed.
        if count == width - 1 and not (rows[index][0] or "").strip():
            return index
        if count * 2 > width and (count >= typical or not (fuller and _has_no_numbers(fuller))):
            return index
    return body[0]


def column_names(header: Cells) -> list[str]:
    """Make a distinct name for each column. Repeated names are all numbered, so a mapping must choose one."""
    names = [" ".join((cell or "").split()) or f"column {n}" for n, cell in enumerate(header, 1)]
    while True:
        totals = Counter(map(_fold_name, names))
        if len(totals) == len(names):
            return names
        seen: Counter[str] = Counter()
        for index, name in enumerate(names):
            if totals[_fold_name(name)] > 1:
                seen[_fold_name(name)] += 1
                names[index] = f"{name} ({seen[_fold_name(name)]})"


def most_frequent(counts: Iterable[int]) -> int:
    """Return the most frequent count. Of equally frequent counts, return the largest."""
    frequency = Counter(counts)
    return max(frequency, key=lambda count: (frequency[count], count), default=0)


def filled_cells(row: Cells) -> list[str]:
    return [text for cell in row if cell and (text := cell.strip())]


def _is_comment(row: Cells) -> bool:
    first = row[0] or ""
    # "# of pages" and "# id" can name a column, but "# Source: X, Y" does not.
    return first.startswith(("#", "//", "```")) and (len(filled_cells(row)) == 1 or ": " in first)


def _has_no_numbers(cells: Sequence[str]) -> bool:
    return not any(map(NUMERIC.fullmatch, cells))


def _fold_name(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())
