"""Works out the writes from one state of the graph to another."""

from dataclasses import dataclass
from time import perf_counter

from gbsflow.claims.model import CORRECTIONS, State, sources
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.summary import Changes, Finding, Summary
from gbsflow.common import progress
from gbsflow.common.sql import Database, scalar
from gbsflow.database.connection import Graph
from gbsflow.database.context import Context
from gbsflow.database.integrity import add_checksums, arc_checksum
from gbsflow.database.readback import read_back
from gbsflow.database.write.baseline import Baseline
from gbsflow.errors import Refused
from gbsflow.reconcile.compose import ComposedGraph, compose, compose_both
from gbsflow.reconcile.conflicts import find_disagreements
from gbsflow.reconcile.derive import derive
from gbsflow.reconcile.diff import count_changes, plan_changes
from gbsflow.reconcile.ownership import add_partly_written, leave_out_copied_arcs
from gbsflow.reconcile.verify import find_added_violations


@dataclass(frozen=True)
class Plan:
    nodes: Changes
    arcs: Changes
    conflicts: list[Finding]
    violations: list[Finding]
    """The violations of the schemas that the change would add to the graph, if they were looked for."""
    arc_checksums: dict[str, int]
    """How much the change adds to the checksum of each type of arc."""
    seconds: float

    def add_to(self, summary: Summary) -> None:
        """Count the changes in a run's summary. If the plan has violations, raise `Refused` instead."""
        summary.conflicts = self.conflicts
        summary.stages["diff"] = summary.stages.get("diff", 0) + self.seconds
        if self.violations:
            summary.violations += self.violations
            advice = (
                "Each row is valid alone, but not together with the data that the graph already holds, so "
                "nothing was written. Correct one of the sources, give the nodes different keys, or first "
                "remove the dataset that is out of date."
            )
            raise Refused("\n".join(map(str, [*self.violations, *self.conflicts, advice])), summary)
        summary.nodes += self.nodes
        summary.arcs += self.arcs


def plan(
    db: Database,
    state_folder: StateFolder,
    baseline: Baseline,
    new: State,
    graph: Graph | None = None,
    *,
    verify: bool = False,
    strays: bool = False,
) -> Plan:
    """Plan the change from a baseline to a new state. Unless the baseline is trusted, `graph` is read back.

    With `verify`, the new graph is checked against the schemas. With `strays`, the plan also deletes the
    nodes and arcs that gbsflow wrote but no dataset asserts.

    Makes: node_changes, arc_changes, and the tables of `read_back` and `compose_both`.
    """
    started, old, trusted = perf_counter(), baseline.state, baseline.trusted
    with progress.step("Comparing" if trusted else "Reading the graph back"):
        read_back(db, graph, everything=not trusted)
        has_kept = scalar(db, "SELECT EXISTS (FROM live_nodes) OR EXISTS (FROM live_arcs)")
        before, after = compose_both(db, state_folder, old, new, whole=has_kept or not trusted)
        # The first load of the only dataset combines nothing, unless it merges nodes.
        combines = old or len(new) > 1 or scalar(db, "SELECT count(*) FROM new_aliases")
        violations = []
        if verify and combines:
            schemas = [state_folder.schema(version.run) for version in sources(new).values()]
            violations = find_added_violations(db, schemas, before, after)
        checksums = add_checksums(_arc_checksums(db, after, 1), _arc_checksums(db, before, -1))
        if not trusted:
            _find_own_data(db, state_folder, baseline, new, before, after)
        changes = plan_changes(db, before, after, trusted, strays)
    # A change of rules, a removal or an audit concerns every dataset.
    given = {name: each for name, each in new.items() if each.is_source or name == CORRECTIONS}
    changed = {name: version for name, version in given.items() if old.get(name) != version}
    concerned = None if any(each.identity or each.links for each in changed.values()) else list(changed)
    conflicts = find_disagreements(db, "new", concerned) if len(new) > 1 else []
    return Plan(*count_changes(db, changes), conflicts, violations, checksums, perf_counter() - started)


def _find_own_data(
    db: Database,
    state_folder: StateFolder,
    baseline: Baseline,
    new: State,
    before: ComposedGraph,
    after: ComposedGraph,
) -> None:
    """Tell the data that gbsflow wrote from a user's, in a graph that was read back.

    Changes: live_arcs, the tables of `before`.
    """
    if given_up := [state for state in baseline.partial if state not in (new, baseline.state)]:
        partial = [compose(db, state_folder, f"partial{n}", state) for n, state in enumerate(given_up)]
        add_partly_written(db, before, partial)
    if not baseline.has_lost_claims:
        leave_out_copied_arcs(db, [before, after] if new in baseline.partial else [before])


def _arc_checksums(db: Database, graph: ComposedGraph, sign: int) -> dict[str, int]:
    query = f"SELECT type, {sign} * {arc_checksum('subject', 'object')} FROM {graph.arcs} GROUP BY type"
    return dict(db.execute(query).fetchall())


def with_derived_claims(context: Context, old: State, new: State, summary: Summary) -> State:
    """Complete the state `new` with the links and the resolution that follow from it."""
    work = context.state_folder.work(summary.run)
    return derive(lambda: context.duckdb(work), context.state_folder, old, new, summary)
