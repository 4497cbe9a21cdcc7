"""The write lock, which lets one run write to a graph at a time, from any machine."""

import logging
import re
import secrets
import textwrap
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from neo4j import Transaction
from neo4j.exceptions import ClientError, DriverError, Neo4jError
from tenacity import Retrying, retry_if_exception, stop_after_delay, wait_random_exponential

from gbsflow.database.connection import Graph, has_halted
from gbsflow.database.manifest import Manifest
from gbsflow.errors import GbsflowError

log = logging.getLogger(__name__)
T = TypeVar("T")

BEAT_SECONDS = 2.0
SILENT_SECONDS = 120.0
"""A holder that is silent for this long has lost its machine or its network, and loses the lock."""
RETRY_SECONDS = 15.0

_TOO_LARGE = re.compile("Memory|TransactionTimedOut")
_CUT_SHORT = re.compile("Terminated|LockClientStopped|Unauthorized|Expired")
"""Codes of errors that say nothing about the data, so that the same write may succeed later."""


class WriteRefused(GbsflowError):
    """Neo4j will not accept a transaction however often it is tried, as under a constraint or a quota."""

    def __init__(self, cause: str, item: str = "a write") -> None:
        super().__init__(cause, item)
        self.cause, self.item = cause, item

    def __str__(self) -> str:
        return f"Neo4j refused {self.item}: {self.cause.rstrip('.')}."


class TransactionTooLarge(WriteRefused):
    """A transaction needs more memory or time than the server allows."""


@dataclass(frozen=True)
class WriteLock:
    graph: Graph
    token: str

    def write(self, work: Callable[[Transaction], T]) -> T:
        """Run a transaction, which commits only if this run still holds the lock.

        Transient failures are retried here. The driver would also retry a lack of memory, and in vain.
        """
        retrying = Retrying(
            retry=retry_if_exception(_is_transient),
            stop=stop_after_delay(RETRY_SECONDS),
            wait=wait_random_exponential(0.2, 4),
            reraise=True,
        )
        return retrying(lambda: self._attempt(work))

    def _attempt(self, work: Callable[[Transaction], T]) -> T:
        try:
            with self.graph.session() as session, session.begin_transaction() as tx:
                result = work(tx)
                holders = tx.run("MATCH (g:_Graph) SET g._fence = 1 REMOVE g._fence RETURN g._turn").value()
                if holders != [self.token]:
                    raise GbsflowError(
                        "The graph was emptied, or another run took it over. Run the command again."
                    )
                return result
        except Neo4jError as error:
            cause = textwrap.shorten(error.message or "", 400, placeholder=" ...")
            if _TOO_LARGE.search(error.code or ""):
                raise TransactionTooLarge(cause) from error
            if error.is_retryable() or _CUT_SHORT.search(error.code or "") or has_halted(error):
                raise
            raise WriteRefused(cause) from error

    def run(self, cypher: str, **parameters: Any) -> list[Any]:
        return self.write(lambda tx: tx.run(cypher, parameters).value())

    def save(self, manifest: Manifest) -> None:
        self.run(
            "MATCH (g:_Graph) SET g._head = $manifest, g._format = $format",
            manifest=manifest.model_dump_json(),
            format=manifest.format,
        )


def _is_transient(error: BaseException) -> bool:
    return isinstance(error, Neo4jError | DriverError) and error.is_retryable()


@contextmanager
def write_lock(graph: Graph, run: str) -> Iterator[WriteLock]:
    """Wait until no other run holds the write lock, then hold it.

    The lock is a node that is created and never committed. Under a uniqueness constraint, the next run that
    creates it must wait. Neo4j releases it as soon as the holder's connection closes, for whatever reason.
    """
    ensure_constraint(graph, "_Lock", "_name")
    with graph.session() as session:
        tx = session.begin_transaction(metadata={"gbsflow": run}, timeout=0)
        try:
            with _repeating(_HolderWatch(graph)):
                tx.run("CREATE (:_Lock {_name: 'write'})").consume()
            with _repeating(lambda: _send_heartbeat(tx)):
                token = secrets.token_hex(8)
                graph.rows("MERGE (g:_Graph) SET g._turn = $token", token=token)
                yield WriteLock(graph, token)
        finally:
            with suppress(Neo4jError, DriverError):
                tx.close()


def ensure_constraint(graph: Graph, label: str, key: str) -> None:
    if not graph.rows("SHOW CONSTRAINTS YIELD name WHERE name = $name", name=_constraint(label)):
        create_constraint(graph, label, key)


def _constraint(label: str) -> str:
    return f"gbsflow{label.lower()}"


def create_constraint(graph: Graph, label: str, key: str) -> None:
    name = _constraint(label)
    try:
        graph.rows(f"CREATE CONSTRAINT {name} IF NOT EXISTS FOR (n:{label}) REQUIRE n.{key} IS UNIQUE")
    except ClientError as error:
        if "AlreadyExists" not in (error.code or ""):
            raise


def _send_heartbeat(tx: Transaction) -> None:
    """Show that the holder is alive. Any read raises its count of page hits, which waiting runs can see.

    `tx.setMetaData` would not do: it can fail for as long as anyone's terminated transaction stays open.
    """
    tx.run("MATCH (g:_Graph) RETURN g._turn").consume()


class _HolderWatch:
    """Logs which run holds the lock, and terminates the holder's transaction if its heartbeat stops."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.holder: dict[str, Any] = {}
        self.since = time.monotonic()

    def __call__(self) -> None:
        # NEO4J_DATABASE may be an alias or unset, and transactions are listed under the real name.
        [database] = self.graph.rows("CALL db.info() YIELD name RETURN name")
        for holder in self.graph.rows(
            "SHOW TRANSACTIONS YIELD transactionId AS id, metaData AS data, pageHits, status, database "
            "WHERE data.gbsflow IS NOT NULL AND status = 'Running' AND database = $name "
            "RETURN id, data, pageHits",
            name=database["name"],
        ):
            if holder["id"] != self.holder.get("id"):
                log.info("Waiting for run %s, which is writing to this graph.", holder["data"]["gbsflow"])
            if holder != self.holder:
                self.holder, self.since = holder, time.monotonic()
            elif time.monotonic() - self.since > SILENT_SECONDS:
                self.graph.rows("TERMINATE TRANSACTIONS $id", id=holder["id"])


@contextmanager
def _repeating(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` at every heartbeat, in another thread, until the block ends."""
    done = threading.Event()

    def repeat() -> None:
        # A lost connection is the main thread's to report.
        with suppress(Neo4jError, DriverError):
            while not done.wait(BEAT_SECONDS):
                action()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
