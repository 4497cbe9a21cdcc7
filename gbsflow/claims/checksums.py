"""A checksum of all that a run claims about each node: its labels, properties, domains and outgoing arcs.

Two runs are compared by these, so that the claims which they share need not be read. They only save time:
a folder may lack them, and those of another release of DuckDB at worst make every node seem changed.
"""

from gbsflow.claims.model import CHECKSUMS, ClaimsVersion
from gbsflow.claims.state_folder import StateFolder
from gbsflow.common.sql import parquet


def checksums_of(nodes: str, arcs: str, domains: str | None) -> str:
    """A query for each `id`, its `checksum`, and how many of its claims are `deletable`.

    A changed value is not a deletion, so attributes and time nodes do not count as that.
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
    """The same query for sealed claims."""
    folder = state_folder.claims(version.run)
    if (folder / CHECKSUMS).exists():
        return f"FROM {parquet(folder / CHECKSUMS)}"
    nodes, arcs, domains = (parquet(folder / f"{table}.parquet") for table in ("nodes", "arcs", "domains"))
    return checksums_of(nodes, arcs, domains if version.domains else None)
