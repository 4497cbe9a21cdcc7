"""Checks each arc against the entities at its ends, and removes duplicates."""

from gbsflow.common.sql import Database, load, split_labels
from gbsflow.gbs import Schema
from gbsflow.mapping.meaning import arc_problem, is_attribute_arc
from gbsflow.stages.validate.votes import OR_VOTE

_ARC_CHECKS = """
    type VARCHAR, start_kind INTEGER, end_kind INTEGER,
    problem VARCHAR, slot VARCHAR, attribute BOOLEAN, irreflexive BOOLEAN"""


def gather_arcs(db: Database, schema: Schema, arc_rows: str) -> None:
    """Deduplicate the arcs, and report those that the schema forbids.

    Reads: the table `arc_rows`, nodes, time_nodes, built_on_nodes, earlier_nodes.
    Makes: arcs, ends (every node at which an arc may end). Changes: violations.
    """
    db.execute(
        f"""
        CREATE OR REPLACE TABLE ends AS
        SELECT id, labels FROM nodes UNION ALL SELECT id, labels FROM time_nodes
        UNION ALL
        SELECT id, arg_max(labels, length(labels))
        FROM (SELECT id, labels FROM built_on_nodes UNION ALL SELECT id, labels FROM earlier_nodes)
        ANTI JOIN nodes USING (id) ANTI JOIN time_nodes USING (id) GROUP BY id;

        CREATE OR REPLACE TABLE kinds AS
        SELECT labels, row_number() OVER ()::INTEGER AS kind FROM (SELECT DISTINCT labels FROM ends);
        CREATE OR REPLACE TABLE ends AS SELECT id, kind FROM ends JOIN kinds USING (labels);

        CREATE OR REPLACE TABLE arcs AS
        SELECT arc.*, s.kind AS start_kind, o.kind AS end_kind
        FROM (SELECT subject, type, object, props, NULL::VARCHAR AS slot, min(place) AS place
              FROM {arc_rows} GROUP BY ALL) AS arc
        JOIN ends AS s ON s.id = subject JOIN ends AS o ON o.id = object;
        """
    )
    lineages = {kind: split_labels(labels) for labels, kind in db.execute("FROM kinds").fetchall()}
    shapes = db.execute("SELECT DISTINCT type, start_kind, end_kind FROM arcs").fetchall()
    arc_checks = [(name, s, o, *_check_arc(schema, lineages[s], name, lineages[o])) for name, s, o in shapes]
    load(db, "arc_checks", _ARC_CHECKS, arc_checks)
    db.execute(
        f"""
        CREATE OR REPLACE VIEW checked_arcs AS
        FROM (SELECT * EXCLUDE (slot) FROM arcs) JOIN arc_checks USING (type, start_kind, end_kind);

        CREATE OR REPLACE TABLE faulty AS
        SELECT subject, type, object, 'subject and object' AS kind, problem AS message
        FROM checked_arcs WHERE problem IS NOT NULL
        UNION ALL
        SELECT subject, type, object, 'irreflexive relationship', type || ' cannot join a node to itself.'
        FROM checked_arcs WHERE irreflexive AND subject = object
        UNION ALL
        SELECT subject, type, object,
               CASE WHEN attribute THEN 'conflicting values' ELSE 'functional relationship' END,
               'a node has only one ' || slot || ', and '
               || source_position(CASE WHEN object = low.object THEN high.place ELSE low.place END)
               || ' gives this one another. Correct one, or add to the key.'
               || if(attribute, '{OR_VOTE}', '')
        FROM checked_arcs JOIN (
            SELECT subject, slot, min({{object: object, place: place}}) AS low,
                   max({{object: object, place: place}}) AS high
            FROM checked_arcs WHERE slot IS NOT NULL GROUP BY ALL HAVING min(object) <> max(object)
        ) USING (subject, slot);

        INSERT INTO violations
        SELECT DISTINCT place, kind, NULL, message
        FROM {arc_rows} JOIN faulty USING (subject, type, object);
        """
    )
    _assign_slots(db)


def _assign_slots(db: Database) -> None:
    """Set `slot` on the arcs of which a subject has only one.

    The table is changed in place: most arcs have no slot, and copying them takes time and memory.

    Reads: checked_arcs, arc_checks. Changes: arcs.
    """
    db.execute(
        """
        CREATE OR REPLACE TABLE slotted AS
        SELECT subject, type, object, props, slot, place FROM checked_arcs
        WHERE slot IS NOT NULL AND NOT attribute
        UNION ALL
        -- Two spellings of one date are one value.
        SELECT subject, type, object, min(props), slot, min(place) FROM checked_arcs
        WHERE attribute GROUP BY ALL;

        DELETE FROM arcs USING arc_checks AS its
        WHERE its.slot IS NOT NULL
          AND its.type = arcs.type AND its.start_kind = arcs.start_kind AND its.end_kind = arcs.end_kind;
        ALTER TABLE arcs DROP start_kind;
        ALTER TABLE arcs DROP end_kind;
        INSERT INTO arcs FROM slotted;
        DROP TABLE slotted;
        """
    )


def find_orphans(db: Database, arc_rows: str) -> None:
    """Report the rows with an arc to a node that only rejected rows make.

    Reads: the table `arc_rows`, ends. Changes: violations.
    """
    db.execute(
        f"""
        INSERT INTO violations
        SELECT DISTINCT place, 'depends on a rejected row', NULL,
               'one end of its ' || type || ' arc comes from a row that was rejected. Fix that row.'
        FROM {arc_rows} LEFT JOIN ends AS s ON s.id = subject LEFT JOIN ends AS o ON o.id = object
        WHERE s.id IS NULL OR o.id IS NULL
        """
    )


def _check_arc(
    schema: Schema, subject: list[str], name: str, object_: list[str]
) -> tuple[str | None, str | None, bool, bool]:
    """Return an arc's problem and slot, whether it is an attribute, and whether it is irreflexive."""
    if is_attribute_arc(schema, subject, name, object_):
        return None, name, True, False
    if problem := arc_problem(schema, subject, name, object_):
        return problem, None, False, False
    relationship = schema.relationships[name]
    slot = next((above for above in relationship.lineage if schema.relationships[above].functional), None)
    return None, slot, False, relationship.irreflexive
