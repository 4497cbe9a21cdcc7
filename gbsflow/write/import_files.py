"""The planned nodes and arcs as files for Neo4j's offline importer."""

import csv
import json
import re
from collections import defaultdict
from pathlib import Path

from gbsflow.diff.changes import key_new_arcs
from gbsflow.errors import GbsflowError
from gbsflow.graph.head import Head
from gbsflow.sql import Database, listed, literal, scalar
from gbsflow.state.claims import LINEAGE_SEPARATOR

_TYPES = {"VARCHAR": "string", "DOUBLE": "double", "BOOLEAN": "boolean"}
_PLAIN = re.compile(r"[\w/.-]+")


class Unimportable(GbsflowError):
    """The importer's format cannot hold this data."""


def write_import_files(db: Database, folder: Path, head: Head | None = None) -> list[str]:
    """Write the files for an empty database, and give the arguments of `database import full`."""
    folder.mkdir(parents=True, exist_ok=True)
    db.execute(
        "CREATE OR REPLACE TABLE handles AS SELECT id, row_number() OVER (ORDER BY labels, id) - 1 AS handle "
        "FROM node_changes"
    )
    arguments = ["--id-type=actual", "--multiline-fields=true", "--bad-tolerance=0", *_nodes(db, folder)]
    if head:
        path = folder / "head.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            last = scalar(db, "SELECT count(*) FROM handles")
            csv.writer(file).writerows([[":ID", "_head"], [last, head.model_dump_json()]])
        arguments.append(f"--nodes=_Graph={path}")
    return [*arguments, *_arcs(db, folder)]


def _nodes(db: Database, folder: Path) -> list[str]:
    arguments = []
    for number, (labels, columns) in enumerate(_columns(db, "node_changes", "labels").items()):
        rows = (
            f'SELECT handle AS ":ID", id AS "_id:long", entity AS specialization, {columns} '
            f"FROM node_changes JOIN handles USING (id) WHERE labels = {literal(labels)} ORDER BY handle"
        )
        names = ":".join(map(_plain, dict.fromkeys([*labels.split(LINEAGE_SEPARATOR), "_Node"])))
        arguments.append(f"--nodes={names}={_write(db, rows, folder / f'nodes{number}.csv')}")
    return arguments


def _arcs(db: Database, folder: Path) -> list[str]:
    key_new_arcs(db)
    db.execute(
        """
        CREATE OR REPLACE TABLE placed_arcs AS SELECT type, s.handle AS subject, o.handle AS object, key
        FROM arc_changes JOIN arc_values USING (type, props)
        JOIN handles AS s ON s.id = subject JOIN handles AS o ON o.id = object
        """
    )
    arguments = []
    for number, (name, columns) in enumerate(_columns(db, "arc_values", "type").items()):
        rows = f"""
            SELECT subject AS ":START_ID", object AS ":END_ID", cells.* FROM placed_arcs
            JOIN (SELECT key AS "_key:long", {columns} FROM arc_values WHERE type = {literal(name)}) AS cells
            ON key = "_key:long" WHERE type = {literal(name)} ORDER BY subject"""
        arguments.append(f"--relationships={_plain(name)}={_write(db, rows, folder / f'arcs{number}.csv')}")
    return arguments


def _columns(db: Database, table: str, kind: str) -> dict[str, str]:
    """For each kind of node or arc, SQL that spreads `props` over typed columns."""
    types: defaultdict[str, set[tuple[str, str]]] = defaultdict(set)
    for name, shape in db.execute(f"SELECT DISTINCT {kind}, json_structure(props) FROM {table}").fetchall():
        types[name].update((key, _TYPES.get(found, "long")) for key, found in _members(shape))
    return {name: _spread(sorted(types[name])) for name in sorted(types)}


def _members(shape: str) -> list[tuple[str, str]]:
    """DuckDB gives an object with no members the shape "JSON"."""
    return [] if shape == '"JSON"' else list(json.loads(shape).items())


def _spread(types: list[tuple[str, str]]) -> str:
    if len({key.casefold() for key, _ in types}) < len(types):
        raise Unimportable("Two attributes differ only in their case or type. Load with gbsflow ingest.")
    pointers = listed("/" + _plain(key).replace("/", "~1") for key, _ in types)
    return ", ".join(
        f'json_extract_string(props, {pointers})[{index}] AS "{key}:{datatype}"'
        for index, (key, datatype) in enumerate(types, 1)
    )


def _plain(name: str) -> str:
    if not _PLAIN.fullmatch(name):
        raise Unimportable(f'Neo4j\'s importer cannot take the name "{name}". Load with gbsflow ingest.')
    return name


def _write(db: Database, rows: str, path: Path) -> Path:
    target = str(path).replace("'", "''")
    db.execute(f"COPY ({rows}) TO '{target}' (FORMAT csv, HEADER)")
    return path
