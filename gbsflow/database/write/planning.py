"""Works out the writes from one state of the graph to another."""

from dataclasses import dataclass
from time import perf_counter

from gbsflow.claims.model import State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.summary import Changes, Finding, Summary
from gbsflow.common import progress
from gbsflow.common.sql import Database, scalar
from gbsflow.database.connection import Graph
from gbsflow.database.readback import read_back
from gbsflow.reconcile.compose import compose_both
from gbsflow.reconcile.conflicts import find_disagreements
from gbsflow.reconcile.diff import count_changes, plan_changes


@dataclass(frozen=True)
class Plan:
    nodes: Changes
    arcs: Changes
    conflicts: list[Finding]
    seconds: float

    def add_to(self, summary: Summary) -> None:
        summary.nodes += self.nodes
        summary.arcs += self.arcs
        summary.conflicts = self.conflicts
        summary.stages["diff"] = summary.stages.get("diff", 0) + self.seconds


def plan(
    db: Database,
    state_folder: StateFolder,
    old: State,
    new: State,
    graph: Graph | None = None,
    trusted: bool = True,
    strays: bool = False,
) -> Plan:
    """Compare two states. Unless the graph is `trusted` to hold `old`, it is read back first.

    With `strays`, the plan also deletes the nodes and arcs that gbsflow wrote but no dataset asserts.

    Makes: node_changes, arc_changes, and the tables of `read_back` and `compose_both`.
    """
    started = perf_counter()
    with progress.step("Comparing" if trusted else "Reading the graph back"):
        read_back(db, graph, everything=not trusted)
        has_kept = scalar(db, "SELECT EXISTS (FROM live_nodes) OR EXISTS (FROM live_arcs)")
        before, after = compose_both(db, state_folder, old, new, whole=has_kept or not trusted)
        changes = plan_changes(db, before, after, trusted, strays)
    changed = [name for name in new if old.get(name) != new[name]]
    found = find_disagreements(db, after, changed or list(new)) if len(new) > 1 else []
    return Plan(*count_changes(db, changes), found, perf_counter() - started)
