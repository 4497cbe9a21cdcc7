"""The planned nodes and arcs as files for Neo4j's offline importer."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

from gbsflow.common.sql import Database, listed, literal, save, scalar, split_labels
from gbsflow.database.manifest import Manifest
from gbsflow.database.server.importer import choose_reading_options
from gbsflow.database.write.handles import place_arcs
from gbsflow.errors import Unimportable

_TYPES = {"VARCHAR": "string", "DOUBLE": "double", "BOOLEAN": "boolean"}
_PLAIN = re.compile(r"[\w/.-]+")

Columns: TypeAlias = set[tuple[str, str]]
"""Names, each with the importer's word for its datatype."""


class _File(NamedTuple):
    option: str
    rows: str


def write_import_files(db: Database, folder: Path, manifest: Manifest | None = None) -> list[str]:
    """Write the files for an empty database, and return the arguments of `database import full`.

    Reads: node_changes, arc_changes. Makes: handles, placed_arcs, arc_values.
    """
    folder.mkdir(parents=True, exist_ok=True)
    db.execute(
        """
        CREATE OR REPLACE TABLE handles AS
        SELECT id, row_number() OVER (ORDER BY labels, id) - 1 AS handle FROM node_changes
        """
    )
    place_arcs(db)
    files = {
        folder / f"{name}{number}.csv": file
        for name, some in (("arcs", _arcs(db)), ("nodes", _nodes(db, manifest)))
        for number, file in enumerate(some)
    }
    save(db, {path: file.rows for path, file in files.items()}, "FORMAT csv, HEADER")
    options = choose_reading_options(_longest_row(db))
    return [*options, "--bad-tolerance=0", *(f"{file.option}={path}" for path, file in files.items())]


def _longest_row(db: Database) -> int:
    """More than the characters of any row's properties as CSV."""
    tables = "node_changes", "arc_values"
    return 4 * max(scalar(db, f"SELECT max(strlen(props)) FROM {table}") or 0 for table in tables)


def _nodes(db: Database, manifest: Manifest | None) -> Iterator[_File]:
    for labels, columns in _columns(db, "node_changes", "labels").items():
        names = ":".join(map(_plain, dict.fromkeys([*split_labels(labels), "_Node"])))
        rows = f"""
            SELECT handle AS ":ID", id AS "_id:long", entity AS specialization, {_spread(columns)}
            FROM node_changes JOIN handles USING (id)
            WHERE labels = {literal(labels)} ORDER BY handle"""
        yield _File(f"--nodes={names}", rows)
    if manifest:
        text = literal(manifest.model_dump_json())
        yield _File("--nodes=_Graph", f'SELECT count(*) AS ":ID", {text} AS _head FROM handles')


def _arcs(db: Database) -> Iterator[_File]:
    for names, columns in _sharing_files(_columns(db, "arc_values", "type")):
        chosen = f"list_contains({listed(map(_plain, names))}, type)"
        cells = f'SELECT value, type AS ":TYPE", key AS "_key:long", {_spread(columns)} FROM arc_values'
        rows = f"""
            SELECT subject AS ":START_ID", object AS ":END_ID", cells.* EXCLUDE (value)
            FROM placed_arcs JOIN ({cells} WHERE {chosen}) AS cells USING (value) ORDER BY subject"""
        yield _File("--relationships", rows)


def _sharing_files(kinds: dict[str, Columns]) -> list[tuple[list[str], Columns]]:
    """Each file costs the importer a tenth of a second, so kinds share one unless their columns clash."""
    files: list[tuple[list[str], Columns]] = []
    for name, columns in kinds.items():
        for names, shared in files:
            if not _clash(shared | columns):
                names.append(name)
                shared.update(columns)
                break
        else:
            files.append(([name], set(columns)))
    return files


def _columns(db: Database, table: str, kind: str) -> dict[str, Columns]:
    """The columns that each kind of node or arc needs for its `props`."""
    found: defaultdict[str, Columns] = defaultdict(set)
    shapes = f"SELECT DISTINCT {kind}, json_structure(props) FROM {table} ORDER BY ALL"
    for name, shape in db.execute(shapes).fetchall():
        found[name].update((key, _TYPES.get(datatype, "long")) for key, datatype in _members(shape))
    return dict(found)


def _members(shape: str) -> list[tuple[str, str]]:
    """DuckDB gives an object with no members the shape "JSON"."""
    return [] if shape == '"JSON"' else list(json.loads(shape).items())


def _clash(columns: Columns) -> bool:
    return len({key.casefold() for key, _ in columns}) < len(columns)


def _spread(columns: Columns) -> str:
    """SQL that spreads `props` over these columns."""
    if _clash(columns):
        raise Unimportable("Two attributes differ only in their case or type. Load with gbsflow ingest.")
    pointers = listed("/" + _plain(key).replace("/", "~1") for key, _ in sorted(columns))
    return ", ".join(
        f'json_extract_string(props, {pointers})[{index}] AS "{key}:{datatype}"'
        for index, (key, datatype) in enumerate(sorted(columns), 1)
    )


def _plain(name: str) -> str:
    if not _PLAIN.fullmatch(name):
        raise Unimportable(f'Neo4j\'s importer cannot take the name "{name}". Load with gbsflow ingest.')
    return name
