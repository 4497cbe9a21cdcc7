"""Which datasets there are, and which runs there have been."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from gbsflow.claims.model import State, sources, stale_on
from gbsflow.claims.summary import Summary
from gbsflow.database.context import Context
from gbsflow.mapping.dataset import built_in, find_mapping
from gbsflow.mapping.yaml_file import read_mapping
from gbsflow.pipeline.stages import graph_state, recorded_state


class DatasetStatus(BaseModel):
    name: str
    status: Literal["not loaded", "loaded", "stale"] = "not loaded"
    description: str = ""
    built_in: bool = False
    run: str | None = None
    loaded: datetime | None = None
    nodes: int | None = None
    arcs: int | None = None
    stale_on: list[str] = []
    """The datasets that it builds on and that have changed since."""


def current_state(context: Context) -> State:
    """Read the graph's state. A private server that is stopped holds the state that it was last seen in."""
    reachable = not context.is_private or context.private_server.running
    return graph_state(context)[0] if reachable else recorded_state(context)


def datasets(context: Context) -> list[DatasetStatus]:
    """The built-in datasets, and any others that the graph holds."""
    state = current_state(context)
    found = {
        name: DatasetStatus(
            name=name, built_in=True, description=read_mapping(find_mapping(name))[0].description
        )
        for name in built_in()
    }
    for name, version in sources(state).items():
        status = found.setdefault(name, DatasetStatus(name=name))
        status.stale_on = stale_on(state, name)
        status.status = "stale" if status.stale_on else "loaded"
        status.run, status.loaded, status.nodes, status.arcs = (
            version.run,
            version.made,
            version.nodes,
            version.arcs,
        )
    return [found[name] for name in sorted(found)]


def runs(context: Context, dataset: str | None = None) -> list[Summary]:
    """The runs that this state folder knows, newest first."""
    return [
        summary for summary in reversed(context.state_folder.runs()) if dataset in (None, summary.dataset)
    ]
