"""Lists every disagreement between the sources of a node, with the value that won and the reason."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import itemgetter

from pydantic import BaseModel

from gbsflow.claims.model import POSITION_BITS, sources
from gbsflow.database.context import Context
from gbsflow.errors import UsageError, suggest
from gbsflow.reconcile.compose import compose
from gbsflow.reconcile.conflicts import list_conflicts
from gbsflow.services.history import current_state
from gbsflow.source import Origin


class ClaimedValue(BaseModel):
    value: str
    dataset: str
    where: str
    """The file and line that give it."""
    won: bool


class Conflict(BaseModel):
    entity: str
    node: str
    """The node's name or title."""
    attribute: str
    winner: str
    reason: str
    values: list[ClaimedValue]
    """Each source's value, the winners first."""


def conflicts(context: Context, entity: str | None = None, dataset: str | None = None) -> list[Conflict]:
    state, state_folder = current_state(context), context.state_folder
    loaded = sources(state)
    if dataset is not None and dataset not in loaded:
        raise UsageError(f'The graph holds no dataset "{dataset}". {suggest(dataset, loaded)}')
    if entity is not None:
        entities = {name for version in loaded.values() for name in state_folder.schema(version.run).entities}
        if entity not in entities:
            raise UsageError(f'The graph has no entity "{entity}". {suggest(entity, entities)}')
    if len(state) < 2:
        return []
    with state_folder.scratch() as scratch, context.duckdb(scratch) as db:
        graph = compose(db, state_folder, "now", state)
        rows = db.execute(
            f"""
            SELECT id, name, node.entity, caption(node.props), reason, claimed_id <> id,
                   shown, claim.dataset, won, file, sheet, unit, place % {1 << POSITION_BITS}
            FROM {list_conflicts(db, "now")} AS claim JOIN {graph.nodes} AS node USING (id)
            JOIN now_claimed_origins AS origins
                 ON origins.dataset = claim.dataset AND origin = place >> {POSITION_BITS}
            WHERE $entity IS NULL OR list_contains(label_list(node.labels), $entity)
            ORDER BY node.entity, caption(node.props), id, name, won DESC, claim.rank, claimed_id
            """,
            {"entity": entity},
        ).fetchall()
    precedence = {version.dataset: version.precedence for version in loaded.values()}
    found = []
    for (_, name, kind, caption, reason), group in groupby(rows, itemgetter(0, 1, 2, 3, 4)):
        claims = [row[5:] for row in group]
        values = [
            ClaimedValue(value=shown, dataset=source, won=won, where=Origin(*origin).at(position))
            for _, shown, source, won, *origin, position in claims
        ]
        if dataset is None or any(value.dataset == dataset for value in values):
            reason = reason or _reason_by_rank(values, [claim[0] for claim in claims], precedence)
            winner = values[0].value
            found.append(
                Conflict(
                    entity=kind, node=caption, attribute=name, winner=winner, reason=reason, values=values
                )
            )
    return found


def _reason_by_rank(
    values: Sequence[ClaimedValue], merged: Sequence[bool], precedence: Mapping[str, int]
) -> str:
    """Explain a conflict that no identity rule covers. `merged` says which values come from an alias."""
    loser = next(index for index, value in enumerate(values) if not value.won)
    if merged[loser] and not merged[0]:
        return "the other node was merged into this one"
    if precedence.get(values[0].dataset, 0) > precedence.get(values[loser].dataset, 0):
        return "higher precedence"
    return "a tie, decided by name"
