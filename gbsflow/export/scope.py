"""Reads the nodes of the whole graph, of some domains or of some datasets, each with its outgoing arcs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from operator import itemgetter
from typing import Any, TypeAlias

from gbsflow.diff.compose import resolve_aliases
from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.graph.connection import Graph, escaped
from gbsflow.sql import Database, batches, listed
from gbsflow.state.claims import State, Version

Record: TypeAlias = tuple[int, list[str], dict[str, Any], list[list[Any]]]
"""A node's id, labels and properties, and for each arc: type, object's id, object's labels, properties."""

_NODES_AT_ONCE = 5000

# A row for each subject, because the driver spends far more on a row than on a list's item. Our ids are never
# negative, which leaves those numbers to the nodes that a user made.
_RETURN = """
    RETURN coalesce(n._id, -1 - id(n)), labels(n), properties(n), COLLECT {{
        MATCH (n)-[r]->(o{objects})
        RETURN [type(r), coalesce(o._id, -1 - id(o)), labels(o), properties(r)] }}"""

_CLAIMED = """
    CREATE TABLE claimed AS
    WITH drawn AS (
        SELECT coalesce(s.canonical, subject) AS id, type, coalesce(o.canonical, object) AS object, props
        FROM all_claimed_arcs
        LEFT JOIN all_aliases AS s ON s.alias = subject LEFT JOIN all_aliases AS o ON o.alias = object
        WHERE {chosen}),
    said AS (FROM all_claimed_nodes WHERE {chosen}),
    chained AS (
        SELECT id, 'follows', lag(id) OVER (PARTITION BY entity ORDER BY instant), '{{}}'
        FROM (SELECT DISTINCT id, entity, instant FROM said WHERE instant <> 0))
    SELECT id, type, object, digest(props) AS key FROM (FROM drawn UNION ALL FROM chained)
    UNION ALL
    SELECT id, NULL, NULL, NULL
    FROM (SELECT coalesce(canonical, id) AS id FROM said LEFT JOIN all_aliases ON alias = id
          UNION SELECT object FROM drawn)"""


@dataclass(frozen=True)
class Scope:
    """With neither domains nor datasets, the whole graph."""

    domains: Sequence[str] = ()
    datasets: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.domains and self.datasets:
            raise UsageError("Give domains or datasets, not both.")

    def versions(self, state: State) -> list[Version]:
        """The datasets whose schemas apply."""
        if not state:
            raise GbsflowError("The graph holds no dataset, so there is nothing to export. Ingest one first.")
        domains = {version.domain for version in state.values()}
        for what, given, known in (("domain", self.domains, domains), ("dataset", self.datasets, set(state))):
            if unknown := [name for name in given if name not in known]:
                raise UsageError(f'The graph holds no {what} "{unknown[0]}". {suggest(unknown[0], known)}')
        return [
            version
            for name, version in sorted(state.items())
            if name in (self.datasets or state) and version.domain in (self.domains or domains)
        ]


class Reader:
    """Needs the views `all_claimed_nodes` and so on, of every dataset in the graph."""

    def __init__(self, graph: Graph, db: Database, scope: Scope) -> None:
        self.graph, self._db, self._scope = graph, db, scope
        if scope.datasets:
            resolve_aliases(db, "all")
            db.execute(_CLAIMED.format(chosen=f"list_contains({listed(scope.datasets)}, dataset)"))

    def records(self, labels: Sequence[str] = ()) -> Iterator[Record]:
        """All the nodes in scope, or those that have one of these labels."""
        where = f"WHERE n{_any_of(labels)}" if labels else "WHERE NOT n:_Graph|_Claims"
        domains = _any_of(self._scope.domains)
        ending = where + _RETURN.format(objects=domains)
        if self._scope.datasets:
            return self._claimed(f"UNWIND $ids AS id MATCH (n:_Node {{_id: id}}) {ending}")
        return self.graph.stream(f"MATCH (n{domains}) {ending}")

    def _claimed(self, cypher: str) -> Iterator[Record]:
        rows = (
            row
            for batch in batches(self._db, "FROM claimed ORDER BY id", 50_000)
            for row in zip(*(column.to_pylist() for column in batch.columns), strict=True)
        )
        claims = ((node, {row[1:] for row in arcs}) for node, arcs in groupby(rows, itemgetter(0)))
        while claimed := dict(islice(claims, _NODES_AT_ONCE)):
            for node, labels, properties, arcs in self.graph.stream(cypher, ids=list(claimed)):
                ours = claimed[node]
                yield node, labels, properties, [a for a in arcs if (a[0], a[1], a[3].get("_key")) in ours]


def _any_of(labels: Sequence[str]) -> str:
    return ":" + "|".join(map(escaped, labels)) if labels else ""
