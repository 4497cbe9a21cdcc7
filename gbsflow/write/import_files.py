"""The planned nodes and arcs as files for Neo4j's offline importer."""

import csv
import json
import re
from pathlib import Path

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
    arguments = ["--id-type=actual", "--multiline-fields=true", "--bad-tolerance=0"]
    shapes = "SELECT {0}, json_group_structure(props::JSON) FROM (SELECT DISTINCT {0}, props FROM {1}) GROUP BY 1 ORDER BY 1"
    for number, (labels, shape) in enumerate(db.execute(shapes.format("labels", "node_changes")).fetchall()):
        names = ":".join(
            _plain(label) for label in dict.fromkeys([*labels.split(LINEAGE_SEPARATOR), "_Node"])
        )
        columns = {":ID": "handle", "_id:long": "id", "specialization": "entity"}
        rows = f"node_changes JOIN handles USING (id) WHERE labels = {literal(labels)}"
        path = _write(db, folder / f"nodes{number}.csv", columns, shape, rows, "handle")
        arguments.append(f"--nodes={names}={path}")
    if head:
        path = folder / "head.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            last = scalar(db, "SELECT count(*) FROM handles")
            csv.writer(file).writerows([[":ID", "_head"], [last, head.model_dump_json()]])
        arguments.append(f"--nodes=_Graph={path}")
    for number, (name, shape) in enumerate(db.execute(shapes.format("type", "arc_changes")).fetchall()):
        columns = {":START_ID": "s.handle", ":END_ID": "o.handle", "_key:long": "digest(props)"}
        rows = (
            "arc_changes JOIN handles AS s ON s.id = subject JOIN handles AS o ON o.id = object "
            f"WHERE type = {literal(name)}"
        )
        path = _write(db, folder / f"arcs{number}.csv", columns, shape, rows, "s.handle")
        arguments.append(f"--relationships={_plain(name)}={path}")
    return arguments


def _plain(name: str) -> str:
    if not _PLAIN.fullmatch(name):
        raise Unimportable(f'Neo4j\'s importer cannot take the name "{name}". Load with gbsflow ingest.')
    return name


def _write(db: Database, path: Path, columns: dict[str, str], shape: str, rows: str, order: str) -> Path:
    # DuckDB calls the shape "JSON" where it has none: objects with no members, or values of mixed types.
    types = {} if shape == '"JSON"' else json.loads(shape)
    if "JSON" in types.values():
        raise Unimportable("An attribute has values of two types. Load with gbsflow ingest.")
    pointers = listed("/" + _plain(name).replace("/", "~1") for name in types)
    for index, (name, kind) in enumerate(types.items(), 1):
        columns[f"{name}:{_TYPES.get(kind, 'long')}"] = f"json_extract_string(props, {pointers})[{index}]"
    selected = ", ".join(f'{sql} AS "{header}"' for header, sql in columns.items())
    if len({header.casefold() for header in columns}) < len(columns):
        raise Unimportable("Two attributes differ only in their case. Load with gbsflow ingest.")
    target = str(path).replace("'", "''")
    db.execute(f"COPY (SELECT {selected} FROM {rows} ORDER BY {order}) TO '{target}' (FORMAT csv, HEADER)")
    return path
