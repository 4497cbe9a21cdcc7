"""The manifest: the graph's record of which claims it holds, stored on its one `_Graph` node."""

import json
from contextlib import suppress

from neo4j.exceptions import ClientError
from pydantic import BaseModel, Field

from gbsflow.claims.model import FORMAT, State
from gbsflow.claims.state_folder import check_format
from gbsflow.database.connection import Graph


class GraphCounts(BaseModel):
    """Counts that Neo4j keeps anyway. They show, at no cost, whether someone has deleted loaded data."""

    nodes: int = 0
    arcs: dict[str, int] = {}


class Pending(BaseModel):
    """A change that has begun. Until it is finished, the graph holds parts of both states."""

    run: str
    state: State


class Manifest(BaseModel, validate_by_name=True, serialize_by_alias=True):
    format: int = FORMAT
    applied: State = {}
    pending: Pending | None = None
    counts: GraphCounts = Field(
        default=GraphCounts(), validation_alias="census", serialization_alias="census"
    )
    strays: int = 0
    """How many loaded nodes and arcs have lost their claims. If any have, runs read the graph back."""

    @property
    def state(self) -> State:
        """The state of the graph once any pending change is finished."""
        return self.pending.state if self.pending else self.applied


def read_manifest(graph: Graph) -> Manifest:
    found = graph.rows("MATCH (g:_Graph) WHERE g._head IS NOT NULL RETURN g._head AS head")
    if not found:
        return Manifest()
    manifest = json.loads(found[0]["head"])
    check_format(manifest.get("format"), f"The graph at {graph.address.uri}")
    return Manifest.model_validate(manifest)


def count_graph(graph: Graph) -> GraphCounts:
    """Read the counts. Arcs go uncounted on a server that shows its statistics only to administrators."""
    counts = GraphCounts(nodes=graph.rows("MATCH (:_Node) RETURN count(*) AS count")[0]["count"])
    with suppress(ClientError):
        [row] = graph.rows(
            "CALL db.stats.retrieve('GRAPH COUNTS') YIELD data RETURN data.relationships AS arcs"
        )
        counts.arcs = {
            each["relationshipType"]: each["count"]
            for each in row["arcs"]
            if each.get("startLabel") == "_Node" and "relationshipType" in each
        }
    return counts


def is_intact(graph: Graph, manifest: Manifest) -> bool:
    """Whether the graph can be trusted to hold exactly the claims that its manifest lists."""
    if manifest.pending or manifest.strays:
        return False
    now = count_graph(graph)
    lost = [name for name, count in manifest.counts.arcs.items() if now.arcs.get(name, 0) < count]
    return now.nodes == manifest.counts.nodes and not lost
