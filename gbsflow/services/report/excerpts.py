"""The first rows of a run's files of rejects and of links to review."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from gbsflow.common.spreadsheet import as_written

SHOWN_ROWS = 100

_PLACE = ("_file", "_sheet", "_unit", "_position")


@dataclass(frozen=True)
class Excerpt:
    path: Path
    rows: Sequence[dict[str, str]]
    has_more: bool

    @property
    def columns(self) -> list[str]:
        """The columns that some row fills."""
        return [name for name in (self.rows[0] if self.rows else ()) if any(row[name] for row in self.rows)]


class Reject(NamedTuple):
    file: str
    where: str
    problem: str
    cells: list[tuple[str, str]]


def read_excerpt(path: Path) -> Excerpt:
    rows: list[dict[str, str]] = []
    try:
        # A person may have edited the file since, and saved it in any way.
        with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
            for row in islice(csv.DictReader(file, restval=""), SHOWN_ROWS + 1):
                rows.append({as_written(name): as_written(cell) for name, cell in row.items() if name})
    except (OSError, csv.Error):
        return Excerpt(path, rows, has_more=True)
    return Excerpt(path, rows[:SHOWN_ROWS], len(rows) > SHOWN_ROWS)


def as_rejects(rows: Iterable[dict[str, str]]) -> list[Reject]:
    """Group the rows into one Reject for each source record, which may have made rows in several tables."""
    rejects = []
    for place, group in groupby(rows, lambda row: [row.get(name, "") for name in (*_PLACE, "_problem")]):
        file, sheet, unit, position, problem = place
        cells = dict.fromkeys(
            (name.removeprefix("_"), cell)
            for row in group
            for name, cell in row.items()
            if cell and name not in (*_PLACE, "_problem", "_table")
        )
        where = [PureWindowsPath(file).name, sheet, f"{unit} {position}".strip()]
        rejects.append(Reject(file, ", ".join(filter(None, where)), problem, list(cells)))
    return rejects
