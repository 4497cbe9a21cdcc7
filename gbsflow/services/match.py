"""Matches the rows of one or two tables, with no schema or database."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gbsflow.common.spreadsheet import as_text
from gbsflow.errors import GbsflowError, NeedsOption, UsageError, suggest
from gbsflow.fetch import redact
from gbsflow.matching import Records, align_columns, decide, describe_evidence, score_pairs
from gbsflow.names.folding import fold
from gbsflow.services.profiling.samples import read_samples
from gbsflow.settings import Settings
from gbsflow.stages.read.cells import text_columns

COLUMNS = ["left_id", "right_id", "verdict", "score", "evidence"]
_UNIQUE_SIDES = {"left": {"left"}, "right": {"right"}, "both": {"left", "right"}}
_ROWS_AT_ONCE = 20_000


class Input(NamedTuple):
    """A table, and what messages call it."""

    label: str
    ids: pa.Array
    columns: dict[str, pa.Array]


@dataclass(frozen=True)
class Matches:
    records: int
    compared: list[str]
    """The columns that were compared. Two headers that differ are joined by a slash."""
    unpaired: list[str]
    """The columns that only one of two tables has."""
    decided: pa.Table
    has_sides: bool

    def count(self, verdict: str) -> int:
        return len(self.decided["verdict"].filter(pc.equal(self.decided["verdict"], verdict)))

    def rows(self) -> Iterator[tuple[str, str, str, float, str]]:
        """Yield the values of `COLUMNS` for each pair."""
        for batch in self.decided.to_batches(_ROWS_AT_ONCE):
            for left, right, verdict, score, evidence in zip(*batch.to_pydict().values(), strict=True):
                if self.has_sides:
                    left, right = left.removeprefix("left "), right.removeprefix("right ")
                yield left, right, verdict, score, describe_evidence(evidence)


class _Cells(Sequence[Any]):
    """An Arrow column as a sequence. A list of a million Python strings takes several times the memory."""

    def __init__(self, cells: pa.Array) -> None:
        self._cells = cells

    def __len__(self) -> int:
        return len(self._cells)

    def __getitem__(self, row: Any) -> Any:
        return self._cells[row].as_py()

    def __arrow_array__(self, type: pa.DataType | None = None) -> pa.Array:
        return self._cells


def match(
    left: pd.DataFrame,
    right: pd.DataFrame | None = None,
    *,
    id: str | tuple[str, str] = "id",
    unique: str | None = None,
    source: str | None = None,
) -> pd.DataFrame:
    """Find the rows that describe one thing, in one table or between two. No labels or settings are needed.

    Args:
        left: A table. If it is the only one, its rows are matched with each other.
        right: A second table. Its columns may differ from those of `left` in order, case and name.
        id: The column that identifies a row, or a pair of the left and the right table's.
        unique: Which of two tables holds each thing once: "left", "right" or "both".
        source: In a single table, the column that names each row's source, if each source holds each
            thing once.

    Returns:
        A row for each pair, with `left_id` and `right_id` as the tables have them, `verdict` ("same" or
        "review"), `score` (from 0 to 1) and `evidence`. Rows that a chain of "same" pairs connects are
        one thing.

    Raises:
        UsageError: A column does not exist, or the arguments do not fit the number of tables.
        GbsflowError: An id is missing or repeated, or there is nothing to compare.

    Example:
        >>> pairs = gbsflow.match(museum, authorities, id="id", unique="both")
        >>> pairs[pairs.verdict == "same"][["left_id", "right_id"]]
    """
    check_request(right is not None, unique, source)
    frames = [left] if right is None else [left, right]
    names = (id, id) if isinstance(id, str) else id
    inputs, originals = [], []
    for side, frame, name in zip(("left", "right"), frames, names, strict=False):
        if not isinstance(frame, pd.DataFrame):
            raise UsageError(f"`{side}` must be a DataFrame, not a {type(frame).__name__}.")
        inputs.append(_to_input(f"The {side} table", frame, name))
        headers = [str(header) for header in frame.columns]
        given = frame.iloc[:, headers.index(_find_column(inputs[-1].label, headers, name))]
        originals.append(given.set_axis(inputs[-1].ids.to_pylist()))
    result = pd.DataFrame(list(match_inputs(inputs, unique, source).rows()), columns=COLUMNS)
    for column, given in (("left_id", originals[0]), ("right_id", originals[-1])):
        result[column] = given.loc[result[column]].reset_index(drop=True)
    return result.astype({"score": float})


def check_request(has_two_tables: bool, unique: str | None, source: str | None) -> None:
    if unique is not None and unique not in _UNIQUE_SIDES:
        raise UsageError(f'"unique" is left, right or both, not "{unique}".')
    if unique and not has_two_tables:
        raise UsageError('"unique" needs two tables. For one table of several sources, give "source".')
    if source and has_two_tables:
        raise UsageError('"source" is for a single table. For two tables, give "unique".')


def read_input(location: str, id_column: str, connector: str | None, options: Mapping[str, str]) -> Input:
    """Read the table at a path or URL. Of several tables, it is the one that has the column of ids."""
    label = redact(location)
    try:
        settings = Settings.from_environment()
        samples, _ = read_samples(location, connector, options, settings, Path.cwd(), every_row=True)
    except NeedsOption as error:
        raise GbsflowError(f"{error}\nGive match an option as --option NAME=VALUE.") from None
    if not samples:
        raise GbsflowError(f"{label} has no columns.")
    with_ids = [sample for sample in samples if fold(id_column) in map(fold, sample.rows.columns)]
    if len(with_ids) > 1:
        tables = ", ".join(name for sample in with_ids for name in sample.tables)
        raise UsageError(
            f'{label} has several tables with a column "{id_column}": {tables}. '
            "Choose one with an option of its connector, or save it as a file of its own."
        )
    return _to_input(label, (with_ids or samples)[0].rows, id_column)


def match_inputs(inputs: Sequence[Input], unique: str | None, source: str | None) -> Matches:
    unpaired: list[str] = []
    if len(inputs) == 1:
        records = _records_of_one(inputs[0], source)
    else:
        records, unpaired = _records_of_two(inputs[0], inputs[1], unique)
    compared = sorted(set(records.columns) - set(unpaired))
    if not compared and all(len(each.ids) for each in inputs):
        columns = " ".join(f"{each.label} has: {', '.join(each.columns) or 'only ids'}." for each in inputs)
        raise GbsflowError(f"There are no columns to compare. {columns} Give the same header to each pair.")
    # Arrow keeps what reading used, and numpy cannot reuse that memory.
    pa.default_memory_pool().release_unused()
    decided = decide(records, score_pairs(records))
    return Matches(len(records.ids), compared, sorted(unpaired), decided, len(inputs) == 2)


def write_pairs(matches: Matches, path: Path) -> None:
    """Write the pairs as CSV in UTF-8, without a byte order mark."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS)
        writer.writerows(map(as_text, row) for row in matches.rows())


def _find_column(label: str, headers: Sequence[str], wanted: str) -> str:
    if found := [each for each in headers if each == wanted] or [
        e for e in headers if fold(e) == fold(wanted)
    ]:
        return found[0]
    raise UsageError(f'{label} has no column "{wanted}". {suggest(wanted, headers)}')


def _to_input(label: str, frame: pd.DataFrame, id_column: str) -> Input:
    columns = {
        name: cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        for name, cells in text_columns(frame)
    }
    name = _find_column(label, list(columns), id_column)
    ids = columns.pop(name)
    if ids.null_count:
        row = pc.index(ids.is_null(), True).as_py() + 1
        raise GbsflowError(f'{label}: record {row} has no value in "{name}". Every record needs an id.')
    counts = ids.value_counts()
    if repeated := counts.field("values").filter(pc.greater(counts.field("counts"), 1)):
        raise GbsflowError(
            f'{label}: the id "{pc.min(repeated)}" is repeated in "{name}". '
            "Choose a column that has another value in each record."
        )
    return Input(label, ids, columns)


def _records_of_one(table: Input, source: str | None) -> Records:
    columns = dict(table.columns)
    sources = pa.repeat("", len(table.ids))
    if source:
        sources = columns.pop(_find_column(table.label, list(columns), source)).fill_null("")
        sources = pc.replace_substring(sources, "\n", " ")
    unique = frozenset(sources.unique().to_pylist()) - {""}
    return Records(_Cells(table.ids), _Cells(sources), {k: _Cells(v) for k, v in columns.items()}, unique)


def _records_of_two(left: Input, right: Input, unique: str | None) -> tuple[Records, list[str]]:
    """Stack two tables. Ids start with their side, since the tables may use the same ones."""
    sides = {"left": left, "right": right}
    ids = [pc.binary_join_element_wise(side, table.ids, " ") for side, table in sides.items()]
    sources = [pa.repeat(side, len(table.ids)) for side, table in sides.items()]
    aligned = align_columns(left.columns, right.columns)
    columns = {}
    for heading, halves in aligned.items():
        filled = [
            pa.nulls(len(table.ids), pa.string()) if cells is None else cells
            for cells, table in zip(halves, (left, right), strict=True)
        ]
        columns[heading] = _Cells(pa.concat_arrays(filled))
    records = Records(
        _Cells(pa.concat_arrays(ids)),
        _Cells(pa.concat_arrays(sources)),
        columns,
        frozenset(_UNIQUE_SIDES[unique] if unique else ()),
        within=False,
    )
    return records, [heading for heading, halves in aligned.items() if any(each is None for each in halves)]
