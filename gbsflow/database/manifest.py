"""The manifest: the graph's record of which claims it holds, stored on its one `_Graph` node."""

import json

from pydantic import BaseModel, Field

from gbsflow.claims.model import FORMAT, State
from gbsflow.claims.state_folder import check_format
from gbsflow.database.connection import Graph


class GraphCounts(BaseModel):
    """Figures that show whether someone has deleted loaded nodes or arcs."""

    nodes: int = 0
    arcs: dict[str, int] = {}
    """The number of arcs of each type. It is compared only if `arc_checksums` is missing."""
    arc_checksums: dict[str, int] | None = None
    """For each type, a sum over the ends of its loaded arcs. The first release did not record it."""


class Pending(BaseModel):
    """A change that has begun. Until it is finished, the graph holds parts of both states."""

    run: str
    state: State


class Manifest(BaseModel, validate_by_name=True, serialize_by_alias=True):
    format: int = FORMAT
    applied: State = {}
    pending: Pending | None = None
    abandoned: list[State] = []
    """Changes that Neo4j refused after they had begun. The graph may still hold parts of them."""
    counts: GraphCounts = Field(
        default=GraphCounts(), validation_alias="census", serialization_alias="census"
    )
    strays: int = 0
    """How many loaded nodes and arcs have lost their claims. If any have, runs read the graph back."""

    @property
    def state(self) -> State:
        """The state of the graph once any pending change is finished."""
        return self.pending.state if self.pending else self.applied

    @property
    def is_stored(self) -> bool:
        """Whether it was read from the graph, and is not the default for a graph that has none."""
        return bool(self.model_fields_set)


def read_manifest(graph: Graph) -> Manifest:
    found = graph.rows("MATCH (g:_Graph) WHERE g._head IS NOT NULL RETURN g._head AS head")
    if not found:
        return Manifest()
    manifest = json.loads(found[0]["head"])
    check_format(manifest.get("format"), f"The graph at {graph.address.uri}")
    return Manifest.model_validate(manifest)
