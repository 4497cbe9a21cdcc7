"""Measures how much of its dataset a run deletes."""

from gbsflow.claims.checksums import stored_checksums
from gbsflow.claims.model import ClaimsVersion
from gbsflow.claims.state_folder import StateFolder
from gbsflow.common.sql import Database, scalar


def deleted_beyond(
    db: Database, state_folder: StateFolder, last: ClaimsVersion, new: ClaimsVersion, share: float
) -> tuple[int, int] | None:
    """Return how many nodes and arcs the new run drops, and out of how many, if that exceeds `share`.

    The claims themselves are compared only if their checksums do not answer the question.

    Reads: last_nodes, last_arcs, nodes, arcs.
    """
    before, after = (stored_checksums(state_folder, version) for version in (last, new))
    deletable = f"SELECT coalesce(sum(deletable), 0) FROM ({before})"
    total = scalar(db, deletable)
    if scalar(db, f"{deletable} ANTI JOIN ({after}) USING (id, checksum)") <= total * share:
        return None
    gone = scalar(
        db,
        """SELECT (SELECT count(*) FROM last_nodes ANTI JOIN nodes USING (id) WHERE instant IS NULL)
                + (SELECT count(*) FROM last_arcs ANTI JOIN arcs USING (subject, type, object)
                   WHERE slot IS NULL)""",
    )
    return (gone, total) if gone > total * share else None
