"""A connection to Neo4j whose failures are sentences."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from neo4j import READ_ACCESS, Driver, GraphDatabase, NotificationMinimumSeverity, Session
from neo4j.exceptions import (
    AuthError,
    ConfigurationError,
    DriverError,
    Neo4jError,
    ServiceUnavailable,
    SessionExpired,
)

from gbsflow import server
from gbsflow.errors import GbsflowError
from gbsflow.server import Address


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


def escaped(name: str) -> str:
    """A label, type or property name in Cypher, which reads \\u escapes even between backticks."""
    return "`" + name.replace("`", "``").replace("\\", "\\u005C") + "`"


def labelled(labels: Iterable[str]) -> str:
    return "".join(f":{escaped(label)}" for label in dict.fromkeys(labels))


@contextmanager
def connect() -> Iterator[Graph]:
    """The server of NEO4J_URI, or else the private one."""
    address = server.address()
    # The driver warns of each failure, although it then retries or raises it.
    if not (driver_log := logging.getLogger("neo4j")).level:
        driver_log.setLevel(logging.CRITICAL)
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
    with driver:
        try:
            with driver.session(database=address.database) as session:
                session.run("RETURN 1").consume()
        except AuthError:
            raise GbsflowError(
                f'Neo4j at {address.uri} refused the user "{address.username}" with this password; '
                "check NEO4J_USERNAME and NEO4J_PASSWORD."
            ) from None
        except Neo4jError as error:
            raise GbsflowError(f"Neo4j at {address.uri} refused the connection: {error.message}") from None
        except (DriverError, ValueError):
            raise GbsflowError(
                f"No Neo4j answers at {address.uri}; start it, or correct NEO4J_URI, or unset that to use "
                "a private server."
            ) from None
        try:
            yield Graph(driver, address)
        except (ServiceUnavailable, SessionExpired):
            raise GbsflowError(
                f"Neo4j at {address.uri} stopped answering; once it is back, run the command again to finish."
            ) from None
        except (Neo4jError, DriverError) as error:
            cause = error.message if isinstance(error, Neo4jError) else error
            raise GbsflowError(
                f"Neo4j at {address.uri} failed: {str(cause).rstrip('.')}. Check its free disk space and its "
                "log, then run the command again to finish."
            ) from None
