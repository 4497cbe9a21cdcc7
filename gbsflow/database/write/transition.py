"""Takes the graph from the state that it holds to another.

The graph records a change as pending before its first write, and as applied after its last. A run that finds
a change pending, or data missing, reads the graph back and writes whatever is still to be written.
"""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from gbsflow.claims.model import State, Version, replaced, stale_on
from gbsflow.claims.state_folder import Store
from gbsflow.claims.summary import Summary
from gbsflow.common import progress
from gbsflow.common.sql import Database, database, scalar
from gbsflow.database import claims_backup as vault
from gbsflow.database.connection import connect
from gbsflow.database.lock import Turn, create_constraint, ensure_constraint, take_turn
from gbsflow.database.manifest import Census, Head, Pending, is_intact, read_head, take_census
from gbsflow.database.write.batches import Sender
from gbsflow.database.write.create import create_arcs, create_nodes, find_ends
from gbsflow.database.write.planning import plan
from gbsflow.database.write.revise import AT_UPDATED_NODE, revise_arcs, revise_nodes, settle_kept
from gbsflow.reconcile.diff import count_strays

log = logging.getLogger(__name__)


@dataclass
class Writer:
    """Holds the turn on a graph that is equal to `state`, unless it is not `trusted`."""

    turn: Turn
    store: Store
    summary: Summary
    state: State
    trusted: bool

    def replace(self, dataset: str, version: Version | None) -> None:
        """Give one dataset other claims, or none."""
        summary, current = self.summary, self.state.get(dataset)
        summary.before, summary.after = (each.run if each else None for each in (current, version))
        self.store.save(summary)
        new = replaced(self.state, dataset, version)
        if new != self.state or not self.trusted:
            self.move_to(new)
        summary.warnings += [
            f"{name} builds on {dataset} and is now stale. Ingest it again."
            for name in new
            if dataset in stale_on(new, name)
        ]

    def move_to(self, new: State, strays: bool = False) -> None:
        turn, store, graph = self.turn, self.store, self.turn.graph
        with database(store.work(self.summary.run)) as db, ThreadPoolExecutor(1) as meanwhile:
            deposited = meanwhile.submit(vault.deposit, turn, store, new)
            plan(db, store, self.state, new, graph, self.trusted and not strays, strays).add_to(self.summary)
            deposited.result()
            turn.save(Head(applied=self.state, pending=Pending(run=self.summary.run, state=new)))
            left = 0 if self.trusted or strays else count_strays(db)
            self._write(db)
        self._commit(new, take_census(graph), left)
        vault.discard_others(turn, new)

    def adopt(self, imported: State) -> None:
        """Add what the offline importer cannot write."""
        graph = self.turn.graph
        with ThreadPoolExecutor(1) as meanwhile:
            indexed = meanwhile.submit(create_constraint, graph, "_Node", "_id")
            vault.deposit(self.turn, self.store, imported)
            census = take_census(graph)
            indexed.result()
        self._commit(imported, census)

    def _commit(self, new: State, census: Census, strays: int = 0) -> None:
        self.turn.save(Head(applied=new, census=census, strays=strays))
        self.state, self.trusted = new, not strays
        if strays:
            self.summary.warnings.append(
                f"{strays:,} nodes and arcs were written by gbsflow, but the record of their dataset "
                "is lost. Ingest that dataset again, or delete them with `gbsflow audit --repair`."
            )
        self.store.saw(new)

    def _write(self, db: Database) -> None:
        total = scalar(db, "SELECT (SELECT count(*) FROM node_changes) + (SELECT count(*) FROM arc_changes)")
        with progress.step("Writing", total) as advance:
            sender = Sender(db, self.turn, advance)
            if scalar(db, "SELECT EXISTS (FROM old_nodes) OR EXISTS (FROM live_nodes)"):
                self._revise(sender)
            else:
                self._add(sender)

    def _add(self, sender: Sender) -> None:
        """Nothing that the graph holds is affected."""
        create_nodes(sender)
        # On a first load, Neo4j builds the index much faster afterwards than node by node.
        with ThreadPoolExecutor(1) as meanwhile:
            indexed = meanwhile.submit(ensure_constraint, self.turn.graph, "_Node", "_id")
            find_ends(sender)
            create_arcs(sender, after=indexed)
            indexed.result()

    def _revise(self, sender: Sender) -> None:
        ensure_constraint(self.turn.graph, "_Node", "_id")
        with sender.meanwhile(lambda other: revise_arcs(other, "deleted", f"NOT {AT_UPDATED_NODE}")):
            create_nodes(sender)
            revise_nodes(sender, "updated")
            find_ends(sender)
        revise_arcs(sender, "deleted", AT_UPDATED_NODE)
        revise_arcs(sender, "updated")
        create_arcs(sender)
        revise_nodes(sender, "deleted")
        if count := settle_kept(sender):
            self.summary.notes["unclaimed nodes and arcs that stay, because a user added to them"] = count


@contextmanager
def writing(store: Store, summary: Summary, imported: bool = False) -> Iterator[Writer]:
    """Take the turn, and finish any change that is unfinished. One that was just `imported` lacks no data."""
    with connect() as graph, take_turn(graph, summary.run) as turn:
        head = read_head(graph)
        state = vault.available(graph, store, head.applied)
        trusted = state == head.applied and is_intact(graph, head)
        writer = Writer(turn, store, summary, state, trusted)
        if imported and head.pending and head.pending.run == summary.run:
            writer.adopt(head.state)
        elif head.pending:
            log.info("Run %s did not finish. Finishing it first.", head.pending.run)
            writer.move_to(vault.available(graph, store, head.pending.state))
            store.finished(head.pending.run, by=summary.run)
        elif not trusted:
            summary.warnings.append(
                "The graph did not hold what its records say, so it was read back in full."
            )
        yield writer
    store.prune(writer.state)
