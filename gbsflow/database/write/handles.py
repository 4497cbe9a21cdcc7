"""The arcs to be created, between handles: Neo4j's own ids for nodes, which it finds with no index."""

from gbsflow.common.sql import Database

NEW_ARCS = "(FROM arc_changes WHERE action = 'created')"


def place_arcs(db: Database) -> None:
    """From the table `handles`, make `placed_arcs`, and `arc_values` with each distinct set of properties.

    The joins stay as they are written: DuckDB would take the arcs for few, and hold them in memory thrice.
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
