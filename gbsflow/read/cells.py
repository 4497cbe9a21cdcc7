"""Turns whatever a connector yields into columns of trimmed text."""

import json
import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc


def text_columns(rows: pa.Table | pd.DataFrame | Sequence[Mapping[str, object]]) -> list[tuple[str, Any]]:
    """Each column's name and its cells, with empty ones missing."""
    if isinstance(rows, pa.Table):
        columns = list(zip(rows.column_names, rows.columns, strict=True))
    elif isinstance(rows, pd.DataFrame):
        columns = [(str(name), _from_series(series)) for name, series in rows.items()]
    else:
        names = dict.fromkeys(name for row in rows for name in row)
        columns = [(str(name), _from_cells([row.get(name) for row in rows])) for name in names]
    return [(name, _tidy(_as_text(column))) for name, column in columns]


def _from_series(series: "pd.Series[Any]") -> Any:
    return _from_cells(series.tolist()) if series.dtype == object else pa.array(series, from_pandas=True)


def _from_cells(cells: list[Any]) -> Any:
    if set(map(type, cells)) <= {str, type(None)}:
        return pa.array(cells, pa.string())
    return pa.array([_text(cell) for cell in cells], pa.string())


def _as_text(column: Any) -> Any:
    plain = (pa.types.is_string, pa.types.is_large_string, pa.types.is_integer, pa.types.is_null)
    if any(test(column.type) for test in plain):
        return column.cast(pa.string())
    return _from_cells(column.to_pylist())


def _text(cell: object) -> str | None:
    if cell is None or cell is pd.NA or cell is pd.NaT or (isinstance(cell, float) and math.isnan(cell)):
        return None
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, list | tuple):
        return "\n".join(filter(None, map(_text, cell)))
    if isinstance(cell, dict):
        return json.dumps(cell, ensure_ascii=False, default=str)
    return cell.decode() if isinstance(cell, bytes) else str(cell)


def _tidy(column: Any) -> Any:
    column = pc.utf8_trim_whitespace(column)
    if pc.any(pc.match_substring(column, "\r")).as_py():
        column = pc.replace_substring_regex(column, "\r\n?", "\n")
    return pc.if_else(pc.equal(column, ""), None, column)
