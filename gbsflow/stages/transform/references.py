"""Resolves a reference to a node: in the same row, by the source's own id, or in another dataset."""

from dataclasses import dataclass

from gbsflow.common.sql import literal
from gbsflow.mapping.model import Reference, as_value
from gbsflow.mapping.yaml_file import YamlPath
from gbsflow.stages.transform.keys import as_key, cleared
from gbsflow.stages.transform.query import Query
from gbsflow.stages.transform.rows import Rows
from gbsflow.stages.transform.values import Text, text_of


@dataclass(frozen=True)
class Target:
    """SQL expressions for the node that each row refers to."""

    id: str
    """The node's id. NULL although the row names one, if it dangles or its own row is invalid."""
    named: str
    """Whether the row names a node here."""
    column: str | None = None
    blank: str = "false"
    """Whether the cell that should name it is empty."""


def resolve(rows: Rows, query: Query, reference: Reference, yaml_path: YamlPath) -> Target:
    """Add the look-up of a reference to `query`.

    Reads, when the query runs: ids, built_on_nodes, or the mentions of the rules referred to.
    """
    if reference.entity is not None:
        return _find(rows, query, reference, reference.entity, yaml_path)
    if reference.id is not None:
        value = as_value(reference.id)
        text = text_of(rows, query, value, yaml_path)
        target = by_id(rows, query, reference, text.sql, text.column)
        cells = [f"{cell} IS NULL" for cell in rows.cells(value, yaml_path)]
        return Target(target.id, target.named, text.column, " OR ".join(cells) or "false")
    mentions = " UNION ALL ".join(f"FROM {rows.bench.mentions(rule)}" for rule in reference.node)
    found, node = query.look_up(f"({mentions})", {"serial": "serial"}, "serial", "id")
    return Target(node, f"{found} IS NOT NULL")


def by_id(rows: Rows, query: Query, reference: Reference, text: str, column: str | None) -> Target:
    """Add the look-up of a node by the source's own id to `query`.

    Reads, when the query runs: ids.
    """
    text = as_key(rows, query, Text(text, None, column)).sql
    ids = f"(SELECT source_id, id FROM ids WHERE rule IN ({', '.join(map(literal, reference.node))}))"
    found, node = query.look_up(ids, {"source_id": text}, "source_id", "id")
    if reference.absent == "skip":
        return Target(node, f"{found} IS NOT NULL", column)
    what = literal(f"there is no {' or '.join(reference.node)} with the id ")
    message = f"{what} || quoted({text}) || '. Correct the id, or add what it names.'"
    query.check(f"{text} IS NOT NULL AND {found} IS NULL", "dangling reference", column, message)
    return Target(node, f"{text} IS NOT NULL", column)


def _find(rows: Rows, query: Query, reference: Reference, entity: str, yaml_path: YamlPath) -> Target:
    """Add the look-up of another dataset's node by its attributes to `query`.

    Reads, when the query runs: built_on_nodes, graph_aliases.
    """
    texts = [text_of(rows, query, as_value(value), yaml_path) for value in reference.find.values()]
    column = ", ".join(text.column for text in texts if text.column) or None
    stored = [f"props ->> pointer({literal(name)})" for name in reference.find]
    if rows.may_have_invisibles():
        texts, stored = [as_key(rows, query, text) for text in texts], list(map(cleared, stored))
    keys = ", ".join(f"{value} AS k{index}" for index, value in enumerate(stored))
    candidates = (
        f"SELECT DISTINCT id, {keys} FROM built_on_nodes "
        f"WHERE list_contains(label_list(labels), {literal(entity)})"
    )
    if reference.several == "all":
        table = f"(SELECT *, 1 AS found FROM ({candidates}))"
    else:
        # The members of a merged node are one find. An arc to any of them ends at that node.
        table = f"""(
            SELECT candidate.* EXCLUDE (id), min(id) AS id, count(DISTINCT coalesce(canonical, id)) AS found
            FROM ({candidates}) AS candidate LEFT JOIN graph_aliases ON alias = id GROUP BY ALL)"""
    node, found = query.look_up(table, {f"k{i}": text.sql for i, text in enumerate(texts)}, "id", "found")
    asked = " AND ".join(f"{text.sql} IS NOT NULL" for text in texts)
    values = (
        f"{literal(name + ' ')} || quoted({t.sql})" for name, t in zip(reference.find, texts, strict=True)
    )
    sought = f"{literal(f' {entity} with ')} || concat_ws(' and ', {', '.join(values)})"
    several = f"'there is more than one' || {sought} || '. Find by more attributes, or set several: all.'"
    query.check(f"{found} > 1", "ambiguous reference", column, several)
    if reference.absent == "skip":
        return Target(node, f"{found} IS NOT NULL", column)
    absent = f"'the datasets that this one builds on have no' || {sought} || '.'"
    query.check(f"{asked} AND {found} IS NULL", "dangling reference", column, absent)
    return Target(node, f"({asked})", column)
