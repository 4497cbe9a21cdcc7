"""The arcs to be created, between handles: Neo4j's own ids for nodes, which it finds with no index."""

from gbsflow.sql import Database

NEW_ARCS = "(FROM arc_changes WHERE action = 'created')"


def place_arcs(db: Database) -> None:
    """From the table `handles`, make `placed_arcs`, and `arc_values` with each distinct set of properties."""
    db.execute(
        f"""
        CREATE OR REPLACE TABLE arc_values AS
        SELECT *, digest(props) AS key
        FROM (SELECT type, props, count(*) AS arcs FROM {NEW_ARCS} GROUP BY ALL);

        CREATE OR REPLACE VIEW placed_arcs AS
        SELECT s.handle AS subject, o.handle AS object, arc_values.*
        FROM {NEW_ARCS} JOIN arc_values USING (type, props)
        JOIN handles AS s ON s.id = subject JOIN handles AS o ON o.id = object;
        """
    )
