"""Takes the graph from the state that it holds to another.

The manifest records a change as pending before its first write, and as applied after its last. A run that
finds a change pending, or data missing, reads the graph back and writes whatever is still to be written.

If Neo4j refuses a write for good, the change is abandoned and the graph is taken back to its earlier state.
The manifest lists abandoned changes until a later one succeeds, which removes whatever is left of them.
"""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace

from gbsflow.claims.deletions import list_additions, list_deletions
from gbsflow.claims.model import ClaimsVersion, State, replaced, stale_on
from gbsflow.claims.summary import Changes, Summary
from gbsflow.database import claims_backup, integrity
from gbsflow.database.context import Context
from gbsflow.database.lock import WriteLock, WriteRefused, create_constraint, write_lock
from gbsflow.database.manifest import GraphCounts, Manifest, Pending
from gbsflow.database.migrations import migrate
from gbsflow.database.write.apply import apply_plan
from gbsflow.database.write.baseline import Baseline, read_baseline
from gbsflow.database.write.batches import Sender
from gbsflow.database.write.planning import plan, with_derived_claims
from gbsflow.database.write.revise import mark_user_values
from gbsflow.errors import Refused
from gbsflow.reconcile.diff import count_strays

log = logging.getLogger(__name__)


@dataclass
class Writer:
    """Writes to the graph while holding the write lock."""

    lock: WriteLock
    context: Context
    summary: Summary
    baseline: Baseline
    arc_checksums: dict[str, int] | None
    """The checksums of the arcs in the graph, if the manifest has them."""

    @property
    def state(self) -> State:
        return self.baseline.state

    def replace(self, dataset: str, version: ClaimsVersion | None, verify: bool = False) -> None:
        """Give one dataset other claims, or none. With `verify`, refuse to add violations to the graph."""
        summary, current = self.summary, self.state.get(dataset)
        summary.before, summary.after = (each.run if each else None for each in (current, version))
        self.context.state_folder.save(summary)
        new = with_derived_claims(self.context, self.state, replaced(self.state, dataset, version), summary)
        if new != self.state or not self.baseline.trusted:
            self._move_or_refuse(new, verify=verify)
            with self.context.duckdb(self.context.state_folder.work(summary.run)) as db:
                summary.deleted = list_deletions(db, self.context.state_folder, current, new)
                summary.added = list_additions(db, self.context.state_folder, current, version)
        summary.warnings += [
            f"{name} builds on {dataset} and is now stale. Ingest it again."
            for name in new
            if dataset in stale_on(new, name)
        ]

    def repair(self) -> None:
        """Read the graph back, and make all loaded data equal to the claims. Data with none is deleted."""
        self.baseline = replace(self.baseline, trusted=False)
        self._move_or_refuse(self.state, strays=True)

    def finish_pending(self, pending: Pending) -> None:
        """Finish an earlier run's change. If Neo4j refuses it, the next change replaces it."""
        log.info("Run %s did not finish. Finishing it first.", pending.run)
        state = self.baseline.partial[-1]
        was_going_back = state == self.state and len(self.baseline.partial) > 1
        try:
            self._move_to(state)
        except WriteRefused as refusal:
            self.summary.warnings.append(f"Run {pending.run} cannot be finished, and is given up. {refusal}")
        else:
            if not was_going_back:
                self.context.state_folder.mark_finished(pending.run, by=self.summary.run)

    def adopt(self, imported: State) -> None:
        """Add the index, the backup and the manifest, which the offline importer cannot write."""
        with ThreadPoolExecutor(1) as meanwhile:
            indexed = meanwhile.submit(create_constraint, self.lock.graph, "_Node", "_id")
            claims_backup.save(self.lock, self.context.state_folder, imported)
            indexed.result()
        self._commit(imported, self.arc_checksums)

    def _move_or_refuse(self, new: State, verify: bool = False, strays: bool = False) -> None:
        try:
            self._move_to(new, verify, strays)
        except WriteRefused as refusal:
            raise Refused(
                f"{refusal}\n{self._go_back()} Running the same input again will not help: "
                "correct the source, or change the index, constraint or limit in Neo4j.",
                self.summary,
            ) from None

    def _go_back(self) -> str:
        """Remove the written part of a refused change, and say how that went."""
        try:
            if self.baseline.partial:
                self._move_to(self.state)
        except WriteRefused:
            return "The graph holds a part of this change until the next ingest, undo or remove replaces it."
        finally:
            self.summary.nodes, self.summary.arcs = Changes(), Changes()
        return "The graph is as it was before this run."

    def _move_to(self, new: State, verify: bool = False, strays: bool = False) -> None:
        lock, state_folder, summary, baseline = (
            self.lock,
            self.context.state_folder,
            self.summary,
            self.baseline,
        )
        with self.context.duckdb(state_folder.work(summary.run)) as db:
            with ThreadPoolExecutor(1) as meanwhile:
                backed_up = meanwhile.submit(claims_backup.save, lock, state_folder, new)
                planned = plan(db, state_folder, baseline, new, lock.graph, verify=verify, strays=strays)
                backed_up.result()
            if planned.violations and not baseline.partial:
                claims_backup.discard_others(lock, self.state)
            before = summary.nodes, summary.arcs
            planned.add_to(summary)
            left = 0 if baseline.trusted or strays else count_strays(db)
            try:
                if not (new in baseline.partial or baseline.has_lost_claims):
                    mark_user_values(Sender(db, lock, lambda done: None))
                self._begin(new, left)
                apply_plan(db, lock, summary, state_folder.folder(summary.run))
            except WriteRefused:
                summary.nodes, summary.arcs = before
                raise
        known = self.arc_checksums if baseline.trusted else None
        self._commit(
            new, known if known is None else integrity.add_checksums(known, planned.arc_checksums), left
        )
        claims_backup.discard_others(lock, new)

    def _begin(self, new: State, strays: int) -> None:
        """Record a change as pending. From here on, the graph may hold any part of it."""
        abandoned = [state for state in self.baseline.partial if state != new]
        pending = Pending(run=self.summary.run, state=new)
        strays = strays or int(self.baseline.has_lost_claims)
        self.lock.save(Manifest(applied=self.state, pending=pending, abandoned=abandoned, strays=strays))
        self.baseline = replace(self.baseline, trusted=False, partial=[*abandoned, new])

    def _commit(self, new: State, arc_checksums: dict[str, int] | None, strays: int = 0) -> None:
        """Record a change as applied. Checksums that the plan could not give are read from the graph."""
        graph = self.lock.graph
        self.arc_checksums = integrity.scan_arcs(graph) if arc_checksums is None else arc_checksums
        counts = GraphCounts(nodes=integrity.count_nodes(graph), arc_checksums=self.arc_checksums)
        self.lock.save(Manifest(applied=new, counts=counts, strays=strays))
        self.baseline = Baseline(new, trusted=not strays, has_lost_claims=bool(strays))
        if strays:
            self.summary.warnings.append(
                f"{strays:,} nodes and arcs were written by gbsflow, but the record of their dataset "
                "is lost. Ingest that dataset again, or delete them with `gbsflow audit --repair`."
            )
        self.context.state_folder.record_state(new)


@contextmanager
def writing(context: Context, summary: Summary, imported: bool = False) -> Iterator[Writer]:
    """Take the write lock, and finish any pending change.

    If this run's own change was just `imported`, all its nodes and arcs are known to be there.
    """
    state_folder = context.state_folder
    with context.connect() as graph:
        # Taking the lock is itself a transaction, so the latest one is read first.
        transaction = None if imported else integrity.last_transaction(graph)
        with write_lock(graph, summary.run) as lock:
            manifest = migrate(lock)
            intact = integrity.is_intact(graph, manifest, state_folder, transaction)
            baseline = read_baseline(graph, state_folder, manifest, intact)
            checksums = manifest.counts.arc_checksums if manifest.is_stored else {}
            writer = Writer(lock, context, summary, baseline, checksums)
            if imported and manifest.pending and manifest.pending.run == summary.run:
                writer.adopt(manifest.state)
            elif manifest.pending:
                writer.finish_pending(manifest.pending)
            elif not baseline.trusted:
                summary.warnings.append(
                    "The graph did not hold what its records say, so it was read back in full."
                )
            yield writer
            if writer.baseline.trusted:
                integrity.record_intact(state_folder, integrity.last_transaction(graph))
    state_folder.prune(writer.state)
