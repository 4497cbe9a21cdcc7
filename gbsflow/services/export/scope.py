"""Reads the nodes of the whole graph, of some domains or of some datasets, each with its outgoing arcs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from operator import itemgetter
from typing import Any, TypeAlias

from gbsflow.claims.model import ClaimsVersion, State, sources
from gbsflow.common.sql import Database, batches, listed
from gbsflow.database.connection import Graph, escaped
from gbsflow.errors import GbsflowError, UsageError, suggest

Record: TypeAlias = tuple[int, list[str], dict[str, Any], list[list[Any]]]
"""A node's id, labels, properties and arcs. Arcs that differ only in their object come together: their type,
their objects' labels, their properties and their objects' ids."""

_NODES_AT_ONCE = 500

# The ids that gbsflow writes are never negative, so negative ids stand for nodes added by a user.
_RECORDS = """
    WITH n, COLLECT {{
        MATCH (n)-[r]->(o{objects})
        WITH type(r) AS type, labels(o) AS labels, properties(r) AS values,
             collect(coalesce(o._id, -1 - id(o))) AS objects
        RETURN [type, labels, values, objects] }} AS arcs
    RETURN collect([coalesce(n._id, -1 - id(n)), labels(n), properties(n), arcs]) AS records"""

_CLAIMED = """
    CREATE TABLE claimed AS
    WITH chosen_arcs AS (
        SELECT coalesce(s.canonical, subject) AS id, type, coalesce(o.canonical, object) AS object, props
        FROM all_claimed_arcs
        LEFT JOIN all_aliases AS s ON s.alias = subject LEFT JOIN all_aliases AS o ON o.alias = object
        WHERE {chosen}),
    chosen_nodes AS (FROM all_claimed_nodes WHERE {chosen}),
    chained AS (
        SELECT id, 'follows', lag(id) OVER (PARTITION BY entity ORDER BY instant), '{{}}'
        FROM (SELECT DISTINCT id, entity, instant FROM chosen_nodes WHERE instant <> 0))
    SELECT id, type, object, digest(props) AS key FROM (FROM chosen_arcs UNION ALL FROM chained)
    UNION ALL
    SELECT id, NULL, NULL, NULL
    FROM (SELECT coalesce(canonical, id) AS id FROM chosen_nodes LEFT JOIN all_aliases ON alias = id
          UNION SELECT object FROM chosen_arcs)"""


@dataclass(frozen=True)
class Scope:
    """With neither domains nor datasets, the whole graph."""

    domains: Sequence[str] = ()
    datasets: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.domains and self.datasets:
            raise UsageError("Give domains or datasets, not both.")

    def versions(self, state: State) -> list[ClaimsVersion]:
        """The datasets whose schemas apply."""
        if not (state := sources(state)):
            raise GbsflowError("The graph holds no dataset, so there is nothing to export. Ingest one first.")
        domains = domain_labels(state.values())
        for what, given, known in (("domain", self.domains, domains), ("dataset", self.datasets, set(state))):
            if unknown := [name for name in given if name not in known]:
                raise UsageError(f'The graph holds no {what} "{unknown[0]}". {suggest(unknown[0], known)}')
        return [
            version
            for name, version in sorted(state.items())
            if name in (self.datasets or state)
            and version.domain_labels.intersection(self.domains or domains)
        ]


def domain_labels(versions: Iterable[ClaimsVersion]) -> set[str]:
    return {label for version in versions for label in version.domain_labels}


class Reader:
    """Reads the nodes in scope from Neo4j. For a scope of datasets, their claims decide which these are.

    Reads: `all_claimed_nodes`, `all_claimed_arcs` and `all_aliases`.
    Makes: `claimed`, for a scope of datasets.
    """

    def __init__(self, graph: Graph, db: Database, scope: Scope) -> None:
        self.graph, self._db, self._scope = graph, db, scope
        if scope.datasets:
            db.execute(_CLAIMED.format(chosen=f"list_contains({listed(scope.datasets)}, dataset)"))

    def records(self, labels: Sequence[str] = ()) -> Iterator[Record]:
        """All the nodes in scope, or those that have one of these labels."""
        domains = _any_of(self._scope.domains)
        chosen = f"n{_any_of(labels)}" if labels else "NOT n:_Graph|_Claims"
        ending = f"WHERE {chosen} {_RECORDS.format(objects=domains)}"
        if self._scope.datasets:
            return self._read_claimed(f"UNWIND $ids AS id MATCH (n:_Node {{_id: id}}) {ending}")
        # Many nodes to a row, because the driver spends more on a row than on all that a node holds.
        rows = self.graph.stream(
            f"""MATCH (n{domains}) WHERE {chosen} WITH min(id(n)) AS first, max(id(n)) AS last
            WHERE first IS NOT NULL UNWIND range(first, last, $size) AS start
            CALL (start) {{
                UNWIND range(start, start + $size - 1) AS handle
                MATCH (n) WHERE id(n) = handle WITH n SKIP 0 MATCH (n{domains}) {ending} }}
            RETURN records""",
            size=_NODES_AT_ONCE,
        )
        return (each for (records,) in rows for each in records)

    def _read_claimed(self, cypher: str) -> Iterator[Record]:
        """Yield the nodes that the datasets claim, each with only the claimed arcs. Reads: `claimed`."""
        rows = (
            row
            for batch in batches(self._db, "FROM claimed ORDER BY id", 50_000)
            for row in zip(*(column.to_pylist() for column in batch.columns), strict=True)
        )
        claims = ((node, {row[1:] for row in arcs}) for node, arcs in groupby(rows, itemgetter(0)))
        while claimed := dict(islice(claims, _NODES_AT_ONCE)):
            [(records,)] = self.graph.stream(cypher, ids=list(claimed))
            for node, labels, properties, outgoing in records:
                claimed_arcs = claimed[node]
                for arcs in outgoing:
                    name, _, values, objects = arcs
                    arcs[-1] = [each for each in objects if (name, each, values.get("_key")) in claimed_arcs]
                yield node, labels, properties, [arcs for arcs in outgoing if arcs[-1]]


def _any_of(labels: Sequence[str]) -> str:
    return ":" + "|".join(map(escaped, labels)) if labels else ""
