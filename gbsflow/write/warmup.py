"""Has Neo4j plan a run's statements while the source is read. A server that is new to them takes seconds.

Each takes its values in the one map `$b`, since a plan for parameters of their own serves only their sizes.
The plans serve only transactions that have written nothing yet, so updates and deletions go apart.
"""

import threading
from contextlib import suppress

from gbsflow import server
from gbsflow.errors import GbsflowError
from gbsflow.graph import live, turn, vault
from gbsflow.graph.connection import connect
from gbsflow.write import statements


def plan_ahead(revising: bool) -> None:
    coming = [
        *turn.STATEMENTS,
        *vault.STATEMENTS,
        live.ANY_KEPT,
        statements.CREATE_ANY_NODES,
        statements.CREATE_ARCS,
        *(statements.REVISIONS if revising else []),
    ]
    address = server.address()

    def explain() -> None:
        # What is wrong with the server is the run's to report.
        with suppress(GbsflowError), connect(address) as graph:
            for cypher in coming:
                list(graph.stream(f"EXPLAIN {cypher}", b={}))

    threading.Thread(target=explain, daemon=True).start()
