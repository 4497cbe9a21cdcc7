"""Makes corrections, and lists the pairs of nodes and the corrections that wait for a person."""

import getpass
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from pydantic import BaseModel

from gbsflow.claims.model import CORRECTIONS, RESOLUTION, State, sources
from gbsflow.claims.summary import Summary
from gbsflow.claims.tables import open_resolution
from gbsflow.common.sql import Database, load
from gbsflow.database.context import Context
from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.pipeline.corrections import apply_text, correcting, find_changes, read_file, save_and_apply
from gbsflow.reconcile.compose import open_state, replace_aliases
from gbsflow.reconcile.conflicts import select_values
from gbsflow.reconcile.corrections.file import Correction, append_corrections, read_copy
from gbsflow.reconcile.identity.keys import SourceKey, find_nodes, read_keys
from gbsflow.reconcile.resolution import open_known
from gbsflow.services.history import current_state


class UncertainPair(BaseModel):
    """Two nodes that may be one thing. `correct("same", entity, left, other=right)` merges them."""

    entity: str
    left: str
    right: str
    score: float
    fields: list[dict[str, Any]]
    """For each compared field: both values, how alike they are, and the bits of evidence that this gave."""
    note: str
    """Why the pair was not merged."""


class Review(BaseModel):
    pairs: list[UncertainPair] = []
    """The likeliest first."""
    corrections: list[str] = []
    """The corrections that no longer apply, or whose source value has changed."""


def review(context: Context) -> Review:
    state = current_state(context)
    if RESOLUTION not in state:
        return Review()
    with context.state_folder.scratch() as scratch, context.duckdb(scratch) as db:
        open_resolution(db, "now", context.state_folder, state, "review")
        rows = db.execute("FROM now_review ORDER BY score DESC, left_key, right_key").fetchall()
    pairs = [
        UncertainPair(entity=entity, left=left, right=right, score=score, **json.loads(evidence))
        for entity, left, right, score, evidence in rows
    ]
    return Review(pairs=pairs, corrections=state[RESOLUTION].warnings)


def key_text(key: str | Mapping[str, object]) -> str:
    return key if isinstance(key, str) else str(SourceKey.of(None, key))


def correct(context: Context, corrections: Sequence[Correction]) -> Summary:
    """Add corrections to the user's file and apply them, as one run. Each must name nodes that are there."""
    for correction in corrections:
        if problem := correction.find_problem():
            raise UsageError(problem[0].upper() + problem[1:])
    path = context.settings.corrections
    if path.exists() and path.stat().st_size and read_file(context) is None:
        raise GbsflowError(f"{path} is not a file of corrections. Set GBSFLOW_CORRECTIONS to another file.")
    with correcting(context) as writer:
        edited, warnings = find_changes(context, writer.state)
        writer.summary.warnings += warnings
        text = edited or read_copy(context.state_folder, writer.state.get(CORRECTIONS))
        with context.duckdb(context.state_folder.work(writer.summary.run)) as db:
            completed = _complete(db, context, writer.state, corrections)
        save_and_apply(writer, append_corrections(text, completed))
    return writer.summary


def record_answers(context: Context, answers: Sequence[tuple[UncertainPair, str]], who: str) -> Summary:
    """Make a correction of each answer, "same" or "different", to a pair of the review queue."""
    why = "decided in a review"
    return correct(
        context,
        [Correction(answer, p.entity, p.left, other=p.right, who=who, why=why) for p, answer in answers],
    )


def apply_corrections(context: Context) -> Summary:
    """Make the graph's corrections those of the user's file, whatever rows it lacks."""
    if (text := read_file(context)) is None:
        raise GbsflowError(f"There is no file of corrections at {context.settings.corrections}.")
    with correcting(context) as writer:
        apply_text(writer, text)
    return writer.summary


def _complete(
    db: Database, context: Context, state: State, corrections: Sequence[Correction]
) -> list[Correction]:
    """Name each node by its source key, and fill in the value that is corrected, the author and the time.

    Makes: the tables of `open_known` and `open_state`.
    """
    open_known(db, context.state_folder, state)
    open_state(db, "now", context.state_folder, state)
    entities = {
        name for each in sources(state).values() for name in context.state_folder.schema(each.run).entities
    }
    wanted = [node for correction in corrections for node in correction.nodes]
    for entity, _ in wanted:
        if entity not in entities:
            raise UsageError(f'The graph has no entity "{entity}". {suggest(entity, entities)}')
    found = find_nodes(db, wanted)
    keys = read_keys(db, (node for nodes in found for node in nodes))
    load(db, "named_nodes", "id BIGINT", ((node,) for node in keys))
    merged = dict(db.execute("FROM now_aliases WHERE alias IN (FROM named_nodes)").fetchall())
    values = _read_source_values(db, [merged.get(node, node) for node in keys])
    named = iter(zip(wanted, found, strict=True))
    completed = []
    for correction in corrections:
        # To split a node, a person must say which of its members is meant.
        same_node = {} if correction.action == "different" else merged
        nodes = [_choose(*next(named), keys, same_node) for _ in correction.nodes]
        expected = values.get((merged.get(nodes[0], nodes[0]), correction.attribute), "")
        completed.append(
            replace(
                correction,
                key=str(keys[nodes[0]]),
                other=str(keys[nodes[1]]) if nodes[1:] else "",
                expected=expected if correction.action in ("set", "unset") else "",
                who=correction.who or _user_name(),
                when=datetime.now(UTC).isoformat(timespec="seconds"),
            )
        )
    return completed


def _choose(
    wanted: tuple[str, SourceKey], nodes: list[int], keys: Mapping[int, SourceKey], merged: Mapping[int, int]
) -> int:
    entity, key = wanted
    if not nodes:
        raise GbsflowError(
            f'No source has the {entity} "{key}". `gbsflow why {entity}` shows what they have.'
        )
    if len({merged.get(node, node) for node in nodes}) > 1:
        listed = "".join(f"\n  {each}" for each in sorted(str(keys[node]) for node in nodes)[:10])
        raise GbsflowError(f'More than one {entity} has "{key}". Name one by its key:{listed}')
    return min(nodes, key=lambda node: (node in merged, node))


def _read_source_values(db: Database, nodes: Sequence[int]) -> dict[tuple[int, str], str]:
    """Read the value that the first of the sources gives each attribute of these merged nodes.

    Reads: known_nodes, known_arcs, now_aliases. Makes: known_aliases, and the tables of `replace_aliases`.
    """
    db.execute("CREATE VIEW known_aliases AS FROM now_aliases")
    db.execute("CREATE VIEW known_retractions AS FROM now_retractions LIMIT 0")
    replace_aliases(db, "known", "known_nodes", "known_arcs")
    load(db, "asked_nodes", "id BIGINT", ((node,) for node in nodes))
    values = select_values("known", "FROM asked_nodes")
    rows = db.execute(f"SELECT id, name, arg_min(shown, (rank, claimed_id)) FROM ({values}) GROUP BY ALL")
    return {(node, name): shown for node, name, shown in rows.fetchall()}


def _user_name() -> str:
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return ""
