"""The tables of docs/dates.md are true."""

import re
from pathlib import Path

from gbsflow.dates import DateError, read_date, read_dates

PAGE = (Path(__file__).parents[2] / "docs" / "dates.md").read_text(encoding="utf-8")
ROWS = [[cell.strip() for cell in line.split("|")[1:-1]] for line in PAGE.splitlines() if "| `" in line]


def test_the_forms_read_as_listed() -> None:
    listed = {
        text: (row[2], row[3] or None)
        for row in ROWS
        if len(row) == 4
        for text in re.findall("`(.+?)`", row[1])
    }
    assert len(listed) > 50
    assert {text: (read_date(text).name, read_date(text).qualifier) for text in listed} == listed


def test_the_refused_forms_are_refused() -> None:
    dates = read_dates(text for row in ROWS if len(row) == 2 for text in re.findall("`(.+?)`", row[0]))
    assert {type(date) for date in dates.values()} == {DateError}
