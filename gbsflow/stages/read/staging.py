"""Writes a connector's tables as Parquet, with the source position of each row in the column `place`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gbsflow.claims.model import POSITION_BITS
from gbsflow.common.invisible import INVISIBLE
from gbsflow.errors import GbsflowError
from gbsflow.fetch.urls import mask
from gbsflow.names.folding import fold
from gbsflow.source import Incomplete, Note, Notice, Origin, Reading, Rejected, Skipped, Table, Unused
from gbsflow.stages.read.cells import rare_characters, trimmed, untrimmed_columns
from gbsflow.stages.read.numbering import Numbering
from gbsflow.stages.read.staged import Staged, StagedTable

_BUFFERED_BYTES = 16 << 20


def stage(
    readings: Iterable[Reading], folder: Path, advance: Callable[[int], None], built_in: bool = True
) -> Staged:
    """Stage the readings in `folder`. The tables of a `built_in` connector always share their positions."""
    with ThreadPoolExecutor(1) as writer:
        staging = _Staging(folder, writer, built_in)
        for reading in readings:
            advance(staging.take(reading))
        staging.finish()
    pa.default_memory_pool().release_unused()
    return staging.staged


class _Staging:
    """Collects rows, and has the `writer` save each batch while the connector reads the next."""

    def __init__(self, folder: Path, writer: Executor, built_in: bool) -> None:
        self.built_in = built_in
        self.numberings: defaultdict[int, Numbering] = defaultdict(Numbering)
        self.folder = folder
        self.writer = writer
        self.staged = Staged()
        self.numbers: dict[Origin, int] = {}
        self.last_position: Counter[Origin] = Counter()
        self.waiting: defaultdict[str, list[pa.Table]] = defaultdict(list)
        self.waiting_bytes = 0
        self.saving: list[Future[None]] = []
        self.rows = 0

    def take(self, reading: Reading) -> int:
        """Stage one reading, and return its number of rows."""
        staged = self.staged
        match reading:
            case Table():
                return self.add(reading)
            case Rejected(origin, position, reason, text):
                number = self.number(origin)
                staged.unreadable.append(
                    (number << POSITION_BITS | position, mask(str(reason)), mask(text or ""))
                )
                self.numberings[number].rejected += 1
            case Skipped(rule, count):
                staged.skipped[mask(rule)] = staged.skipped.get(mask(rule), 0) + count
            case Note(what, count):
                staged.notes[mask(what)] = staged.notes.get(mask(what), 0) + count
            case Notice(problem):
                where, count = staged.notices.get(mask(problem)) or (mask(reading.where), 0)
                staged.notices[mask(problem)] = where, count + 1
            case Incomplete(reason):
                staged.incomplete.append(mask(reason))
            case Unused(origin, superseded):
                staged.unused.append(Unused(_masked(origin), superseded))
            case _:
                raise GbsflowError(
                    f"The connector yielded a {type(reading).__name__}. Yield rows as "
                    "gbsflow.source.Table(name, rows, Origin(file.name))."
                )
        return 0

    def number(self, origin: Origin) -> int:
        if origin not in self.numbers:
            self.numbers[origin] = self._add_origin(_masked(origin), set(), [])
        return self.numbers[origin]

    def _add_origin(self, origin: Origin, tables: set[str], columns: list[str]) -> int:
        self.staged.origins.append(origin)
        self.staged.origin_tables.append(tables)
        self.staged.origin_columns.append(columns)
        return len(self.staged.origins) - 1

    def add(self, table: Table) -> int:
        count = len(table.rows)
        cells = dict(untrimmed_columns(table.rows))
        cells |= {name: pa.nulls(count, pa.string()) for name in table.columns if name not in cells}
        names = self._parquet_names(list(cells))
        staged = self.staged.tables.setdefault(fold(table.name), StagedTable(name=table.name))
        staged.columns = dict(zip(names, cells, strict=True)) | staged.columns
        if count or table.origin in self.numbers:
            header = self.staged.origin_columns[self.number(table.origin)]
            header[:] = dict.fromkeys([*header, *names])
        if not count:
            self.staged.rowless.append(_masked(table.origin))
            return 0
        number = self.number(table.origin)
        self.staged.origin_tables[number].add(fold(table.name))
        self.staged.typed_numbers |= table.decimal == "."
        self.staged.comma_locale |= table.decimal == ","
        if table.positions is None:
            positions = np.arange(1, count + 1) + self.last_position[table.origin]
            self.last_position[table.origin] += count
        else:
            positions = np.asarray(table.positions, dtype=np.int64)
        if not self.built_in:
            self.numberings[number].add(fold(table.name), positions, cells)
            if table.shares_positions is not None:
                self.numberings[number].declared = table.shares_positions
        rows = pa.table(
            {
                "place": positions + (number << POSITION_BITS),
                "serial": np.arange(self.rows, self.rows + count),
                **dict(zip(names, cells.values(), strict=True)),
            }
        )
        self.rows += count
        staged.rows += count
        staged.wrapped |= table.wrapped
        self.waiting[fold(table.name)].append(rows)
        self.waiting_bytes += rows.nbytes
        if self.waiting_bytes > _BUFFERED_BYTES:
            self.flush()
        return count

    def _parquet_names(self, names: Sequence[str]) -> list[str]:
        folded = Counter(map(fold, names))
        keys = [fold(name) if folded[fold(name)] == 1 else name for name in names]
        return [self.staged.columns.setdefault(key, f"c{len(self.staged.columns)}") for key in keys]

    def flush(self) -> None:
        self._await_saving()
        for name, parts in self.waiting.items():
            files = self.staged.tables[name].files
            files.append(self.folder / f"table{list(self.staged.tables).index(name)}-{len(files)}.parquet")
            self.saving.append(
                self.writer.submit(_survey_and_save, parts, files[-1], self.staged.tables[name])
            )
        self.waiting.clear()
        self.waiting_bytes = 0

    def finish(self) -> None:
        self.flush()
        self._await_saving()
        self._separate_tables()

    def _separate_tables(self) -> None:
        """Give each table that numbers its own rows a copy of its origin, so that no two share a `place`."""
        staged = self.staged
        separate = [number for number, numbering in self.numberings.items() if numbering.is_separate()]
        for name, table in staged.tables.items():
            if not (moving := [number for number in separate if name in staged.origin_tables[number]]):
                continue
            shifts = np.zeros(len(staged.origins), np.int64)
            for number in moving:
                columns = [key for key in staged.origin_columns[number] if key in table.columns]
                shifts[number] = self._add_origin(staged.origins[number], {name}, columns) - number
            for path in table.files:
                with pq.ParquetFile(path) as file:
                    rows = file.read()
                places = rows["place"].to_numpy()
                moved = places + (shifts[places >> POSITION_BITS] << POSITION_BITS)
                _save([rows.set_column(0, "place", pa.array(moved))], path)

    def _await_saving(self) -> None:
        while self.saving:
            self.saving.pop().result()


def _masked(origin: Origin) -> Origin:
    return replace(origin, file=mask(str(origin.file)))


def _survey_and_save(parts: list[pa.Table], path: Path, table: StagedTable) -> None:
    """Save rows, and record the columns for which the transform stage must do more than read them."""
    for part in parts:
        for key in part.column_names[2:]:
            rare = rare_characters(part[key])
            if "\n" in rare or "\r" in rare:
                table.multiline.add(fold(table.columns[key]))
            if INVISIBLE.search(rare):
                table.invisible.add(fold(table.columns[key]))
    _save(parts, path)


def _save(parts: list[pa.Table], path: Path) -> None:
    rows = pa.concat_tables(parts, promote_options="default")
    columns = [trimmed(column) if pa.types.is_string(column.type) else column for column in rows.columns]
    # Row groups are what DuckDB's threads share out.
    pq.write_table(
        pa.table(columns, rows.column_names),
        path,
        row_group_size=32_768,
        column_encoding=dict.fromkeys(["place", "serial"], "DELTA_BINARY_PACKED"),
        use_dictionary=False,
        write_statistics=False,
    )
