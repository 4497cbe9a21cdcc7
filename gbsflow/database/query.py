"""Runs a user's Cypher."""

import base64
import logging
import math
from collections.abc import Mapping
from typing import Any

from neo4j import READ_ACCESS, WRITE_ACCESS
from neo4j.exceptions import ClientError
from neo4j.graph import Node, Path, Relationship

from gbsflow.claims.model import FORMAT
from gbsflow.database.connection import Graph
from gbsflow.database.context import Context
from gbsflow.errors import GbsflowError

log = logging.getLogger(__name__)

__all__ = ["Node", "Path", "Relationship", "plain", "query", "records"]


def query(
    context: Context, cypher: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
) -> list[dict[str, Any]]:
    """Run a query, and return rows that JSON can hold. Neo4j refuses a write unless `write` is set."""
    with context.connect() as graph:
        if list(graph.stream("MATCH (g:_Graph) WHERE g._format < $format RETURN 1", format=FORMAT)):
            log.warning("This graph has an earlier release's format. `gbsflow audit` upgrades it.")
        return [
            {name: plain(value) for name, value in row.items()}
            for row in records(graph, cypher, parameters, write)
        ]


def records(
    graph: Graph, cypher: str, parameters: Mapping[str, Any] | None, write: bool
) -> list[dict[str, Any]]:
    """Run a query, and return its rows with the driver's own types."""
    with graph.session(default_access_mode=WRITE_ACCESS if write else READ_ACCESS) as session:
        try:
            return [dict(record) for record in session.run(cypher, dict(parameters or {}))]
        except ClientError as error:
            if (error.code or "").endswith("AccessMode"):
                raise GbsflowError("This query writes to the graph. Add --write to allow that.") from None
            raise GbsflowError(f"Neo4j refused the query: {error.message}") from None


def plain(value: Any) -> Any:
    """Convert a value from Neo4j to one that JSON can hold, without gbsflow's own properties."""
    match value:
        case Node() | Relationship():
            return {name: plain(item) for name, item in value.items() if not name.startswith("_")}
        case Path():
            steps = zip(value.relationships, value.nodes[1:], strict=True)
            return [
                plain(value.start_node),
                *(part for arc, node in steps for part in (arc.type, plain(node))),
            ]
        case dict():
            return {name: plain(item) for name, item in value.items()}
        case list():
            return [plain(item) for item in value]
        case bytes() | bytearray():
            return base64.b64encode(value).decode()
        case float() if not math.isfinite(value):
            return str(value)
        case None | bool() | int() | float() | str():
            return value
        case _:
            return value.iso_format() if hasattr(value, "iso_format") else str(value)
