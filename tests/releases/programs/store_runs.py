"""Loads the demo and two runs of `letters.yaml` into a private server, and prints what was stored as JSON."""

import json
import subprocess
import sys
from unittest.mock import patch

import gbsflow

NODES = "MATCH (n:_Node) RETURN n._id AS id, labels(n) AS labels, n AS values ORDER BY id"
ARCS = """MATCH (s:_Node)-[r]->(o) RETURN s._id AS subject, type(r) AS type, o._id AS object, r AS values
          ORDER BY subject, type, object, r._key"""


def content():
    return {"nodes": gbsflow.query(NODES), "arcs": gbsflow.query(ARCS)}


stored = {"queries": {"nodes": NODES, "arcs": ARCS}}
try:
    # Java's start-up caches take a minute to build, and change nothing that is stored.
    with patch("gbsflow.server.private.cache_flags", return_value=[]):
        gbsflow.demo()
    stored["after the demo"] = content()
    stored["first run"] = gbsflow.ingest("letters.yaml", "first.csv").run
    stored["after the first run"] = content()
    stored["second run"] = gbsflow.ingest("letters.yaml", "second.csv", on_error="quarantine").run
    stored["after the second run"] = content()
    stored["runs"] = [summary.model_dump(mode="json") for summary in gbsflow.runs()]
finally:
    subprocess.run([sys.executable, "-m", "gbsflow", "db", "stop"], capture_output=True)
print(json.dumps(stored))
