"""Works out the resolution: which nodes are one, which values they have, and what a person has corrected.

It is a pure function of the claims, the rules and the corrections. It is stored as claims that outrank all
others, so the composition needs to know no rule, and no source's claims are ever rewritten.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from gbsflow.claims.derived import begin_claims, digest, finish_claims
from gbsflow.claims.model import (
    CORRECTIONS,
    NO_POSITION,
    RESOLUTION_TABLES,
    SOURCE_KEYS,
    ClaimsVersion,
    State,
    sources,
)
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.tables import open_claims
from gbsflow.common.sql import PARQUET, Database, append, load, save
from gbsflow.mapping.identity import IdentityRule
from gbsflow.reconcile.compose import replace_aliases
from gbsflow.reconcile.conflicts import ONLY_A_KEY
from gbsflow.reconcile.corrections.edits import add_edits
from gbsflow.reconcile.corrections.file import COPY, parse_corrections, read_copy
from gbsflow.reconcile.corrections.targets import Problems, find_targets, read_decisions
from gbsflow.reconcile.identity.keys import read_keys
from gbsflow.reconcile.identity.match_keys import collect_lines
from gbsflow.reconcile.identity.merging import (
    BY_KEY,
    BY_LINK,
    Merging,
    Pair,
    add_key_matches,
    add_matches,
    merge,
    read_links,
)
from gbsflow.reconcile.identity.records import Rule, find_local_keys
from gbsflow.reconcile.identity.values import add_chosen_values
from gbsflow.reconcile.overlay import Overlay

WAITING = "pairs of nodes that wait for `gbsflow review`"
MATCHED = "identity rules whose nodes were matched again"

_PRECEDENCE = 1 << 62


def open_known(db: Database, state_folder: StateFolder, state: State) -> None:
    """Open the claims of the sources and their links, which are all that the resolution reads.

    Makes: known_*, and known_claimed_nodes as another name for known_nodes.
    """
    versions = [version for version in state.values() if version.dataset != CORRECTIONS]
    open_claims(db, "known", state_folder, versions)
    db.execute("CREATE OR REPLACE VIEW known_claimed_nodes AS FROM known_nodes")


def make_resolution(
    db: Database, state_folder: StateFolder, state: State, previous: ClaimsVersion | None, run: str
) -> tuple[ClaimsVersion, list[str]]:
    """Resolve a state, and store the result. Also return the corrections that are invalid."""
    name = begin_claims(db, state_folder, run)
    folder, stored = state_folder.claims(name), state.get(CORRECTIONS)
    open_known(db, state_folder, state)
    problems = Problems(Path(stored.path).name if stored else COPY)
    targets = find_targets(db, parse_corrections(read_copy(state_folder, stored), problems.file), problems)
    merging = read_decisions(db, targets, problems)
    merging.pairs += read_links(db)
    stated = _read_rules(state_folder, state)
    add_key_matches(db, merging, [rule for rule in stated if rule.stated.match_keys])
    rules = [(rule, find_local_keys(db, rule)) for rule in stated if not rule.stated.match_keys]
    reusable = state_folder.claims(previous.run) if previous else None
    matched = sum(add_matches(db, merging, rule, local_keys, folder, reusable) for rule, local_keys in rules)
    canonical, merged = merge(db, merging)
    _apply_merges(db, canonical)

    overlay = Overlay()
    precedence = {version.dataset: version.precedence for version in state.values()}
    for rule, local_keys in rules:
        add_chosen_values(db, overlay, rule, local_keys, precedence)
    for node, attribute, lines in collect_lines(db, merging.key_rules):
        overlay.set_value(node, attribute, lines)
        overlay.reasons[node, attribute] = ONLY_A_KEY
    if targets:
        schemas = [state_folder.schema(version.run) for _, version in sorted(sources(state).items())]
        add_edits(db, overlay, targets, canonical, schemas, problems)
    waiting = _explain(db, overlay, merging, canonical, merged)
    overlay.save(db)
    append(
        db, "origins", [(0, problems.file, None, "line", stored.run.rpartition("-")[0] if stored else run)]
    )
    save(db, {folder / f"{table}.parquet": f"FROM {table}" for table in RESOLUTION_TABLES}, PARQUET)
    version = finish_claims(
        db,
        state_folder,
        name,
        dataset=CORRECTIONS,
        domain="",
        precedence=_PRECEDENCE,
        fingerprint=fingerprint_resolution(state),
        notes={what: count for what, count in ((WAITING, waiting), (MATCHED, matched)) if count},
        warnings=[*problems.outdated, *(f"{each} It is not applied." for each in problems.invalid)],
    )
    return version, problems.invalid


def fingerprint_resolution(state: State) -> str:
    return digest({name: version.run for name, version in state.items()})


def _read_rules(state_folder: StateFolder, state: State) -> list[Rule]:
    return [
        Rule(IdentityRule.model_validate(stored.rule), state_folder.schema(version.run), version.fingerprint)
        for _, version in sorted(state.items())
        for stored in version.identity
    ]


def _apply_merges(db: Database, canonical: Mapping[int, int]) -> None:
    """Reads: known_nodes, known_arcs. Makes: known_node_claims, known_arc_claims. Changes: same."""
    aliases = [(member, node) for member, node in canonical.items() if member != node]
    load(db, "known_aliases", "alias BIGINT, canonical BIGINT", aliases)
    load(db, "known_retractions", RESOLUTION_TABLES["retractions"], [])
    db.execute(f"INSERT INTO same SELECT *, {NO_POSITION} FROM known_aliases")
    arcs = "(FROM known_arcs WHERE object IN (SELECT id FROM known_nodes))"
    replace_aliases(db, "known", "known_nodes", arcs)


def _explain(
    db: Database, overlay: Overlay, merging: Merging, canonical: Mapping[int, int], merged: Sequence[Pair]
) -> int:
    """Record the merged and the uncertain pairs by their source keys. Return how many are uncertain.

    A node that only links have merged does not list its members' keys, since their spellings are nodes.

    Reads: known_nodes, known_arcs, known_ids. Makes: merges, review.
    """
    removed = {node for node, name, _ in overlay.retractions if name is None}
    uncertain = [
        (entity, pair)
        for entity, pair in merging.uncertain
        if len(ends := {canonical.get(node, node) for node in pair[:2]}) == 2 and removed.isdisjoint(ends)
    ]
    explained = [*merged, *(pair for _, pair in uncertain)]
    keys = read_keys(db, (node for pair in explained for node in (*pair[:2], *pair.rivals)))

    def keyed(pair: Pair) -> tuple[str, str]:
        return str(keys[pair.left]), str(keys[pair.right])

    merges = [
        (canonical[p.left], *keyed(p), p.method, p.score, p.explain(keys))
        for p in merged
        if p.left in canonical
    ]
    load(db, "merges", RESOLUTION_TABLES["merges"], merges)
    review = [(entity, *keyed(pair), pair.score, pair.explain(keys)) for entity, pair in uncertain]
    load(db, "review", RESOLUTION_TABLES["review"], review)
    members = defaultdict(list)
    for member, node in canonical.items():
        members[node].append(str(keys[member]))
    for node in {canonical[p.left] for p in merged if p.method != BY_LINK and p.left in canonical}:
        overlay.set_value(node, SOURCE_KEYS, "\n".join(sorted(members[node])))
    key_attributes = {str(rule.match_keys) for rule in merging.key_rules}
    for pair in (pair for pair in merged if pair.method == BY_KEY):
        for name in key_attributes.union(name for node in pair[:2] for name, _ in keys[node].values):
            overlay.reasons.setdefault((canonical[pair.left], name), ONLY_A_KEY)
    return len(review)
