"""Opens stored claims as DuckDB views, and stores DuckDB tables as claims."""

from collections.abc import Iterable
from pathlib import Path

from gbsflow.claims.checksums import checksums_of
from gbsflow.claims.model import CHECKSUMS, CLAIMS, RESOLUTION, RESOLUTION_TABLES, ClaimsVersion, State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.common.sql import PARQUET, Database, literal, parquet, save, scalar


def open_claims(
    db: Database,
    prefix: str,
    state_folder: StateFolder,
    versions: Iterable[ClaimsVersion],
    labelled: bool = True,
) -> None:
    """Make the views PREFIX_nodes, PREFIX_arcs and so on.

    If `labelled`, each claim has its dataset, domain and rank. Where claims conflict, the lowest rank wins.
    """
    ranked = sorted(versions, key=lambda version: (-version.precedence, version.dataset))
    for table, columns in CLAIMS.items():
        db.execute(
            f"CREATE TABLE IF NOT EXISTS no_{table} "
            f"({columns}, dataset VARCHAR, domain VARCHAR, rank INTEGER)"
        )
        parts = [
            _labelled(state_folder.claims(version.run), table, version, rank)
            for rank, version in enumerate(ranked)
            if table != "domains" or version.domains
        ]
        union = " UNION ALL ".join(parts) or f"FROM no_{table}"
        wanted = "*" if labelled else "* EXCLUDE (dataset, domain, rank)"
        db.execute(f"CREATE OR REPLACE VIEW {prefix}_{table} AS SELECT {wanted} FROM ({union})")


def _labelled(folder: Path, table: str, version: ClaimsVersion, rank: int) -> str:
    claims, domain = f"{parquet(folder / f'{table}.parquet')} AS claim", literal(version.domain)
    if table == "nodes" and version.domains:
        claims += f" LEFT JOIN {parquet(folder / 'domains.parquet')} USING (id)"
        domain = f"coalesce(names, {domain})"
    added = f"{literal(version.dataset)} AS dataset, {domain} AS domain, {rank} AS rank"
    return f"SELECT claim.*, {added} FROM {claims}"


def save_claims(db: Database, folder: Path) -> None:
    """Write the tables that `CLAIMS` names into a claims folder, with their checksums."""
    folder.mkdir(exist_ok=True)
    queries = {folder / f"{table}.parquet": f"FROM {table}" for table in CLAIMS}
    queries[folder / CHECKSUMS] = checksums_of("nodes", "arcs", "domains")
    save(db, queries, f"{PARQUET}, COMPRESSION zstd, COMPRESSION_LEVEL 1")


def content(db: Database) -> str:
    """A digest of the claims in the tables nodes, arcs, same and domains."""
    parts = {
        "nodes": "id, labels, props",
        "arcs": "subject, type, object, props",
        "same": "alias, canonical",
        "domains": "id, names",
    }
    sums = (f"(SELECT coalesce(sum(hash({columns})), 0) FROM {table})" for table, columns in parts.items())
    return f"{scalar(db, 'SELECT ' + ' + '.join(sums)):x}"


def used_times(nodes: str, arcs: str) -> str:
    """Build a query for the time nodes that another node reaches, each with the first position that does."""
    return f"""
        WITH RECURSIVE times AS (SELECT id FROM {nodes} WHERE instant IS NOT NULL),
        dated AS MATERIALIZED (
            SELECT subject, object, place, subject IN (FROM times) AS inner_arc
            FROM {arcs} WHERE object IN (FROM times)),
        used(id, place) AS (
            SELECT object, min(place) FROM dated WHERE NOT inner_arc GROUP BY object
            UNION ALL
            SELECT object, min(used.place) FROM dated JOIN used ON subject = id GROUP BY object)
        SELECT id, min(place) AS place FROM used GROUP BY id"""


def open_resolution(db: Database, prefix: str, state_folder: StateFolder, state: State, *tables: str) -> None:
    """Make a view PREFIX_TABLE for each of these `RESOLUTION_TABLES`. It is empty if the state has none."""
    for table in tables:
        if RESOLUTION in state:
            rows = parquet(state_folder.claims(state[RESOLUTION].run) / f"{table}.parquet")
        else:
            db.execute(f"CREATE TABLE IF NOT EXISTS no_{table} ({RESOLUTION_TABLES[table]})")
            rows = f"no_{table}"
        db.execute(f"CREATE OR REPLACE VIEW {prefix}_{table} AS FROM {rows}")
