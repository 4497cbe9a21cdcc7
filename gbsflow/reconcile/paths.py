"""Follows a path such as `^hasAuthor/publishedIn` through the claims, for link and identity rules."""

from gbsflow.common.sql import listed, literal
from gbsflow.gbs import Schema


def select_path(start: str, included: str, path: str, schema: Schema, *, ends_at_node: bool) -> str:
    """Return a query for each `origin` among the nodes `start`, with each `value` at the end of a path.

    Only the arcs that meet the condition `included` are followed. If the path `ends_at_node`, the value is
    that node's caption. A time node's caption reads back as its date.

    Reads, when the query runs: known_nodes, known_arcs.
    """
    steps = path.split("/")
    value = "caption(props)" if ends_at_node else f"props ->> pointer({literal(steps.pop())})"
    reached = select_reached(start, included, "/".join(steps), schema)
    return f"""
        SELECT DISTINCT origin, {value} AS value
        FROM ({reached}) JOIN known_nodes USING (id) WHERE value IS NOT NULL"""


def select_reached(start: str, included: str, path: str, schema: Schema) -> str:
    """Return a query for each `origin` among the nodes `start`, with each `id` that a path reaches.

    Reads, when the query runs: known_arcs.
    """
    reached = f"SELECT DISTINCT id AS origin, id FROM ({start})"
    for step in filter(None, path.split("/")):
        reached = f"""
            SELECT DISTINCT origin, far AS id FROM ({reached}) JOIN ({_arcs(step, included, schema)})
            ON near = id"""
    return reached


def _arcs(step: str, included: str, schema: Schema) -> str:
    name, backwards = step.removeprefix("^"), step.startswith("^")
    types, symmetric = [name], False
    if found := schema.relationship(name):
        relationship, inverted = found
        backwards ^= inverted
        symmetric = relationship.symmetric
        types += [other.name for other in schema.relationships.values() if relationship.name in other.lineage]
    ends = [("object", "subject"), ("subject", "object")]
    wanted = f"{included} AND list_contains({listed(types)}, type)"
    return " UNION ALL ".join(
        f"SELECT {near} AS near, {far} AS far FROM known_arcs WHERE {wanted}"
        for near, far in (ends if symmetric else ends[:1] if backwards else ends[1:])
    )
