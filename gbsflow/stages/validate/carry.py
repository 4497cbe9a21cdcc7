"""Keeps claims of a dataset's last run when the new run cannot tell whether they are gone."""

import json
from pathlib import Path

from gbsflow.claims.model import POSITION_BITS
from gbsflow.claims.tables import used_times
from gbsflow.common.sql import Database, scalar

_NEVER_LOADED = "settled.json"
"""Digests of unidentifiable rejected rows that are known never to have loaded anything."""


def carry_all(db: Database) -> int:
    """Keep every claim of the last run that this run does not replace. Return their number.

    Reads: last_nodes, last_arcs, last_same, last_domains, last_origins.
    Changes: nodes, arcs, same, domains, origins.
    """
    return _carry(db, "SELECT id FROM last_nodes", "FROM last_arcs", "FROM last_same")


def carry_for_rejects(db: Database, last: Path | None, claims: Path) -> tuple[int, bool]:
    """Keep the claims that the rejected rows made in the last run.

    If a rejected row cannot be identified, every claim is kept. Return the number of nodes and arcs kept, and
    whether that was the case.

    Reads: rejected_nodes, rejected_arcs, unidentified_rejects, last_*.
    Changes: nodes, arcs, same, domains, origins.
    """
    unknown = {digest for (digest,) in db.execute("FROM unidentified_rejects").fetchall()}
    never_loaded = (
        set(json.loads((last / _NEVER_LOADED).read_bytes()))
        if last and (last / _NEVER_LOADED).exists()
        else set()
    )
    everything = bool(unknown - never_loaded)
    carried = carry_all(db) if everything else _carry_named(db)
    (claims / _NEVER_LOADED).write_text(
        json.dumps(sorted(unknown & never_loaded if carried and everything else unknown))
    )
    return carried, everything


def _carry_named(db: Database) -> int:
    """Keep the nodes and arcs that rejected rows name, and the claims on which they depend.

    Reads: rejected_nodes, rejected_arcs, last_*. Changes: nodes, arcs, same, domains, origins.
    """
    db.execute("CREATE TABLE lost AS FROM rejected_nodes ANTI JOIN nodes USING (id)")
    arcs = """
        FROM last_arcs WHERE subject IN (FROM lost) OR object IN (FROM lost)
                          OR (slot IS NOT NULL AND subject IN (FROM rejected_nodes))
        UNION FROM last_arcs SEMI JOIN rejected_arcs USING (subject, type, object)
        UNION FROM last_arcs SEMI JOIN (FROM rejected_arcs WHERE object IS NULL) USING (subject, type)
        UNION FROM last_arcs SEMI JOIN (FROM rejected_arcs WHERE subject IS NULL) USING (type, object)"""
    # What is kept stays valid: an arc needs its ends, a node its attributes, and both their reified nodes.
    db.execute(
        f"""
        CREATE TABLE named_arcs AS {arcs};
        CREATE TABLE needed AS
        WITH RECURSIVE needed(id) AS (
            (SELECT unnest([subject, object]) FROM named_arcs
             UNION SELECT s.subject FROM last_arcs AS s JOIN last_arcs AS o USING (subject)
                   JOIN last_nodes ON last_nodes.id = s.subject
                   JOIN named_arcs AS arc
                        ON (arc.subject, arc.type, arc.object) = (s.object, entity, o.object)
                   WHERE s.slot = 'subject' AND o.slot = 'object')
            UNION
            SELECT object FROM last_arcs JOIN needed ON subject = id
            WHERE slot IS NOT NULL AND subject NOT IN (SELECT id FROM nodes))
        FROM needed WHERE id NOT IN (SELECT id FROM nodes);
        """
    )
    return _carry(
        db,
        "FROM rejected_nodes UNION FROM needed",
        "FROM named_arcs UNION FROM last_arcs WHERE slot IS NOT NULL AND subject IN (FROM needed)",
        "FROM last_same WHERE alias IN (FROM lost)",
    )


def _carry(db: Database, ids: str, arcs: str, same: str) -> int:
    """Copy claims of the last run into this run, and return the number of nodes and arcs added.

    Reads: the queries `ids`, `arcs` and `same`, last_*. Changes: nodes, arcs, same, domains, origins.
    """
    size = "SELECT (SELECT count(*) FROM nodes) + (SELECT count(*) FROM arcs)"
    before = scalar(db, size)
    first = scalar(db, "SELECT coalesce(max(origin) + 1, 0) FROM origins")
    moved = f"place + ({first}::BIGINT << {POSITION_BITS})"
    db.execute(
        f"""
        CREATE TABLE carried AS FROM last_nodes WHERE id IN ({ids});

        UPDATE nodes SET props = completed.props FROM (
            SELECT id, '{{' || string_agg(member(key, value), ',' ORDER BY key) || '}}' AS props
            FROM (SELECT pair.id, key, value
                  FROM (SELECT id, json_merge_patch(carried.props, nodes.props) AS props
                        FROM nodes JOIN carried USING (id) WHERE nodes.props <> carried.props) AS pair,
                       json_each(props))
            GROUP BY id) AS completed
        WHERE nodes.id = completed.id;

        UPDATE nodes SET entity = carried.entity, labels = carried.labels FROM carried
        WHERE nodes.id = carried.id AND is_below(carried.labels, nodes.labels);

        INSERT INTO nodes
        SELECT id, entity, labels, props, instant, {moved} FROM carried ANTI JOIN nodes USING (id);

        INSERT INTO arcs SELECT subject, type, object, props, slot, {moved} FROM ({arcs})
        ANTI JOIN arcs USING (subject, type, object, props) ANTI JOIN arcs AS replacing USING (subject, slot);

        INSERT INTO same SELECT alias, canonical, {moved} FROM ({same}) ANTI JOIN same USING (alias);

        INSERT INTO domains FROM last_domains SEMI JOIN carried USING (id) ANTI JOIN domains USING (id);

        CREATE TABLE unused AS
        SELECT id FROM nodes ANTI JOIN ({used_times("nodes", "arcs")}) USING (id) WHERE instant IS NOT NULL;
        DELETE FROM nodes WHERE id IN (FROM unused);
        DELETE FROM domains WHERE id IN (FROM unused);
        DELETE FROM arcs WHERE subject IN (FROM unused);

        INSERT INTO origins SELECT origin + {first}, file, sheet, unit, run FROM last_origins
        WHERE origin + {first} IN (SELECT place >> {POSITION_BITS} FROM (
            SELECT place FROM nodes UNION ALL SELECT place FROM arcs UNION ALL SELECT place FROM same));
        """
    )
    return int(scalar(db, size) - before)
