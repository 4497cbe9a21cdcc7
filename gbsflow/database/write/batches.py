"""Sends rows to Neo4j in transactions that are small enough for its memory."""

import json
import logging
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from neo4j import Transaction

from gbsflow.common.progress import Advance
from gbsflow.common.sql import Database, batches
from gbsflow.database.connection import escaped
from gbsflow.database.lock import TransactionTooLarge, WriteLock, WriteRefused

log = logging.getLogger(__name__)
T = TypeVar("T")

Prepare: TypeAlias = Callable[[pa.RecordBatch], Callable[[Transaction], T]]
"""Turns rows into the work of one transaction."""

MAX_ROWS = 20_000
MAX_BYTES = 8 << 20


class RowRefused(WriteRefused):
    """Neo4j refuses one row of a batch, even in a transaction of its own."""

    def __init__(self, cause: str, row: dict[str, Any]) -> None:
        super().__init__(cause)
        self.row = row


@dataclass
class Sender:
    db: Database
    lock: WriteLock
    advance: Advance
    rows: int = field(default_factory=lambda: MAX_ROWS)

    def send(self, query: str, prepare: Prepare[T], lanes: int = 1) -> Iterator[tuple[pa.RecordBatch, T]]:
        """Write the rows of a DuckDB query, and yield each batch with its result.

        With two lanes, Neo4j runs one batch's statements while it commits the batch before. The check of the
        write lock serialises the commits, so statements that lock nothing until then cannot deadlock.
        """
        with ThreadPoolExecutor(lanes) as pool:
            sent: deque[Future[list[tuple[pa.RecordBatch, T]]]] = deque()
            for batch in self._bounded(query):
                while len(sent) >= (lanes if self.rows == MAX_ROWS else 1):
                    yield from self._received(sent.popleft())
                sent.append(pool.submit(self._commit, batch, prepare))
            for each in sent:
                yield from self._received(each)

    def send_all(self, query: str, prepare: Prepare[Any], lanes: int = 1) -> None:
        for _ in self.send(query, prepare, lanes):
            pass

    def _received(self, sent: Future[list[tuple[pa.RecordBatch, T]]]) -> list[tuple[pa.RecordBatch, T]]:
        self.advance(sum(len(batch) for batch, _ in sent.result()))
        return sent.result()

    def _commit(self, batch: pa.RecordBatch, prepare: Prepare[T]) -> list[tuple[pa.RecordBatch, T]]:
        """Write a batch. One that Neo4j refuses is halved, until it fits or the row at fault is found."""
        half = len(batch) // 2
        try:
            return [(batch, self.lock.write(prepare(batch)))]
        except WriteRefused as refusal:
            if not half:
                raise RowRefused(refusal.cause, batch.to_pylist()[0]) from refusal
            if isinstance(refusal, TransactionTooLarge) and half < self.rows:
                self.rows = half
                log.info("Neo4j is short of memory. Going on with %s rows a transaction.", f"{half:,}")
        return self._commit(batch[:half], prepare) + self._commit(batch[half:], prepare)

    def _bounded(self, query: str) -> Iterator[pa.RecordBatch]:
        """Yield full batches, whatever sizes DuckDB returns. After a short batch, Neo4j would sit idle."""
        rows = None
        for more in batches(self.db, query, MAX_ROWS):
            rows = pa.concat_batches([rows, more]) if rows else more
            while (size := _fitting(rows[: self.rows])) < len(rows):
                yield rows[:size]
                rows = rows[size:]
        if rows:
            yield rows


def _fitting(rows: pa.RecordBatch) -> int:
    """Count the first rows that fit in `MAX_BYTES`. The count is at least one."""
    if "props" not in rows.schema.names:
        return len(rows)
    ends = np.cumsum(pc.binary_length(rows["props"]).fill_null(0).to_numpy())
    return max(int(np.searchsorted(ends, MAX_BYTES)), 1)


def parsed(props: pa.Array) -> list[dict[str, Any]]:
    """Parse a column of JSON objects in one call."""
    rows: list[dict[str, Any]] = json.loads(f"[{','.join(props.to_pylist())}]")
    return rows


def property_lists(props: pa.Array) -> tuple[list[str], dict[str, Any]]:
    """Turn JSON objects into the entries of a Cypher map for row `i`, and the lists for `$b`.

    One list for each property is far cheaper, for the driver and the server, than a map for each row.
    """
    rows = parsed(props)
    names = sorted({name for row in rows for name in row})
    lists = {f"p{n}": [row.get(name) for row in rows] for n, name in enumerate(names)}
    return [f"{escaped(name)}: $b.p{n}[i]" for n, name in enumerate(names)], lists
