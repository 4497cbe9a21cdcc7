"""Checks claims that have no inventory, by reading them all and comparing them with their version."""

from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from gbsflow.claims.model import CLAIMS, ClaimsVersion
from gbsflow.claims.tables import content
from gbsflow.common.sql import database, parquet, scalar
from gbsflow.gbs import Schema
from gbsflow.settings import DEFAULT_MEMORY

_SAME_HASH = "SELECT hash(1::BIGINT, 'the claims of a dataset') = 13326847212781639278"
"""Whether DuckDB hashes as its release 2.0 does. If it does not, the digest of the content proves nothing."""


def are_plausible(folder: Path, version: ClaimsVersion) -> bool:
    """Whether every table can be read, and the nodes and arcs have the counts and digest of the version."""
    with TemporaryDirectory() as scratch, database(Path(scratch), DEFAULT_MEMORY) as db:
        try:
            Schema.model_validate_json((folder / "schema.json").read_bytes())
            for table, columns in CLAIMS.items():
                if table == "domains" and not version.domains:
                    db.execute(f"CREATE TABLE domains ({columns})")
                    continue
                names = ", ".join(column.split()[0] for column in columns.split(", "))
                db.execute(f"CREATE VIEW {table} AS FROM {parquet(folder / f'{table}.parquet')}")
                scalar(db, f"SELECT sum(hash({names})) FROM {table}")
            counts = [scalar(db, f"SELECT count(*) FROM {table}") for table in ("nodes", "arcs")]
            has_same_content = not scalar(db, _SAME_HASH) or content(db) == version.content
        except (duckdb.Error, OSError, ValueError):
            return False
    return has_same_content and counts == [version.nodes, version.arcs]
