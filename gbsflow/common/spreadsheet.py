"""Cells for CSV files that people open in a spreadsheet."""

import re

_FORMULA = re.compile(r"(?![+-]?[0-9]+([.,][0-9]+)?\Z)(\s*[=+@-]|[\t\r])")


def as_text(cell: object) -> object:
    """Add a leading apostrophe to text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def as_written(cell: str) -> str:
    """Remove the apostrophe that `as_text` added to a cell."""
    return cell[1:] if as_text(cell[1:]) == cell else cell
