"""The connection to Neo4j. It turns the driver's failures into errors that say what to do."""

import logging
import os
import re
import ssl
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any

from neo4j import READ_ACCESS, Driver, GraphDatabase, NotificationMinimumSeverity, Session
from neo4j.api import BookmarkManager
from neo4j.exceptions import (
    AuthError,
    ClientError,
    ConfigurationError,
    DatabaseUnavailable,
    DriverError,
    Neo4jError,
    ServiceUnavailable,
    SessionExpired,
)

from gbsflow.database.server import Address, PrivateServer, named_address
from gbsflow.errors import GbsflowError
from gbsflow.settings import Settings

log = logging.getLogger(__name__)

_HALTED = re.compile("needs to be restarted|No space left|Could not (append|apply) (the )?transaction")


class _Halted(GbsflowError):
    """After a failed write, Neo4j answers nothing more until it is restarted."""


def has_halted(error: Neo4jError) -> bool:
    """Whether an error says that the server can write nothing more, as when its disk is full."""
    return bool(_HALTED.search(error.message or ""))


@dataclass(frozen=True)
class Graph:
    driver: Driver
    address: Address
    bookmarks: BookmarkManager = field(default_factory=GraphDatabase.bookmark_manager)

    def session(self, **options: Any) -> Session:
        """Open a session that sees all earlier writes through this object, even on a cluster's follower."""
        return self.driver.session(database=self.address.database, bookmark_manager=self.bookmarks, **options)

    def rows(self, cypher: str, **parameters: Any) -> list[dict[str, Any]]:
        """Run a statement in a transaction of its own, again if the failure is transient."""
        with self.session() as session:
            return session.execute_write(lambda tx: [dict(record) for record in tx.run(cypher, parameters)])

    def stream(self, cypher: str, **parameters: Any) -> Iterator[tuple[Any, ...]]:
        with self.session(default_access_mode=READ_ACCESS, fetch_size=20_000) as session:
            yield from session.run(cypher, parameters)


class Bulk(dict[str, Any]):
    """A large parameter with a short `repr`. The driver formats every parameter, even if its log is off."""

    def __repr__(self) -> str:
        return f"<{', '.join(self)}>"


def escaped(name: str) -> str:
    """Quote a label, type or property name for Cypher, which reads \\u escapes even between backticks."""
    return "`" + name.replace("`", "``").replace("\\", "\\u005C") + "`"


def labelled(labels: Iterable[str]) -> str:
    return "".join(f":{escaped(label)}" for label in dict.fromkeys(labels))


class Connection:
    """A project's one driver, for the server that its settings name or else for its private server.

    The driver is made on first use, and again if a private server comes back on another port.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._private_server = PrivateServer(settings)
        self._graph: Graph | None = None
        self._close_driver: Callable[[], object] = lambda: None
        self._opening = threading.Lock()

    @contextmanager
    def graph(self) -> Iterator[Graph]:
        """Give a graph that answers, and turn the driver's failures in the block into a `GbsflowError`."""
        with nullcontext() if named_address(self._settings) else self._private_server.in_use():
            try:
                graph = self._reach()
            except _Halted:
                if named_address(self._settings):
                    raise
                log.info("The private Neo4j server has halted, as it does on a full disk. Restarting it.")
                graph = self._reach()
            try:
                yield graph
            except (Neo4jError, DriverError) as error:
                raise self._failed(graph.address, error) from None

    def close(self) -> None:
        """Close the driver. The next use makes a new one."""
        self._graph = None
        self._close_driver()

    def _reach(self) -> Graph:
        address = named_address(self._settings) or self._private_server.start()
        with self._opening:
            if self._graph is None or self._graph.address != address:
                self.close()
                self._graph = Graph(_driver(address), address)
                self._close_driver = weakref.finalize(self, _close, self._graph.driver, os.getpid())
            # Earlier bookmarks are dropped, because an import may have replaced the database since.
            graph = Graph(self._graph.driver, address)
        try:
            # A write session goes to the leader, so its bookmark covers the writes of other processes too.
            with graph.session() as session:
                session.run("RETURN 1").consume()
        except (Neo4jError, DriverError, ValueError) as error:
            raise self._unreachable(address, error) from None
        return graph

    def _failed(self, address: Address, error: Neo4jError | DriverError) -> GbsflowError:
        """Explain a failure. Running the command again is advised only where that can help."""
        server = f"Neo4j at {address.uri}"
        if isinstance(error, ServiceUnavailable | SessionExpired):
            return GbsflowError(
                f"{server} stopped answering; once it is back, run the command again to finish."
            )
        cause = str(error.message if isinstance(error, Neo4jError) else error).rstrip(".")
        code = (error.code or "") if isinstance(error, Neo4jError) else ""
        if _HALTED.search(cause):
            return self._halted(address)
        if error.is_retryable() or code.endswith((".Terminated", ".LockClientStopped")):
            return GbsflowError(f"{server} failed: {cause}. Run the command again to finish.")
        if not isinstance(error, ClientError):
            return GbsflowError(f"{server} failed: {cause}. Its log has the details.")
        remedy = "That must be changed on the server first."
        if "ReadOnly" in code or "read-only" in cause or "read only" in cause:
            remedy = "Make the database writable, or name one that is."
        elif ".Security." in code:
            remedy = f'An administrator must give "{address.username}" the privileges in docs/server.md.'
        elif "TimedOut" in code:
            remedy = "Raise db.transaction.timeout on the server."
        return GbsflowError(f"{server} refused: {cause}. {remedy}")

    def _unreachable(self, address: Address, error: Exception) -> GbsflowError:
        if isinstance(error, AuthError) and address.private:
            return self._private_server.explain_login("refuses its password")
        if isinstance(error, AuthError):
            return GbsflowError(
                f'Neo4j at {address.uri} refused the user "{address.username}" with this password; '
                "check NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        if untrusted := _find_certificate_error(error):
            return GbsflowError(
                f"Neo4j at {address.uri} answers, but its certificate is not trusted "
                f"({untrusted.verify_message.rstrip('.')}). Use the host name that it names, and set "
                "SSL_CERT_FILE to its authority's certificate. To accept any certificate, write +ssc for +s "
                "in NEO4J_URI."
            )
        if not isinstance(error, Neo4jError):
            return GbsflowError(
                f"No Neo4j answers at {address.uri}; start it, or correct NEO4J_URI, or unset that to use "
                "a private server."
            )
        is_down = address.private and isinstance(error, DatabaseUnavailable)
        if is_down or _HALTED.search(error.message or ""):
            return self._halted(address)
        return GbsflowError(f"Neo4j at {address.uri} refused the connection: {error.message}")

    def _halted(self, address: Address) -> _Halted:
        """Kill a private server that has halted, and make the error that explains the halt."""
        if address.private:
            # An orderly stop would append to the cut transaction, which leaves the log unreadable.
            self._private_server.stop(grace_seconds=0)
        restart = "" if address.private else ", restart it"
        return _Halted(
            f"Neo4j at {address.uri} could not write, so its disk is probably full. Free some space"
            f"{restart}, and run the command again: it finishes whatever was begun."
        )


def _find_certificate_error(error: BaseException | None) -> ssl.SSLCertVerificationError | None:
    """Search an error's causes. The driver groups the failures of all the addresses that it tried."""
    if error is None or isinstance(error, ssl.SSLCertVerificationError):
        return error
    grouped = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
    causes = (*grouped, error.__cause__ or error.__context__)
    return next(filter(None, map(_find_certificate_error, causes)), None)


def _driver(address: Address) -> Driver:
    # The driver warns of each failure, although it then retries or raises it.
    if not (driver_log := logging.getLogger("neo4j")).level:
        driver_log.setLevel(logging.CRITICAL)
    try:
        return GraphDatabase.driver(
            address.uri,
            auth=(address.username, address.password),
            connection_timeout=10,
            max_transaction_retry_time=15,
            # The server may have been restarted since a pooled connection was last used.
            liveness_check_timeout=1,
            notifications_min_severity=NotificationMinimumSeverity.OFF,
            telemetry_disabled=True,
        )
    except (ConfigurationError, ValueError):
        raise GbsflowError("NEO4J_URI is not an address such as bolt://localhost:7687.") from None


def _close(driver: Driver, owner: int) -> None:
    """A forked process shares its parent's sockets, and must not end their sessions."""
    if os.getpid() == owner:
        driver.close()
