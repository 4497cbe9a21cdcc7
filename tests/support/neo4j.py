"""A real Neo4j, as tests look at it."""

import json
from collections import Counter

from neo4j import GraphDatabase


class LiveGraph:
    def __init__(self, address):
        self.address = address
        self.driver = GraphDatabase.driver(
            address.uri,
            auth=(address.username, address.password),
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        )
        self.environment = {
            "NEO4J_URI": address.uri,
            "NEO4J_USERNAME": address.username,
            "NEO4J_PASSWORD": address.password,
        }

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.driver.close()

    def rows(self, cypher, **parameters):
        with self.driver.session() as session:
            return session.run(cypher, parameters).data()

    def empty(self):
        self.rows("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 20000 ROWS")
        self.rows("MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS OF 20000 ROWS")

    def dump(self):
        """Every node and arc, as counts of texts that are equal just when the graphs are."""
        nodes = self.rows(
            "MATCH (n) WHERE NOT n:_Graph|_Claims "
            "RETURN elementId(n) AS id, labels(n) AS labels, properties(n) AS values"
        )
        names = {node["id"]: _text([sorted(node["labels"]), node["values"]]) for node in nodes}
        arcs = self.rows(
            "MATCH (s)-[r]->(o) "
            "RETURN elementId(s) AS s, type(r) AS type, properties(r) AS values, elementId(o) AS o"
        )
        drawn = (f"{names[a['s']]} -{a['type']} {_text(a['values'])}-> {names[a['o']]}" for a in arcs)
        return Counter([*names.values(), *drawn])


def _text(value):
    return json.dumps(value, sort_keys=True, ensure_ascii=False, default=str)
