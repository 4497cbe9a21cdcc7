"""Checks the composed graph against the schemas, before any of it is written.

Each dataset's rows are valid alone, but their combination may not be. Two datasets, or two pieces of one,
can give a key different entities. A dataset can also drop or change a node that another one refers to.

Nodes and arcs are grouped by shape, and each shape is checked once. It is valid if any schema allows it.
"""

import json
from collections.abc import Iterator, Sequence

from gbsflow.claims.model import SOURCE_KEYS
from gbsflow.claims.summary import EXAMPLES, Finding
from gbsflow.common.sql import Database, load, scalar, split_labels
from gbsflow.gbs import Schema
from gbsflow.mapping.meaning import arc_problem, node_problems, owner
from gbsflow.reconcile.compose import ComposedGraph, select_lineages
from gbsflow.reconcile.describe import describe_arc, describe_node

_CYPHER_TYPES = {"VARCHAR": "STRING", "DOUBLE": "FLOAT", "BOOLEAN": "BOOLEAN"}
_LINEAGE = "join_labels(label_list(labels)[:list_position(label_list(labels), entity)])"
"""The labels of a composed node, without those of its domains."""


def find_added_violations(
    db: Database, schemas: Sequence[Schema], before: ComposedGraph, after: ComposedGraph
) -> list[Finding]:
    """Report the violations that `after` has and `before` does not, so that an old fault blocks no run.

    Reads: the tables of `before` and `after`, and those that `describe_node` reads.
    """
    _list_violations(db, schemas, after, "new_violations")
    if not scalar(db, "SELECT count(*) FROM new_violations"):
        return []
    _list_violations(db, schemas, before, "old_violations")
    kinds = db.execute(
        f"""
        SELECT kind, count(*), min((subject, name, object, message), {EXAMPLES})
        FROM new_violations ANTI JOIN old_violations USING (kind, subject, name, object)
        GROUP BY kind ORDER BY kind
        """
    ).fetchall()
    return [
        Finding(kind=kind, count=count, examples=[_describe(db, *example) for example in examples])
        for kind, count, examples in kinds
    ]


def _describe(db: Database, subject: int, name: str, object_: int, message: str) -> str:
    described = describe_arc(db, subject, name, object_) if object_ else describe_node(db, subject)
    return f"{described}: {message}"


def _list_violations(db: Database, schemas: Sequence[Schema], graph: ComposedGraph, table: str) -> None:
    """List a graph's violations in `table`. The `object` of a node's own violation is 0.

    Reads: the tables of `graph`. Makes: `table`.
    """
    db.execute(
        f"""
        CREATE OR REPLACE TABLE {table}
            (kind VARCHAR, subject BIGINT, name VARCHAR, object BIGINT, message VARCHAR);
        CREATE OR REPLACE TABLE node_kinds AS
        SELECT labels, entity, {_LINEAGE} AS lineage
        FROM (SELECT DISTINCT labels, entity FROM {graph.nodes});
        """
    )
    _check_attributes(db, schemas, graph, table)
    _check_mandatory_arcs(db, schemas, graph, table)
    _check_arcs(db, schemas, graph, table)


def _check_attributes(db: Database, schemas: Sequence[Schema], graph: ComposedGraph, table: str) -> None:
    """Reads: the nodes of `graph`, node_kinds. Changes: `table`."""
    shaped = f"""(
        SELECT id, lineage, json_structure(props)::VARCHAR AS shape
        FROM {graph.nodes} JOIN node_kinds USING (labels) WHERE instant IS NULL)"""
    problems = [
        (lineage, shape, *problem)
        for lineage, shape in db.execute(f"SELECT DISTINCT lineage, shape FROM {shaped}").fetchall()
        for problem in _attribute_problems(schemas, split_labels(lineage), shape)
    ]
    if problems:
        load(db, "problems", "lineage VARCHAR, shape VARCHAR, kind VARCHAR, message VARCHAR", problems)
        db.execute(
            f"INSERT INTO {table} "
            f"SELECT kind, id, message, 0, message FROM {shaped} JOIN problems USING (lineage, shape)"
        )


def _attribute_problems(
    schemas: Sequence[Schema], lineage: Sequence[str], shape: str
) -> Iterator[tuple[str, str]]:
    # DuckDB gives an object with no members the shape "JSON".
    members = {} if shape == '"JSON"' else json.loads(shape)
    types = {name: _CYPHER_TYPES.get(datatype, "INTEGER") for name, datatype in members.items()}
    yield from node_problems(schemas, lineage, types)
    allowed = {name for schema in schemas if (known := owner(schema, lineage)) for name in known.attributes}
    for name in sorted(types.keys() - allowed - {SOURCE_KEYS}):
        yield "unknown attribute", f'{lineage[-1]} has no attribute "{name}".'


def _check_mandatory_arcs(db: Database, schemas: Sequence[Schema], graph: ComposedGraph, table: str) -> None:
    """An attribute that is an arc is lost with the node at its end.

    Reads: the tables of `graph`, node_kinds. Changes: `table`.
    """
    needed = [
        (labels, name, f'{entity} must have "{name}", and the node that it referred to is gone.')
        for labels, entity, lineage in db.execute("FROM node_kinds").fetchall()
        for name in _mandatory_arcs(schemas, split_labels(lineage), split_labels(labels))
    ]
    load(db, "needed", "labels VARCHAR, name VARCHAR, message VARCHAR", needed)
    db.execute(
        f"""
        INSERT INTO {table} SELECT 'missing mandatory attribute', id, name, 0, message
        FROM (FROM {graph.nodes} JOIN needed USING (labels) WHERE instant IS NULL)
        SEMI JOIN {graph.claimed_arcs} AS claim ON claim.subject = id AND claim.type = name
        ANTI JOIN {graph.arcs} AS arc ON arc.subject = id AND arc.type = name
        """
    )


def _mandatory_arcs(schemas: Sequence[Schema], lineage: Sequence[str], labels: Sequence[str]) -> set[str]:
    """Name the attributes that are arcs and that a schema of one of the node's domains demands."""
    owners = filter(None, (owner(schema, lineage) for schema in schemas if schema.name in labels))
    return {a.name for known in owners for a in known.attributes.values() if a.mandatory and a.is_arc}


def _check_arcs(db: Database, schemas: Sequence[Schema], graph: ComposedGraph, table: str) -> None:
    """A graph that is composed only in part lacks some objects of its arcs, so their claims are read.

    Reads: the tables of `graph`, node_kinds. Changes: `table`.
    """
    db.execute(
        f"""
        CREATE OR REPLACE TABLE outer_claims AS
        SELECT id, labels, rank, id AS claimed_id FROM {graph.claimed_nodes}
        WHERE id IN (SELECT object FROM {graph.arcs} ANTI JOIN {graph.nodes} ON id = object);

        CREATE OR REPLACE TABLE arc_ends AS
        SELECT id, lineage, instant FROM {graph.nodes} JOIN node_kinds USING (labels)
        UNION ALL SELECT id, labels, NULL FROM ({select_lineages("outer_claims")});
        """
    )
    shaped = f"""(
        SELECT subject, type, object, s.lineage AS start, o.lineage AS finish
        FROM {graph.arcs} JOIN arc_ends AS s ON s.id = subject JOIN arc_ends AS o ON o.id = object
        WHERE s.instant IS NULL)"""
    problems = [
        (start, name, end, problem)
        for start, name, end in db.execute(f"SELECT DISTINCT start, type, finish FROM {shaped}").fetchall()
        if (problem := _arc_problem(schemas, split_labels(start), name, split_labels(end)))
    ]
    if problems:
        load(db, "problems", "start VARCHAR, type VARCHAR, finish VARCHAR, message VARCHAR", problems)
        db.execute(
            f"INSERT INTO {table} SELECT 'subject and object', subject, type, object, message "
            f"FROM {shaped} JOIN problems USING (start, type, finish)"
        )


def _arc_problem(
    schemas: Sequence[Schema], subject: Sequence[str], name: str, object_: Sequence[str]
) -> str | None:
    """The best explanation is that of a schema which knows the relationship."""
    knowing_first = sorted(schemas, key=lambda schema: name not in schema.relationships)
    problems = [arc_problem(schema, subject, name, object_) for schema in knowing_first]
    return problems[0] if all(problems) else None
