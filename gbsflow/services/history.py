"""Which datasets there are, and which runs there have been."""

import os
from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from gbsflow.claims.model import stale_on
from gbsflow.claims.state_folder import Store
from gbsflow.claims.summary import Summary
from gbsflow.database.server import PrivateServer
from gbsflow.database.server.location import named_address
from gbsflow.mapping.dataset import built_in, find_mapping
from gbsflow.mapping.yaml_file import read_mapping
from gbsflow.pipeline.stages import graph_state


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


def datasets() -> list[DatasetStatus]:
    """The built-in datasets, and any others that the graph holds."""
    store = Store()
    # A private server that is stopped still holds what it was last seen to.
    reachable = named_address(os.environ) or PrivateServer(store.home).running
    state = graph_state(store)[0] if reachable else store.last_seen()
    found = {
        name: DatasetStatus(
            name=name, built_in=True, description=read_mapping(find_mapping(name))[0].description
        )
        for name in built_in()
    }
    for name, version in state.items():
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


def runs(dataset: str | None = None) -> list[Summary]:
    """The runs that this state folder knows, newest first."""
    return [summary for summary in reversed(Store().runs()) if dataset in (None, summary.dataset)]
