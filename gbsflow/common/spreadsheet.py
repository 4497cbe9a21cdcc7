"""Cells for CSV files that people open in a spreadsheet."""

import re

_FORMULA = re.compile(r"(?![+-]?[0-9]+([.,][0-9]+)?\Z)(\s*[=+@-]|[\t\r])")


def as_text(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def as_written(cell: str) -> str:
    """A cell without the apostrophe that `as_text` gave it."""
    return cell[1:] if as_text(cell[1:]) == cell else cell
