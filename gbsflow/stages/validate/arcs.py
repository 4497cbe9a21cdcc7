"""Checks each arc against the entities at its ends, and keeps one of each."""

from gbsflow.common.sql import Database, load, split_labels
from gbsflow.gbs import Schema
from gbsflow.mapping.meaning import arc_problem, is_attribute_arc

_VERDICT = """
    type VARCHAR, start_kind INTEGER, end_kind INTEGER,
    problem VARCHAR, slot VARCHAR, attribute BOOLEAN, irreflexive BOOLEAN"""


def gather_arcs(db: Database, schema: Schema) -> None:
    """Make `arcs` from `sound_arc_rows` and `nodes`, and record the violations among them."""
    db.execute(
        """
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
        SELECT said.*, s.kind AS start_kind, o.kind AS end_kind
        FROM (SELECT subject, type, object, props, NULL::VARCHAR AS slot, min(place) AS place
              FROM sound_arc_rows GROUP BY ALL) AS said
        JOIN ends AS s ON s.id = subject JOIN ends AS o ON o.id = object;
        """
    )
    lineages = {kind: split_labels(labels) for labels, kind in db.execute("FROM kinds").fetchall()}
    shapes = db.execute("SELECT DISTINCT type, start_kind, end_kind FROM arcs").fetchall()
    verdicts = [(name, s, o, *_verdict(schema, lineages[s], name, lineages[o])) for name, s, o in shapes]
    load(db, "verdicts", _VERDICT, verdicts)
    db.execute(
        """
        CREATE OR REPLACE VIEW judged AS
        FROM (SELECT * EXCLUDE (slot) FROM arcs) JOIN verdicts USING (type, start_kind, end_kind);

        CREATE OR REPLACE TABLE faulty AS
        SELECT subject, type, object, 'subject and object' AS kind, problem AS message
        FROM judged WHERE problem IS NOT NULL
        UNION ALL
        SELECT subject, type, object, 'irreflexive relationship', type || ' cannot join a node to itself.'
        FROM judged WHERE irreflexive AND subject = object
        UNION ALL
        SELECT subject, type, object,
               CASE WHEN attribute THEN 'conflicting values' ELSE 'functional relationship' END,
               'a node has only one ' || slot || ', and '
               || placed(CASE WHEN object = low.object THEN high.place ELSE low.place END)
               || ' gives this one another. Correct one, or add to the key.'
        FROM judged JOIN (
            SELECT subject, slot, min({object: object, place: place}) AS low,
                   max({object: object, place: place}) AS high
            FROM judged WHERE slot IS NOT NULL GROUP BY ALL HAVING min(object) <> max(object)
        ) USING (subject, slot);

        INSERT INTO violations
        SELECT DISTINCT place, kind, NULL, message
        FROM sound_arc_rows JOIN faulty USING (subject, type, object);
        """
    )
    _give_slots(db)


def _give_slots(db: Database) -> None:
    """Finish `arcs` in place: most have no slot, and copying them all takes time and memory."""
    db.execute(
        """
        CREATE OR REPLACE TABLE slotted AS
        SELECT subject, type, object, props, slot, place FROM judged WHERE slot IS NOT NULL AND NOT attribute
        UNION ALL
        -- Two spellings of one date are one value.
        SELECT subject, type, object, min(props), slot, min(place) FROM judged WHERE attribute GROUP BY ALL;

        DELETE FROM arcs USING verdicts AS its
        WHERE its.slot IS NOT NULL
          AND its.type = arcs.type AND its.start_kind = arcs.start_kind AND its.end_kind = arcs.end_kind;
        ALTER TABLE arcs DROP start_kind;
        ALTER TABLE arcs DROP end_kind;
        INSERT INTO arcs FROM slotted;
        DROP TABLE slotted;
        """
    )


def find_orphans(db: Database) -> None:
    """Rows with an arc to a node that only rejected rows make."""
    db.execute(
        """
        INSERT INTO violations
        SELECT DISTINCT place, 'depends on a rejected row', NULL,
               'one end of its ' || type || ' arc comes from a row that was rejected. Mend that row.'
        FROM sound_arc_rows LEFT JOIN ends AS s ON s.id = subject LEFT JOIN ends AS o ON o.id = object
        WHERE s.id IS NULL OR o.id IS NULL
        """
    )


def _verdict(
    schema: Schema, subject: list[str], name: str, object_: list[str]
) -> tuple[str | None, str | None, bool, bool]:
    if is_attribute_arc(schema, subject, name, object_):
        return None, name, True, False
    if problem := arc_problem(schema, subject, name, object_):
        return problem, None, False, False
    relationship = schema.relationships[name]
    slot = next((above for above in relationship.lineage if schema.relationships[above].functional), None)
    return None, slot, False, relationship.irreflexive
