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
_DIGITS = re.compile(r"\d+")

UNCERTAIN_HEADER = (
    "This row was taken for the header, but the row above it may be one too. "
    "Set the option `header` to the number of the right one."
)


def find_header(rows: Sequence[Cells]) -> int | None:
    """The index of the row that names the columns, or None if all rows are empty."""
    index = _find_first_full_row(rows)
    if index is None:
        return None
    # A header that leaves columns unnamed fills fewer cells than the records below it.
    for above in reversed(range(index)):
        if filled_cells(rows[above]):
            if not _is_better_header(rows, above, index):
                break
            index = above
    return index


def is_uncertain_header(rows: Sequence[Cells], index: int) -> bool:
    """Whether nothing tells the header from a record, while the row above it could name most columns."""
    above = filled_cells(rows[index - 1]) if index and not _is_comment(rows[index - 1]) else []
    return (
        len(above) * 2 > len(filled_cells(rows[index])) > 1
        and not above[0].endswith(":")
        and weigh_as_header(rows, index) <= 0
    )


def weigh_as_header(rows: Sequence[Cells], index: int) -> int:
    """Count a row's cells that differ in kind from the cells below them, less those that are alike."""
    row, weight = rows[index], 0
    below = [other for other in rows[index + 1 :] if other != row]
    # The last row has only the row above it to be compared with.
    below = below if any(map(filled_cells, below)) else list(rows[index - 1 : index] if index > 1 else [])
    years = [cell for cell in filled_cells(row) if re.fullmatch(r"[12]\d{3}", cell)]
    names_years = len(years) > 1 and len(years) * 2 > len(filled_cells(row)) and years == sorted(set(years))
    for column, cell in enumerate(row):
        others = filled_cells([other[column] for other in below if column < len(other)])
        if not (text := (cell or "").strip()) or not others or (names_years and text in years):
            continue
        if text in others or (_DIGITS.search(text) and _shape(text) in map(_shape, others)):
            weight -= 1
        elif not _DIGITS.search(text) and sum(bool(_DIGITS.search(o)) for o in others) * 2 > len(others):
            weight += 1
    return weight


def _shape(text: str) -> str:
    return _DIGITS.sub("0", text)


def _is_better_header(rows: Sequence[Cells], above: int, index: int) -> bool:
    names, cells = filled_cells(rows[above]), filled_cells(rows[index])
    if _is_comment(rows[above]) or names[0].endswith(":"):
        return False
    weight, is_adjacent = weigh_as_header(rows, index), above + 1 == index
    if weight < 0:
        return len(names) > 1 or (is_adjacent and len(cells) == 2)
    # Names of column groups stand apart, while unnamed columns are usually the last.
    is_unbroken = len(filled_cells(rows[above][: len(names)])) == len(names)
    is_wide = len(names) * 2 > len(cells) and len(rows[above]) == len(rows[index])
    return (
        weight == 0 and is_adjacent and is_unbroken and is_wide and len(names) > 1 and _has_no_numbers(cells)
    )


def _find_first_full_row(rows: Sequence[Cells]) -> int | None:
    """Pass over a title, notes and names of column groups, which fill fewer cells than the table below."""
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
