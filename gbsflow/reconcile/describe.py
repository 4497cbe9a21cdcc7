"""Names a node or an arc of the composed graph in a message, with the source rows that assert it.

Both functions read old_claimed_*, new_claimed_*, old_aliases and new_aliases, which `compose_both` makes.
"""

from gbsflow.claims.model import CORRECTIONS, POSITION_BITS
from gbsflow.common.sql import Database, literal
from gbsflow.source import Origin

_SHOWN_ROWS = 3


def describe_node(db: Database, node: int) -> str:
    """Such as `Person "Ada" (letters.csv, line 2)`."""
    return _caption(db, node) + _positions(db, "nodes", f"id IN {_with_aliases(node)}")


def describe_arc(db: Database, subject: int, name: str, object_: int) -> str:
    """Such as `Letter "Rain" -hasAuthor-> Person "Ada" (letters.csv, line 2)`."""
    ends = f"subject IN {_with_aliases(subject)} AND object IN {_with_aliases(object_)}"
    positions = _positions(db, "arcs", f"{ends} AND type = {literal(name)}")
    return f"{_caption(db, subject)} -{name}-> {_caption(db, object_)}{positions}"


def _with_aliases(node: int) -> str:
    aliases = f"SELECT alias FROM (FROM old_aliases UNION FROM new_aliases) WHERE canonical = {node}"
    return f"(SELECT {node}::BIGINT UNION {aliases})"


def _caption(db: Database, node: int) -> str:
    for state in ("new", "old"):
        found = db.execute(
            f"SELECT entity || ' ' || quoted(caption(props)) FROM {state}_claimed_nodes "
            f"WHERE id = {node} ORDER BY dataset = {literal(CORRECTIONS)}, rank LIMIT 1"
        ).fetchone()
        if found:
            return str(found[0])
    return "a node that no dataset asserts"


def _positions(db: Database, table: str, condition: str) -> str:
    for state in ("new", "old"):
        rows = db.execute(
            f"""
            SELECT file, sheet, unit, place % {1 << POSITION_BITS}
            FROM (FROM {state}_claimed_{table} WHERE {condition}) AS claim
            JOIN {state}_claimed_origins AS origins
                 ON origins.dataset = claim.dataset AND origin = place >> {POSITION_BITS}
            ORDER BY claim.rank, place LIMIT {_SHOWN_ROWS}
            """
        ).fetchall()
        if rows:
            return f" ({'; '.join(Origin(*origin).at(position) for *origin, position in rows)})"
    return ""
