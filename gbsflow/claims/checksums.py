"""A checksum of everything that a run claims about each node: labels, properties, domains and outgoing arcs.

Two runs are compared by their checksums, so that the claims which they share need not be read. This only
saves time: a folder may lack them, and under another release of DuckDB every node at worst seems changed.
"""

from gbsflow.claims.model import CHECKSUMS, ClaimsVersion
from gbsflow.claims.state_folder import StateFolder
from gbsflow.common.sql import parquet


def checksums_of(nodes: str, arcs: str, domains: str | None) -> str:
    """Build a query for each node's `id`, its `checksum`, and how many of its claims are `deletable`.

    The arguments name the tables of claims. A changed value is not a deletion, so attributes and time nodes
    do not count as deletable.
    """
    claims = [
        f"SELECT id, hash(labels, props) AS part, instant IS NULL AS counts FROM {nodes}",
        f"SELECT subject, hash(type, object, props, slot), slot IS NULL FROM {arcs}",
        *([f"SELECT id, hash(names), false FROM {domains}"] if domains else []),
    ]
    return f"""
        SELECT id, (sum(part) & {(1 << 64) - 1})::UBIGINT AS checksum,
               sum(counts::INTEGER)::BIGINT AS deletable
        FROM ({" UNION ALL ".join(claims)}) GROUP BY id"""


def stored_checksums(state_folder: StateFolder, version: ClaimsVersion) -> str:
    """Build the query of `checksums_of` for claims that are stored in the state folder."""
    folder = state_folder.claims(version.run)
    if (folder / CHECKSUMS).exists():
        return f"FROM {parquet(folder / CHECKSUMS)}"
    nodes, arcs, domains = (parquet(folder / f"{table}.parquet") for table in ("nodes", "arcs", "domains"))
    return checksums_of(nodes, arcs, domains if version.domains else None)
