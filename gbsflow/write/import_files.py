"""The planned nodes and arcs as files for Neo4j's offline importer."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

from gbsflow.errors import GbsflowError
from gbsflow.graph.head import Head
from gbsflow.server.importer import FILE_FORMAT
from gbsflow.sql import Database, listed, literal, save, scalar
from gbsflow.state.claims import LINEAGE_SEPARATOR
from gbsflow.write.handles import place_arcs

_TYPES = {"VARCHAR": "string", "DOUBLE": "double", "BOOLEAN": "boolean"}
_PLAIN = re.compile(r"[\w/.-]+")
_SMALLEST_BUFFER = 512 << 10

Columns: TypeAlias = set[tuple[str, str]]
"""Names, each with the importer's word for its datatype."""


class Unimportable(GbsflowError):
    """The importer's format cannot hold this data."""


def write_import_files(db: Database, folder: Path, head: Head | None = None) -> list[str]:
    """Write the files for an empty database, and give the arguments of `database import full`."""
    folder.mkdir(parents=True, exist_ok=True)
    db.execute(
        "CREATE OR REPLACE TABLE handles AS SELECT id, row_number() OVER (ORDER BY labels, id) - 1 AS handle "
        "FROM node_changes"
    )
    place_arcs(db)
    arguments = [*FILE_FORMAT, "--bad-tolerance=0", _buffer_size(db)]
    queries = {}
    for name, files in (("arcs", _arcs(db)), ("nodes", _nodes(db, head))):
        for number, (option, rows) in enumerate(files):
            path = folder / f"{name}{number}.csv"
            queries[path] = rows
            arguments.append(f"{option}={path}")
    save(db, queries, "FORMAT csv, HEADER")
    return arguments


def _buffer_size(db: Database) -> str:
    """The importer first samples a buffer of each file, so a small one is quicker. It must hold any row."""
    longest = max(
        scalar(db, f"SELECT max(strlen(props)) FROM {table}") or 0 for table in ("node_changes", "arc_values")
    )
    return f"--read-buffer-size={_SMALLEST_BUFFER + 4 * longest}"


def _nodes(db: Database, head: Head | None) -> Iterator[tuple[str, str]]:
    """The option and the query of each file."""
    for labels, columns in _columns(db, "node_changes", "labels").items():
        names = ":".join(map(_plain, dict.fromkeys([*labels.split(LINEAGE_SEPARATOR), "_Node"])))
        rows = (
            f'SELECT handle AS ":ID", id AS "_id:long", entity AS specialization, {_spread(columns)} '
            f"FROM node_changes JOIN handles USING (id) WHERE labels = {literal(labels)} ORDER BY handle"
        )
        yield f"--nodes={names}", rows
    if head:
        text = literal(head.model_dump_json())
        yield "--nodes=_Graph", f'SELECT count(*) AS ":ID", {text} AS _head FROM handles'


def _arcs(db: Database) -> Iterator[tuple[str, str]]:
    for names, columns in _sharing_files(_columns(db, "arc_values", "type")):
        chosen = f"list_contains({listed(map(_plain, names))}, type)"
        cells = f'SELECT value, type AS ":TYPE", key AS "_key:long", {_spread(columns)} FROM arc_values'
        rows = f"""
            SELECT subject AS ":START_ID", object AS ":END_ID", cells.* EXCLUDE (value)
            FROM placed_arcs JOIN ({cells} WHERE {chosen}) AS cells USING (value) ORDER BY subject"""
        yield "--relationships", rows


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
    """Those that each kind of node or arc needs for its `props`."""
    found: defaultdict[str, Columns] = defaultdict(set)
    for name, shape in db.execute(f"SELECT DISTINCT {kind}, json_structure(props) FROM {table}").fetchall():
        found[name].update((key, _TYPES.get(datatype, "long")) for key, datatype in _members(shape))
    return dict(sorted(found.items()))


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
