"""Merges the rows that mention a node, and checks the merged node."""

from gbsflow.common.sql import Database, load, split_labels
from gbsflow.gbs import Entity, Schema
from gbsflow.mapping.meaning import owner
from gbsflow.stages.validate.votes import OR_VOTE


def merge_nodes(db: Database, node_rows: str) -> None:
    """Merge the rows of each node. Rows may complete each other, but must not disagree.

    Reads: the table `node_rows`.
    Makes: nodes, variants (the distinct rows), varied and varied_values (for nodes with several variants).
    """
    db.execute(
        f"""
        CREATE OR REPLACE TABLE variants AS
        SELECT id, labels, props, min(place) AS place FROM {node_rows} WHERE id IS NOT NULL GROUP BY ALL;

        CREATE OR REPLACE TABLE varied AS
        FROM variants WHERE id IN (SELECT id FROM variants GROUP BY id HAVING count(*) > 1);

        CREATE OR REPLACE TABLE varied_values AS
        SELECT varied.id, key, value::VARCHAR AS value, min(place) AS place
        FROM varied, json_each(props) GROUP BY ALL;

        CREATE OR REPLACE TABLE merged AS
        SELECT id, labels, '{{' || coalesce(members, '') || '}}' AS props, place
        FROM (SELECT id, arg_max(labels, (length(labels), labels)) AS labels, min(place) AS place
              FROM varied GROUP BY id)
        LEFT JOIN (SELECT id, string_agg(member(key, value), ',' ORDER BY key) AS members
                   FROM (SELECT id, key, min(value) AS value FROM varied_values GROUP BY ALL)
                   GROUP BY id) USING (id);

        CREATE OR REPLACE TABLE nodes AS
        SELECT id, entity_of(labels) AS entity, labels, props, NULL::BIGINT AS instant, place
        FROM (FROM variants ANTI JOIN merged USING (id) UNION ALL FROM merged);
        """
    )


def find_conflicts(db: Database, node_rows: str) -> None:
    """Report every row that disagrees with another about a node, since nothing tells which one is right.

    Reads: the table `node_rows`, varied, varied_values. Changes: violations.
    """
    db.execute(
        f"""
        INSERT INTO violations
        SELECT rows.place, 'conflicting values', NULL,
               key || ' is ' || quoted(own ->> '$') || ' here, but ' || quoted(other.value ->> '$') || ' at '
               || source_position(other.place) || ', which has the same key. Correct one, or add to the key.'
               || '{OR_VOTE}'
        FROM (SELECT *, CASE WHEN own = low.value THEN high ELSE low END AS other
              FROM (SELECT rows.place, key, low, high, (props -> pointer(key))::VARCHAR AS own
                    FROM {node_rows} AS rows
                    JOIN (SELECT id, key, min({{value: value, place: place}}) AS low,
                                 max({{value: value, place: place}}) AS high
                          FROM varied_values GROUP BY ALL HAVING count(*) > 1) USING (id))
              WHERE own IS NOT NULL) AS rows;

        INSERT INTO violations
        SELECT rows.place, 'conflicting entities', NULL,
               'this is a ' || entity_of(rows.labels) || ', but the same key is a '
               || entity_of(arg_min(other.labels, other.place)) || ' at '
               || source_position(min(other.place)) || '. Correct one, or add to the key.'
        FROM {node_rows} AS rows
        JOIN (SELECT id, labels, min(place) AS place FROM varied GROUP BY ALL) AS other USING (id)
        WHERE NOT is_a(rows.labels, other.labels)
          AND NOT is_a(other.labels, rows.labels)
        GROUP BY rows.place, rows.labels;
        """
    )


def find_missing_attributes(db: Database, schema: Schema, node_rows: str, arc_rows: str) -> None:
    """Report the nodes that lack a mandatory attribute.

    Any row may give the attribute, and so may an earlier piece of the source.

    Reads: the tables `node_rows` and `arc_rows`, nodes, earlier_nodes, mapping_violations.
    Changes: violations.
    """
    mandatory = [
        (labels, name, attribute.datatype in ("entity", "date"), f'{entity.name} must have "{name}".')
        for (labels,) in db.execute("SELECT DISTINCT labels FROM nodes").fetchall()
        if isinstance(entity := owner(schema, split_labels(labels)), Entity)
        for name, attribute in entity.attributes.items()
        if attribute.mandatory
    ]
    load(db, "mandatory", "labels VARCHAR, name VARCHAR, is_arc BOOLEAN, message VARCHAR", mandatory)
    db.execute(
        f"""
        INSERT INTO violations
        WITH needed AS (FROM nodes JOIN mandatory USING (labels) ANTI JOIN earlier_nodes USING (id)),
        lacking AS (
            SELECT id, message FROM needed WHERE NOT is_arc AND NOT json_exists(props, pointer(name))
            UNION ALL
            SELECT id, message FROM (FROM needed WHERE is_arc)
            ANTI JOIN {arc_rows} ON subject = id AND type = name)
        SELECT place, 'missing mandatory attribute', NULL, message
        FROM {node_rows} JOIN lacking USING (id)
        -- A value that could not be read has been reported as that.
        WHERE id NOT IN (SELECT id FROM {node_rows} SEMI JOIN mapping_violations USING (place)
                         WHERE id IS NOT NULL)
        """
    )
