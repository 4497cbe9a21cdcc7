"""Measures how much of its dataset a run deletes."""

from gbsflow.claims.checksums import stored_checksums
from gbsflow.claims.model import ClaimsVersion
from gbsflow.claims.state_folder import StateFolder
from gbsflow.common.sql import Database, scalar

_LINK_PLACES = "SELECT place FROM last_arcs WHERE json_exists(props, '$.matchedForm')"
"""The source positions of link rules, which all the nodes and arcs of one rule share."""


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
    # Format 1 kept a dataset's links among its own claims. They are now derived, so they are not lost.
    links = _LINK_PLACES if new.links and not last.links else "SELECT 0 WHERE false"
    gone = scalar(
        db,
        f"""SELECT (SELECT count(*) FROM last_nodes ANTI JOIN nodes USING (id)
                    WHERE instant IS NULL AND place NOT IN ({links}))
                 + (SELECT count(*) FROM last_arcs ANTI JOIN arcs USING (subject, type, object)
                    WHERE slot IS NULL AND place NOT IN ({links}))""",
    )
    return (gone, total) if gone > total * share else None
