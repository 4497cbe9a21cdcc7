"""Helpers for DuckDB, which does the engine's work on columns and spills to disk.

A function that works in DuckDB takes the names of tables as arguments, or lists them in its docstring:
"Reads" for those that must exist, "Makes" for those that it leaves for others, and "Changes" for those whose
rows it alters. Tables that only the function itself uses are not listed.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

import duckdb
import pyarrow as pa

from gbsflow.settings import DEFAULT_MEMORY

Database: TypeAlias = duckdb.DuckDBPyConnection

# A node's identity is part of the graph's format: the first 63 bits of the MD5 of its key.
_MACROS = """
CREATE MACRO digest(text) AS (('0x' || substr(md5(text), 1, 16))::UBIGINT >> 1)::BIGINT;
CREATE MACRO member(name, json) AS to_json(name)::VARCHAR || ':' || json::VARCHAR;
CREATE MACRO pointer(name) AS '/' || replace(replace(name, '~', '~0'), '/', '~1');
CREATE MACRO quoted(text) AS '"' || if(length(text) > 80, left(text, 77) || '...', text) || '"';
CREATE MACRO caption(props) AS coalesce(props ->> 'name', props ->> 'title', props ->> 'value', props);
"""

_LABEL_SEPARATOR = "\x1f"
"""Claims store a node's labels as one text, the most general first. No GBS name can hold this character."""

# The only SQL that knows how labels are stored. `is_a` is true of an entity and of all entities below it.
_LABEL_MACROS = f"""
CREATE MACRO label_separator() AS chr({ord(_LABEL_SEPARATOR)});
CREATE MACRO label_list(labels) AS string_split(labels, label_separator());
CREATE MACRO join_labels(names) AS array_to_string(names, label_separator());
CREATE MACRO add_labels(labels, more) AS labels || label_separator() || more;
CREATE MACRO entity_of(labels) AS label_list(labels)[-1];
CREATE MACRO is_below(labels, ancestor) AS starts_with(labels, ancestor || label_separator());
CREATE MACRO is_a(labels, ancestor) AS is_below(labels || label_separator(), ancestor);
"""

PARQUET = "FORMAT parquet, DICTIONARY_SIZE_LIMIT 256, WRITE_BLOOM_FILTER false"
"""Options for files that are read whole. Large dictionaries take time, and make them no smaller."""


@contextmanager
def database(folder: Path, memory: str = DEFAULT_MEMORY) -> Iterator[Database]:
    """Open a database that uses up to `memory`, and spills the rest into `folder`."""
    config: dict[str, Any] = {
        "memory_limit": memory,
        # Each thread needs its share of the memory limit.
        "threads": min(os.cpu_count() or 1, 4),
        "preserve_insertion_order": False,
        "autoinstall_known_extensions": False,
        # Even in memory, a checkpoint stops all work for half a second.
        "checkpoint_threshold": "1TB",
    }
    with (
        TemporaryDirectory(dir=folder, prefix="spill-") as spill,
        duckdb.connect(config={**config, "temp_directory": spill}) as db,
    ):
        db.execute("SET enable_progress_bar = false;" + _MACROS + _LABEL_MACROS)
        yield db


def join_labels(names: Iterable[str]) -> str:
    """Join labels into the text that claims store, as the SQL macro `join_labels` does."""
    return _LABEL_SEPARATOR.join(names)


def split_labels(labels: str) -> list[str]:
    """Split stored labels into their names, as the SQL macro `label_list` does."""
    return labels.split(_LABEL_SEPARATOR)


def literal(value: object) -> str:
    """Write a value as an SQL string."""
    if value is None:
        return "NULL::VARCHAR"
    return "('" + str(value).replace("'", "''").replace("\0", "' || chr(0) || '") + "')"


def listed(values: Iterable[object]) -> str:
    """Write values as an SQL list of strings."""
    return f"[{', '.join(map(literal, values))}]::VARCHAR[]"


def parquet(*paths: Path) -> str:
    """Return SQL that reads Parquet files as one table. Their names are not treated as globs."""
    names = ("".join(f"[{c}]" if c in "*?[" else c for c in str(path)) for path in paths)
    return f"read_parquet({listed(names)}, union_by_name = true, hive_partitioning = false)"


def save(db: Database, queries: Mapping[Path, str], form: str) -> None:
    """Write each query's rows to its file, as `COPY` does with the options `form`.

    Two at a time, because DuckDB writes a table of modest size with one thread. One that finds too
    little memory so is written again alone.
    """

    def copy(path: Path) -> None:
        target = str(path).replace("'", "''")
        with db.cursor() as cursor:
            cursor.execute(f"COPY ({queries[path]}) TO '{target}' ({form})")

    with ThreadPoolExecutor(2) as pool:
        copies = {path: pool.submit(copy, path) for path in queries}
    for path, done in copies.items():
        try:
            done.result()
        except duckdb.OutOfMemoryException:
            copy(path)


def scalar(db: Database, query: str) -> Any:
    """Return the first value of a query's first row."""
    return db.execute(query).fetchall()[0][0]


def load(db: Database, name: str, columns: str, rows: Iterable[tuple[Any, ...]]) -> None:
    """Make a table from Python values, by way of Arrow: `executemany` is a thousand times slower."""
    db.execute(f"CREATE OR REPLACE TABLE {name} ({columns})")
    append(db, name, rows)


def append(db: Database, name: str, rows: Iterable[tuple[Any, ...]]) -> None:
    """Add Python values to the table `name`."""
    if columns := list(zip(*rows, strict=True)):
        db.from_arrow(pa.table({f"c{i}": column for i, column in enumerate(columns)})).insert_into(name)


def batches(db: Database, query: str, rows: int) -> Iterator[pa.RecordBatch]:
    """Stream a query's result. The database stays free for other queries meanwhile."""
    with db.cursor() as cursor:
        yield from cursor.sql(query).to_arrow_reader(rows)
