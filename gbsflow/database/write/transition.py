"""Takes the graph from the state that it holds to another.

The graph records a change as pending before its first write, and as applied after its last. A run that finds
a change pending, or data missing, reads the graph back and writes whatever is still to be written.
"""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from gbsflow.claims.model import ClaimsVersion, State, replaced, stale_on
from gbsflow.claims.summary import Summary
from gbsflow.common import progress
from gbsflow.common.sql import Database, scalar
from gbsflow.database import claims_backup
from gbsflow.database.context import Context
from gbsflow.database.lock import WriteLock, create_constraint, ensure_constraint, write_lock
from gbsflow.database.manifest import GraphCounts, Manifest, Pending, count_graph, is_intact, read_manifest
from gbsflow.database.write.batches import Sender
from gbsflow.database.write.create import create_arcs, create_nodes, find_ends
from gbsflow.database.write.planning import plan
from gbsflow.database.write.revise import AT_UPDATED_NODE, count_kept, revise_arcs, revise_nodes
from gbsflow.reconcile.diff import count_strays

log = logging.getLogger(__name__)


@dataclass
class Writer:
    """Writes to the graph while holding the write lock.

    If `trusted` is false, the graph may differ from `state`, and is read back first.
    """

    lock: WriteLock
    context: Context
    summary: Summary
    state: State
    trusted: bool

    def replace(self, dataset: str, version: ClaimsVersion | None) -> None:
        """Give one dataset other claims, or none."""
        summary, current = self.summary, self.state.get(dataset)
        summary.before, summary.after = (each.run if each else None for each in (current, version))
        self.context.state_folder.save(summary)
        new = replaced(self.state, dataset, version)
        if new != self.state or not self.trusted:
            self.move_to(new)
        summary.warnings += [
            f"{name} builds on {dataset} and is now stale. Ingest it again."
            for name in new
            if dataset in stale_on(new, name)
        ]

    def move_to(self, new: State, strays: bool = False) -> None:
        """Make the graph hold the state `new`. With `strays`, also delete loaded data that has no claims."""
        lock, state_folder, graph = self.lock, self.context.state_folder, self.lock.graph
        with (
            self.context.duckdb(state_folder.work(self.summary.run)) as db,
            ThreadPoolExecutor(1) as meanwhile,
        ):
            backed_up = meanwhile.submit(claims_backup.save, lock, state_folder, new)
            plan(db, state_folder, self.state, new, graph, self.trusted and not strays, strays).add_to(
                self.summary
            )
            backed_up.result()
            lock.save(Manifest(applied=self.state, pending=Pending(run=self.summary.run, state=new)))
            left = 0 if self.trusted or strays else count_strays(db)
            self._write(db)
        self._commit(new, count_graph(graph), left)
        claims_backup.discard_others(lock, new)

    def adopt(self, imported: State) -> None:
        """Add the index, the backup and the manifest, which the offline importer cannot write."""
        graph = self.lock.graph
        with ThreadPoolExecutor(1) as meanwhile:
            indexed = meanwhile.submit(create_constraint, graph, "_Node", "_id")
            claims_backup.save(self.lock, self.context.state_folder, imported)
            counts = count_graph(graph)
            indexed.result()
        self._commit(imported, counts)

    def _commit(self, new: State, counts: GraphCounts, strays: int = 0) -> None:
        self.lock.save(Manifest(applied=new, counts=counts, strays=strays))
        self.state, self.trusted = new, not strays
        if strays:
            self.summary.warnings.append(
                f"{strays:,} nodes and arcs were written by gbsflow, but the record of their dataset "
                "is lost. Ingest that dataset again, or delete them with `gbsflow audit --repair`."
            )
        self.context.state_folder.record_state(new)

    def _write(self, db: Database) -> None:
        total = scalar(db, "SELECT (SELECT count(*) FROM node_changes) + (SELECT count(*) FROM arc_changes)")
        with progress.step("Writing", total) as advance:
            sender = Sender(db, self.lock, advance)
            if scalar(db, "SELECT EXISTS (FROM old_nodes) OR EXISTS (FROM live_nodes)"):
                self._revise(sender)
            else:
                self._add(sender)

    def _add(self, sender: Sender) -> None:
        """Write a change that affects none of the nodes and arcs in the graph."""
        create_nodes(sender)
        # On a first load, Neo4j builds the index much faster afterwards than node by node.
        with ThreadPoolExecutor(1) as meanwhile:
            indexed = meanwhile.submit(ensure_constraint, self.lock.graph, "_Node", "_id")
            find_ends(sender)
            create_arcs(sender, after=indexed)
            indexed.result()

    def _revise(self, sender: Sender) -> None:
        ensure_constraint(self.lock.graph, "_Node", "_id")
        with sender.meanwhile(lambda other: revise_arcs(other, "deleted", f"NOT {AT_UPDATED_NODE}")):
            create_nodes(sender)
            revise_nodes(sender, "updated")
            find_ends(sender)
        revise_arcs(sender, "deleted", AT_UPDATED_NODE)
        revise_arcs(sender, "updated")
        create_arcs(sender)
        revise_nodes(sender, "deleted")
        if count := count_kept(sender):
            self.summary.notes["unclaimed nodes and arcs that stay, because a user added to them"] = count


@contextmanager
def writing(context: Context, summary: Summary, imported: bool = False) -> Iterator[Writer]:
    """Take the write lock, and finish any pending change.

    If this run's own change was just `imported`, all its nodes and arcs are known to be there.
    """
    state_folder = context.state_folder
    with context.connect() as graph, write_lock(graph, summary.run) as lock:
        manifest = read_manifest(graph)
        state = claims_backup.restore_missing(graph, state_folder, manifest.applied)
        trusted = state == manifest.applied and is_intact(graph, manifest)
        writer = Writer(lock, context, summary, state, trusted)
        if imported and manifest.pending and manifest.pending.run == summary.run:
            writer.adopt(manifest.state)
        elif manifest.pending:
            log.info("Run %s did not finish. Finishing it first.", manifest.pending.run)
            writer.move_to(claims_backup.restore_missing(graph, state_folder, manifest.pending.state))
            state_folder.mark_finished(manifest.pending.run, by=summary.run)
        elif not trusted:
            summary.warnings.append(
                "The graph did not hold what its records say, so it was read back in full."
            )
        yield writer
    state_folder.prune(writer.state)
