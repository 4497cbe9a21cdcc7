"""Brings the claims that are derived from other claims up to date: each dataset's links, then the resolution.

Every change of a dataset goes through here, so these claims are never stale, and an undo takes them back too.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias

import pyarrow.parquet as pq

from gbsflow.claims.model import CORRECTIONS, RESOLUTION, ClaimsVersion, State, links_of, replaced
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.summary import EXAMPLES, Summary
from gbsflow.common import progress
from gbsflow.common.sql import Database
from gbsflow.errors import GbsflowError, Refused

OpenDatabase: TypeAlias = Callable[[], AbstractContextManager[Database]]


def derive(
    duckdb: OpenDatabase, state_folder: StateFolder, old: State, new: State, summary: Summary
) -> State:
    """Return the state `new` with fresh derived claims, and say in the summary what they change.

    Claims of `old` are reused if nothing that they depend on has changed.
    """
    state = {name: version for name, version in new.items() if version.is_source or name == CORRECTIONS}
    for owner in _in_order_of_links(state):
        links = _derive_links(duckdb, state_folder, old, state, owner, summary)
        state = replaced(state, links_of(owner.dataset), links)
    if any(_needs_resolution(state_folder, version) for version in state.values()):
        state[RESOLUTION] = _derive_resolution(duckdb, state_folder, old, state, summary)
    if state.get(RESOLUTION) != old.get(RESOLUTION):
        from gbsflow.reconcile.merge_report import report_merges

        path = state_folder.folder(summary.run) / "merges.csv"
        with duckdb() as db:
            summary.merges = report_merges(db, state_folder, old, state, path)
        summary.merges_file = path if summary.merges else None
    return state


def _in_order_of_links(state: State) -> list[ClaimsVersion]:
    """List the datasets that have link rules, each after those that it builds on."""
    needs = {name: list(version.built_on) for name, version in sorted(state.items()) if version.links}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError:
        order = list(needs)
    return [state[name] for name in order if name in needs]


def _derive_links(
    duckdb: OpenDatabase,
    state_folder: StateFolder,
    old: State,
    state: State,
    owner: ClaimsVersion,
    summary: Summary,
) -> ClaimsVersion | None:
    from gbsflow.reconcile.linking.derive import REVIEW, fingerprint_links, make_links

    links = old.get(links_of(owner.dataset))
    is_own_load = summary.dataset == owner.dataset and summary.action in ("ingest", "check")
    if links is None or links.fingerprint != fingerprint_links(state, owner):
        try:
            with progress.step("Linking"), duckdb() as db:
                links = make_links(db, state_folder, state, owner, summary.run)
        except GbsflowError as error:
            if is_own_load:
                raise
            summary.warnings.append(f"The links of {owner.dataset} could not be brought up to date. {error}")
            return links
    elif not is_own_load:
        return links
    summary.notes = summary.notes | links.notes
    summary.warnings += links.warnings
    if (uncertain := state_folder.claims(links.run) / REVIEW).exists():
        has_review = summary.review is not None
        summary.review = state_folder.folder(summary.run) / REVIEW
        header, _, rows = uncertain.read_bytes().partition(b"\n")
        with summary.review.open("ab" if has_review else "wb") as review:
            review.write(rows if review.tell() else header + b"\n" + rows)
    return links


def _needs_resolution(state_folder: StateFolder, version: ClaimsVersion) -> bool:
    if version.identity or version.dataset == CORRECTIONS:
        return True
    return bool(pq.read_metadata(state_folder.claims(version.run) / "same.parquet").num_rows)


def _derive_resolution(
    duckdb: OpenDatabase, state_folder: StateFolder, old: State, state: State, summary: Summary
) -> ClaimsVersion:
    from gbsflow.reconcile.resolution import fingerprint_resolution, make_resolution

    previous = old.get(RESOLUTION)
    if previous and previous.fingerprint == fingerprint_resolution(state):
        return previous
    with progress.step("Resolving"), duckdb() as db:
        version, invalid = make_resolution(db, state_folder, state, previous, summary.run)
    if summary.action in ("correct", "check") and state.get(CORRECTIONS) != old.get(CORRECTIONS):
        # A correction that a source has made invalid is only reported, and must not block new ones.
        known = previous.warnings if previous else []
        if added := [each for each in invalid if not any(warning.startswith(each) for warning in known)]:
            raise Refused("\n".join([*added, "Nothing was written."]), summary)
    summary.notes = summary.notes | version.notes
    summary.warnings += version.warnings[:EXAMPLES]
    if more := len(version.warnings[EXAMPLES:]):
        summary.warnings.append(f"{more:,} more corrections need a look. `gbsflow review --list` lists them.")
    return version
