"""Writes the file of rejected rows, and finds the nodes and arcs that these rows name."""

import csv
from pathlib import Path

from gbsflow.claims.model import POSITION_BITS
from gbsflow.common.spreadsheet import as_text
from gbsflow.common.sql import Database, batches, literal, load, parquet
from gbsflow.stages.read.staged import Staged

_NAMED_BY_REJECTS = {
    "rejected_nodes": """
        SELECT DISTINCT id FROM node_rows SEMI JOIN rejected USING (place) WHERE id IS NOT NULL""",
    "rejected_arcs": "SELECT DISTINCT subject, type, object FROM arc_rows SEMI JOIN rejected USING (place)",
    "unidentified_rejects": """
        WITH mentions AS (
            SELECT place, id FROM node_rows SEMI JOIN rejected USING (place)
            UNION ALL SELECT place, coalesce(subject, object) FROM arc_rows SEMI JOIN rejected USING (place))
        SELECT DISTINCT md5(text) AS digest FROM rejected_text
        WHERE place NOT IN (SELECT place FROM mentions GROUP BY place HAVING count(id) = count(*))""",
}
"""The nodes and arcs that rejected rows name, and the digests of rows too broken to identify."""


def write_rejects(db: Database, staged: Staged, path: Path) -> None:
    """Write each rejected row as it was read, after its source position and its problems.

    Reads: rejected, violations, origins. Makes: rejected_rows, rejected_text.
    """
    _collect_rejects(db, staged)
    names = {key: name for table in staged.tables.values() for key, name in table.columns.items()}
    tables = {name for (name,) in db.execute("SELECT DISTINCT name FROM rejected_rows").fetchall()}
    keys = [*{key: 0 for t in staged.tables.values() if t.name in tables and t.files for key in t.columns}]
    present = {column for column, *_ in db.execute("DESCRIBE rejected_rows").fetchall()}
    keys = [key for key in keys if key in present]
    query = f"""
        SELECT file, sheet, unit, place % {1 << POSITION_BITS} AS position,
               problems, name, text, {", ".join(keys)}
        FROM (SELECT place, string_agg(DISTINCT coalesce(field || ': ', '') || message, chr(10)
                                       ORDER BY coalesce(field || ': ', '') || message) AS problems
              FROM violations GROUP BY place)
        JOIN rejected_rows USING (place) JOIN origins ON origin = place >> {POSITION_BITS}
        ORDER BY place, serial"""
    # The byte-order mark tells Excel that this is UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        header = ["_file", "_sheet", "_unit", "_position", "_problem", "_table", "_text"]
        writer.writerow(map(as_text, [*header, *(names[key] for key in keys)]))
        for batch in batches(db, query, 10_000):
            columns = (column.to_pylist() for column in batch.columns)
            writer.writerows(map(as_text, row) for row in zip(*columns, strict=True))


def identify_rejects(db: Database) -> None:
    """Find the nodes and arcs that rejected rows name, so that they are not deleted from the graph.

    Reads: node_rows, arc_rows, rejected, rejected_text.
    Makes: rejected_nodes, rejected_arcs, unidentified_rejects.
    """
    for name, query in _NAMED_BY_REJECTS.items():
        db.execute(f"CREATE TABLE {name} AS {query}")


def _collect_rejects(db: Database, staged: Staged) -> None:
    """Read the cells of the rejected rows from the staged files.

    Reads: rejected. Makes: rejected_rows, rejected_text.
    """
    unreadable = [(place, text or f"{staged.at(place)}: {why}") for place, why, text in staged.unreadable]
    load(db, "unreadable", "place BIGINT, text VARCHAR", unreadable)
    parts = ["SELECT *, NULL::VARCHAR AS name, 0 AS serial FROM unreadable"]
    parts += [
        f"SELECT *, {literal(table.name)} AS name FROM {parquet(*table.files)} "
        "SEMI JOIN rejected USING (place)"
        for table in staged.tables.values()
        if table.files
    ]
    db.execute(
        f"""
        CREATE TABLE rejected_rows AS {" UNION ALL BY NAME ".join(parts)};
        -- Digests of this text are stored, so its separators must not change.
        CREATE VIEW rejected_text AS
        SELECT place, string_agg(cells, chr(30) ORDER BY serial) AS text
        FROM (SELECT place, serial, concat_ws(chr(31), *COLUMNS('^(text|c[0-9]+)$')) AS cells
              FROM rejected_rows)
        GROUP BY place;
        """
    )
