"""Gives new arcs the handles of their ends. A handle is Neo4j's own id for a node, and needs no index."""

from gbsflow.common.sql import Database

NEW_ARCS = "(FROM arc_changes WHERE action = 'created')"


def place_arcs(db: Database) -> None:
    """Replace the ends of each new arc by handles, and its type and properties by a number.

    DuckDB's join order is switched off: it underestimates the arcs, and would hold three copies of them.

    Reads: arc_changes, handles. Makes: placed_arcs, arc_values.
    """
    db.execute(
        f"""
        CREATE OR REPLACE TABLE arc_values AS
        SELECT *, digest(props) AS key, row_number() OVER ()::INTEGER AS value
        FROM (SELECT DISTINCT type, props FROM {NEW_ARCS});

        SET disabled_optimizers = 'join_order, build_side_probe_side';
        CREATE OR REPLACE TABLE placed_arcs AS
        SELECT s.handle AS subject, o.handle AS object, value
        FROM {NEW_ARCS} JOIN arc_values USING (type, props)
        JOIN handles AS s ON s.id = subject JOIN handles AS o ON o.id = object;
        RESET disabled_optimizers;
        """
    )
