"""What is known about the graph's content before a change is planned."""

from dataclasses import dataclass, field

from gbsflow.claims.model import State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.database.claims_backup import restore_missing
from gbsflow.database.connection import Graph
from gbsflow.database.manifest import Manifest


@dataclass(frozen=True)
class Baseline:
    state: State
    """The last state that was written whole."""
    trusted: bool = True
    """Whether the graph holds exactly that state. If not, it is read back."""
    partial: list[State] = field(default_factory=list)
    """The states of changes that were begun and not finished. The graph may hold parts of each."""
    has_lost_claims: bool = False
    """Whether the graph may also hold loaded data whose claims are lost."""


def read_baseline(graph: Graph, state_folder: StateFolder, manifest: Manifest, intact: bool) -> Baseline:
    """Restore the claims that a manifest lists. A pending change is the last of the partial states."""
    listed = [manifest.applied, *manifest.abandoned, *([manifest.pending.state] if manifest.pending else [])]
    restored = [restore_missing(graph, state_folder, state) for state in listed]
    lost = restored != listed or bool(manifest.strays) or not (manifest.is_stored or intact)
    return Baseline(restored[0], intact and not lost, restored[1:], lost)
