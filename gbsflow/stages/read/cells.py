"""Turns whatever a connector yields into columns of trimmed text."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gbsflow.common.scalars import as_text
from gbsflow.errors import GbsflowError

_CAST_EXACTLY = (pa.types.is_string, pa.types.is_large_string, pa.types.is_integer, pa.types.is_null)

Rows: TypeAlias = pa.Table | pd.DataFrame | Sequence[Mapping[str, object]]


def text_columns(rows: Rows) -> list[tuple[str, Any]]:
    """Each column's name and its cells, with empty ones missing."""
    return [(name, trimmed(column)) for name, column in untrimmed_columns(rows)]


def untrimmed_columns(rows: Rows) -> list[tuple[str, Any]]:
    try:
        if isinstance(rows, pa.Table):
            columns = list(zip(rows.column_names, map(_from_arrow, rows.columns), strict=True))
        elif isinstance(rows, pd.DataFrame):
            columns = [(str(name), _from_series(series)) for name, series in rows.items()]
        else:
            names = dict.fromkeys(name for row in rows for name in row)
            columns = [(str(name), _from_cells([row.get(name) for row in rows])) for name in names]
    except UnicodeEncodeError as error:
        raise GbsflowError(
            f"The text {error.object[:80]!a} is not valid Unicode. Decode its source with the right encoding."
        ) from None
    if len(dict(columns)) < len(columns):
        twice = pd.Index(name for name, _ in columns)
        raise GbsflowError(f'Two columns are called "{twice[twice.duplicated()][0]}". Rename one.')
    return columns


def _from_series(series: "pd.Series[Any]") -> Any:
    if isinstance(series.dtype, pd.StringDtype | pd.ArrowDtype):
        return _from_arrow(pa.array(series))
    # Narrow floats stay numpy's, which knows that its 0.1 is not 0.10000000149011612.
    return _from_cells(list(series.array) if str(series.dtype).lower() == "float32" else series.tolist())


def _from_arrow(column: Any) -> Any:
    if any(is_kind(column.type) for is_kind in _CAST_EXACTLY):
        return column.cast(pa.string())
    return _from_cells(column.to_pylist())


def _from_cells(cells: list[Any]) -> Any:
    if not set(map(type, cells)) <= {str, type(None)}:
        cells = [as_text(_plain(cell)) for cell in cells]
    return pa.array(cells, pa.string())


def _plain(cell: object) -> object:
    """A value of pandas or numpy as Python's own."""
    if cell is pd.NA or cell is pd.NaT:
        return None
    if isinstance(cell, np.floating):
        return float(str(cell))
    if isinstance(cell, np.datetime64):
        return _plain(pd.Timestamp(cell))
    return cell.tolist() if isinstance(cell, np.generic | np.ndarray) else cell


def trimmed(column: Any) -> Any:
    """Text with no outer spaces and one kind of line end. Empty cells become missing."""
    if column.null_count == len(column):
        return column
    column = pc.utf8_trim_whitespace(column)
    if _may_hold(column, b"\r"):
        column = pc.replace_substring_regex(column, "\r\n?", "\n")
    if pc.min(pc.binary_length(column)).as_py() == 0:
        column = pc.if_else(pc.equal(column, ""), None, column)
    return column


def rare_characters(column: pa.ChunkedArray) -> str:
    """Return the characters of a column's text that are not printable ASCII."""
    buffers = (np.frombuffer(chunk.buffers()[-1] or b"", np.uint8) for chunk in column.chunks)
    # Subtraction wraps around, which puts the control characters above the printable ones.
    return "".join(codes[codes - 0x20 >= 0x5F].tobytes().decode(errors="ignore") for codes in buffers)


def _may_hold(column: Any, byte: bytes) -> bool:
    """Searches the text of all cells at once, which is fifty times as fast as cell by cell."""
    chunks = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    return any(byte in bytes(chunk.buffers()[-1] or b"") for chunk in chunks)
