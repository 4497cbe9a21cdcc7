"""A connection to Neo4j whose failures are sentences."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from neo4j import READ_ACCESS, Driver, GraphDatabase, NotificationMinimumSeverity, Session
from neo4j.exceptions import (
    AuthError,
    ConfigurationError,
    DatabaseUnavailable,
    DriverError,
    Neo4jError,
    ServiceUnavailable,
    SessionExpired,
)

from gbsflow.common import settings
from gbsflow.database import server
from gbsflow.database.server import Address
from gbsflow.errors import GbsflowError

log = logging.getLogger(__name__)

_HALTED = re.compile("needs to be restarted|No space left|Could not (append|apply) (the )?transaction")


class _Halted(GbsflowError):
    """After a failed write, Neo4j answers nothing more until it is restarted."""


def _give_up(address: Address) -> _Halted:
    if address.private:
        # Killed: an orderly stop appends to a transaction that was cut, which leaves the log unreadable.
        server.PrivateServer(settings.home()).stop(patience=0)
    restart = "" if address.private else ", restart it"
    return _Halted(
        f"Neo4j at {address.uri} could not write, so its disk is probably full. Free some space{restart}, "
        "and run the command again: it finishes whatever was begun."
    )


@dataclass(frozen=True)
class Graph:
    driver: Driver
    address: Address

    def session(self, **options: Any) -> Session:
        return self.driver.session(database=self.address.database, **options)

    def rows(self, cypher: str, **parameters: Any) -> list[dict[str, Any]]:
        """Run a statement in a transaction of its own, again if the failure is transient."""
        with self.session() as session:
            return session.execute_write(lambda tx: [dict(record) for record in tx.run(cypher, parameters)])

    def stream(self, cypher: str, **parameters: Any) -> Iterator[tuple[Any, ...]]:
        with self.session(default_access_mode=READ_ACCESS, fetch_size=20_000) as session:
            yield from session.run(cypher, parameters)


class Bulk(dict[str, Any]):
    """A large map as a parameter. The driver spells out every parameter for its log, even one that is off."""

    def __repr__(self) -> str:
        return f"<{', '.join(self)}>"


def escaped(name: str) -> str:
    """A label, type or property name in Cypher, which reads \\u escapes even between backticks."""
    return "`" + name.replace("`", "``").replace("\\", "\\u005C") + "`"


def labelled(labels: Iterable[str]) -> str:
    return "".join(f":{escaped(label)}" for label in dict.fromkeys(labels))


@contextmanager
def connect(address: Address | None = None) -> Iterator[Graph]:
    """By default the server of NEO4J_URI, or else the private one."""
    # The driver warns of each failure, although it then retries or raises it.
    if not (driver_log := logging.getLogger("neo4j")).level:
        driver_log.setLevel(logging.CRITICAL)
    address = address or server.address()
    try:
        graph = _open(address)
    except _Halted:
        if not address.private:
            raise
        log.info("The private Neo4j server has halted, as it does when its disk is full. Restarting it.")
        graph = _open(address := server.address())
    with graph.driver:
        try:
            yield graph
        except (ServiceUnavailable, SessionExpired):
            raise GbsflowError(
                f"Neo4j at {address.uri} stopped answering; once it is back, run the command again to finish."
            ) from None
        except (Neo4jError, DriverError) as error:
            cause = str(error.message if isinstance(error, Neo4jError) else error).rstrip(".")
            if _HALTED.search(cause):
                raise _give_up(address) from None
            raise GbsflowError(
                f"Neo4j at {address.uri} failed: {cause}. See its log, then run the command again to finish."
            ) from None


def _open(address: Address) -> Graph:
    try:
        driver = GraphDatabase.driver(
            address.uri,
            auth=(address.username, address.password),
            connection_timeout=10,
            max_transaction_retry_time=15,
            notifications_min_severity=NotificationMinimumSeverity.OFF,
            telemetry_disabled=True,
        )
    except (ConfigurationError, ValueError):
        raise GbsflowError("NEO4J_URI is not an address such as bolt://localhost:7687.") from None
    try:
        with driver.session(database=address.database) as session:
            session.run("RETURN 1").consume()
    except (Neo4jError, DriverError, ValueError) as error:
        driver.close()
        raise _refusal(address, error) from None
    return Graph(driver, address)


def _refusal(address: Address, error: Exception) -> GbsflowError:
    if isinstance(error, AuthError):
        return GbsflowError(
            f'Neo4j at {address.uri} refused the user "{address.username}" with this password; '
            "check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if not isinstance(error, Neo4jError):
        return GbsflowError(
            f"No Neo4j answers at {address.uri}; start it, or correct NEO4J_URI, or unset that to use "
            "a private server."
        )
    if _HALTED.search(error.message or "") or (address.private and isinstance(error, DatabaseUnavailable)):
        return _give_up(address)
    return GbsflowError(f"Neo4j at {address.uri} refused the connection: {error.message}")
