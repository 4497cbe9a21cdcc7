"""The graph's own record of what it holds, on its one `_Graph` node."""

import json
from contextlib import suppress

from neo4j.exceptions import ClientError
from pydantic import BaseModel

from gbsflow.claims.model import FORMAT, State
from gbsflow.claims.state_folder import check_format
from gbsflow.database.connection import Graph


class Census(BaseModel):
    """Counts that Neo4j keeps anyway, and that show at no cost whether someone has deleted our data."""

    nodes: int = 0
    arcs: dict[str, int] = {}


class Pending(BaseModel):
    """A change that has begun. Until it is finished, the graph holds parts of both states."""

    run: str
    state: State


class Head(BaseModel):
    format: int = FORMAT
    applied: State = {}
    pending: Pending | None = None
    census: Census = Census()
    strays: int = 0
    """Nodes and arcs of ours whose claims are lost. While there are any, every run reads the graph back."""

    @property
    def state(self) -> State:
        """What the graph holds once any unfinished change is finished."""
        return self.pending.state if self.pending else self.applied


def read_head(graph: Graph) -> Head:
    found = graph.rows("MATCH (g:_Graph) WHERE g._head IS NOT NULL RETURN g._head AS head")
    if not found:
        return Head()
    head = json.loads(found[0]["head"])
    check_format(head.get("format"), f"The graph at {graph.address.uri}")
    return Head.model_validate(head)


def take_census(graph: Graph) -> Census:
    """Arcs go uncounted on a server that keeps its statistics to administrators."""
    census = Census(nodes=graph.rows("MATCH (:_Node) RETURN count(*) AS count")[0]["count"])
    with suppress(ClientError):
        [row] = graph.rows(
            "CALL db.stats.retrieve('GRAPH COUNTS') YIELD data RETURN data.relationships AS arcs"
        )
        census.arcs = {
            each["relationshipType"]: each["count"]
            for each in row["arcs"]
            if each.get("startLabel") == "_Node" and "relationshipType" in each
        }
    return census


def is_intact(graph: Graph, head: Head) -> bool:
    """Whether the graph can be taken to hold just what its head says."""
    if head.pending or head.strays:
        return False
    now = take_census(graph)
    lost = [name for name, count in head.census.arcs.items() if now.arcs.get(name, 0) < count]
    return now.nodes == head.census.nodes and not lost
