"""Applies a dataset's stored link rules to the current claims of both their sides."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gbsflow.claims.derived import begin_claims, digest, finish_claims
from gbsflow.claims.model import POSITION_BITS, ClaimsVersion, State, StoredRule, decisions_copy, links_of
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.tables import open_claims
from gbsflow.common.checksum import checksum
from gbsflow.common.sql import Database, append, literal
from gbsflow.mapping.links import LinkRule
from gbsflow.reconcile.linking import review
from gbsflow.reconcile.linking.stage import link

REVIEW = "review.csv"

_ORIGIN = 1 << 30
"""The number of the mapping file among a dataset's origins. No source has that many files."""


def read_by_links(state: State, owner: ClaimsVersion) -> list[ClaimsVersion]:
    """List the claims that a dataset's link rules can read: its own, and those that it builds on."""
    names = [name for other in owner.built_on for name in (other, links_of(other))]
    return [owner, *(state[name] for name in names if name in state)]


def fingerprint_links(state: State, owner: ClaimsVersion) -> str:
    return digest(owner.run, [(each.dataset, each.content) for each in read_by_links(state, owner)])


def make_links(
    db: Database, state_folder: StateFolder, state: State, owner: ClaimsVersion, run: str
) -> ClaimsVersion:
    """Link the nodes, and store the links as claims of their own, with the file of uncertain ones."""
    name = begin_claims(db, state_folder, run)
    open_claims(db, "read", state_folder, read_by_links(state, owner))
    for table in ("nodes", "arcs"):
        db.execute(
            f"CREATE VIEW known_{table} AS SELECT *, {literal(owner.dataset)} AS dataset FROM {table} "
            f"UNION ALL SELECT * EXCLUDE (domain, rank) FROM read_{table}"
        )
    append(db, "origins", [(_ORIGIN, owner.links[0].file, None, "line", run)])
    notes: dict[str, int] = {}
    with _collecting_warnings() as warnings:
        for index, stored in enumerate(owner.links):
            notes |= link(
                db,
                LinkRule.model_validate(stored.rule),
                dataset=owner.dataset,
                schema=state_folder.schema(owner.run),
                decisions=_find_decisions(stored, state_folder.claims(owner.run) / decisions_copy(index)),
                review=state_folder.claims(name) / REVIEW,
                place=_ORIGIN << POSITION_BITS | stored.line,
            )
    like_owner = owner.model_dump(include={"dataset", "domain", "precedence"})
    fingerprint = fingerprint_links(state, owner)
    return finish_claims(
        db, state_folder, name, **like_owner, fingerprint=fingerprint, notes=notes, warnings=warnings
    )


def _find_decisions(stored: StoredRule, copy: Path) -> Path:
    """Prefer the user's own file while it equals the copy, so that messages name the file that they know."""
    original = Path(stored.decisions)
    return original if original.is_file() and checksum(original) == stored.decisions_checksum else copy


@contextmanager
def _collecting_warnings() -> Iterator[list[str]]:
    """Keep the warnings about decisions for the summary, instead of logging them."""
    warnings: list[str] = []

    def collect(record: logging.LogRecord) -> bool:
        warnings.append(record.getMessage())
        return False

    review.log.addFilter(collect)
    try:
        yield warnings
    finally:
        review.log.removeFilter(collect)
