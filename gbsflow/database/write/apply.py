"""Sends a plan's writes to Neo4j, and tells the user about refused rows and overwritten edits."""

import csv
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from typing import Any

from gbsflow.claims.summary import EXAMPLES, Summary
from gbsflow.common import progress
from gbsflow.common.spreadsheet import as_text
from gbsflow.common.sql import Database, scalar
from gbsflow.database.lock import WriteLock, WriteRefused, ensure_constraint
from gbsflow.database.write.batches import RowRefused, Sender
from gbsflow.database.write.create import create_arcs, create_nodes, find_ends
from gbsflow.database.write.revise import Overwritten, count_kept, revise_arcs, revise_nodes
from gbsflow.reconcile.describe import describe_arc, describe_node


def apply_plan(db: Database, lock: WriteLock, summary: Summary, run_folder: Path) -> None:
    """Write all planned changes. `WriteRefused` names the node or arc that Neo4j does not accept.

    Reads: the tables that `plan` makes.
    """
    total = scalar(db, "SELECT (SELECT count(*) FROM node_changes) + (SELECT count(*) FROM arc_changes)")
    with progress.step("Writing", total) as advance:
        sender = Sender(db, lock, advance)
        try:
            if scalar(db, "SELECT EXISTS (FROM old_nodes) OR EXISTS (FROM live_nodes)"):
                _revise(sender, summary, run_folder / "overwritten.csv")
            else:
                _add(sender)
        except RowRefused as refusal:
            raise WriteRefused(refusal.cause, _describe(db, refusal.row)) from refusal


def _add(sender: Sender) -> None:
    """Write a change that affects none of the nodes and arcs in the graph."""
    create_nodes(sender)
    # On a first load, Neo4j builds the index much faster afterwards than node by node.
    with ThreadPoolExecutor(1) as meanwhile:
        indexed = meanwhile.submit(ensure_constraint, sender.lock.graph, "_Node", "_id")
        find_ends(sender)
        create_arcs(sender, after=indexed)
        indexed.result()


def _revise(sender: Sender, summary: Summary, edits_file: Path) -> None:
    """Delete first and create last, so that a new node never meets a user's constraint beside an old one."""
    ensure_constraint(sender.lock.graph, "_Node", "_id")
    edits = chain(
        revise_arcs(sender, "deleted"),
        revise_nodes(sender, "deleted"),
        revise_nodes(sender, "updated"),
        revise_arcs(sender, "updated"),
    )
    _report_edits(edits, summary, edits_file)
    create_nodes(sender)
    find_ends(sender)
    create_arcs(sender)
    if count := count_kept(sender):
        summary.notes["unclaimed nodes and arcs that stay, because a user added to them"] = count


def _report_edits(edits: Iterator[Overwritten], summary: Summary, path: Path) -> None:
    """Save every overwritten edit as it comes, and warn of them even if a later write fails."""
    if not (first := next(edits, None)):
        return
    examples, count = [], 0
    try:
        with path.open("a", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file)
            if not file.tell():
                writer.writerow(["node or arc", "property", "edited value", "source's value"])
            for count, edit in enumerate(chain([first], edits), 1):
                item = edit.item
                writer.writerow(map(as_text, [item, edit.name, edit.edited, edit.loaded]))
                file.flush()
                if count <= EXAMPLES:
                    was = "had been removed" if edit.edited is None else f'was "{edit.edited!s:.80}"'
                    examples.append(f'{item}: {edit.name} {was}, and is now "{edit.loaded!s:.80}".')
    finally:
        values = "1 value that was" if count == 1 else f"{count:,} values that were"
        heading = f"This run overwrote {values} edited by hand. The edits are saved in {path}."
        summary.warnings.append("\n  ".join([heading, *examples]))


def _describe(db: Database, row: dict[str, Any]) -> str:
    """Name the node or arc in a row of any of the writer's queries. New arcs have handles for their ends."""
    if "id" in row:
        return describe_node(db, row["id"])
    subject, object_ = row["subject"], row["object"]
    if "old_key" not in row:
        subject, object_ = (
            scalar(db, f"SELECT id FROM handles WHERE handle = {handle}") for handle in (subject, object_)
        )
    return describe_arc(db, subject, row["type"], object_)
