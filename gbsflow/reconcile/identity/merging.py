"""Decides which nodes are one: by a person's corrections first, then by links, match keys and scores."""

import json
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow.parquet as pq

from gbsflow.common import progress
from gbsflow.common.sql import Database, load, split_labels
from gbsflow.mapping.identity import IdentityRule
from gbsflow.matching import Clusters, decide, score_pairs
from gbsflow.reconcile.compose import select_lineages
from gbsflow.reconcile.identity.keys import SourceKey
from gbsflow.reconcile.identity.match_keys import (
    KeyMatcher,
    extract_keys,
    read_keyed_nodes,
    read_standings,
    split_keys,
)
from gbsflow.reconcile.identity.records import Rule, gather_values, read_records

BY_CORRECTION, BY_LINK, BY_KEY, BY_MATCH = "correction", "link", "key", "match"

_NODE_ID = re.compile(r"\b[0-9]{12,19}\b")


class Pair(NamedTuple):
    left: int
    right: int
    method: str
    score: float | None = None
    evidence: str | None = None
    """The matcher's evidence as JSON, a match key, or for a correction its line, author and reason."""

    @property
    def rivals(self) -> list[int]:
        """The other nodes that the matcher's note mentions."""
        found = map(int, _NODE_ID.findall(self._read_evidence().get("note", "")))
        return [node for node in found if node < 1 << 63]

    def explain(self, keys: Mapping[int, SourceKey]) -> str | None:
        """Return the evidence, with each node in the matcher's note named by its source key."""
        if not (evidence := self._read_evidence()):
            return self.evidence
        note = _NODE_ID.sub(lambda found: str(keys.get(int(found[0]), found[0])), evidence["note"])
        return json.dumps(evidence | {"note": note}, ensure_ascii=False)

    def _read_evidence(self) -> dict[str, Any]:
        return json.loads(self.evidence) if self.evidence and self.method == BY_MATCH else {}


@dataclass
class Merging:
    """The pairs that may be one node, and those that a person keeps apart."""

    pairs: list[Pair]
    """In the order in which they are merged."""
    different: list[tuple[int, int]]
    uncertain: list[tuple[str, Pair]] = field(default_factory=list)
    """The pairs for a person to review, each with its entity."""
    key_rules: list[IdentityRule] = field(default_factory=list)
    """The rules of match keys that were applied."""


def read_links(db: Database) -> list[Pair]:
    """List the merges that link rules claim, each from the alias to its target.

    Reads: known_same, known_nodes.
    """
    present = "(SELECT id FROM known_nodes)"
    rows = db.execute(
        f"SELECT alias, canonical FROM known_same WHERE alias IN {present} AND canonical IN {present} "
        "ORDER BY rank, alias, canonical"
    )
    return [Pair(alias, canonical, BY_LINK) for alias, canonical in rows.fetchall()]


def add_key_matches(db: Database, merging: Merging, rules: Sequence[Rule]) -> None:
    """Add the pairs that rules of match keys unite. Each rule sees the merges of those before it.

    Reads: known_nodes, known_arcs. Makes: key_texts.
    """
    if not rules:
        return
    clusters = Clusters(merging.different)
    for pair in merging.pairs:
        clusters.unite(pair.left, pair.right)
    extract_keys(db, {str(rule.stated.match_keys) for rule in rules})
    split = None
    for rule in rules:
        # Datasets that are loaded through one mapping all state its rules.
        if rule.stated not in merging.key_rules:
            merging.key_rules.append(rule.stated)
            if split != (split := (rule.members, rule.stated.match_keys)):
                split_keys(db, rule)
            merged = (node for pair in merging.pairs for node in pair[:2])
            united = KeyMatcher(rule.stated, read_keyed_nodes(db, rule, merged), clusters).unite()
            merging.pairs += [Pair(left, right, BY_KEY, evidence=key) for left, right, key in united]


def add_matches(
    db: Database, merging: Merging, rule: Rule, local_keys: set[str], folder: Path, previous: Path | None
) -> bool:
    """Add one rule's matches and uncertain pairs. Return whether the pairs had to be scored again.

    The scored pairs are saved in `folder`. Those in `previous` are reused if no compared value has changed.

    Reads: known_nodes, known_arcs.
    """
    name = f"pairs-{gather_values(db, rule, local_keys)[:32]}.parquet"
    records = read_records(db, rule)
    if len(records.ids) < 2 or not records.columns:
        return False
    scored = previous / name if previous and (previous / name).exists() else None
    if scored:
        shutil.copyfile(scored, folder / name)
    else:
        with progress.step("Matching"):
            pq.write_table(score_pairs(records), folder / name, compression="zstd")
    covered = set(records.ids)

    def among_records(pairs: Sequence[Sequence[object]]) -> list[tuple[str, str]]:
        return [ids for pair in pairs if covered.issuperset(ids := (str(pair[0]), str(pair[1])))]

    decided = decide(
        records,
        pq.read_table(folder / name),
        same=among_records([pair for pair in merging.pairs if pair.method == BY_CORRECTION]),
        different=among_records(merging.different),
        linked=among_records([pair for pair in merging.pairs if pair.method != BY_CORRECTION]),
    )
    for row in decided.sort_by(
        [("score", "descending"), ("left", "ascending"), ("right", "ascending")]
    ).to_pylist():
        pair = Pair(int(row["left"]), int(row["right"]), BY_MATCH, row["score"], row["evidence"])
        if row["verdict"] == "same":
            merging.pairs.append(pair)
        else:
            merging.uncertain.append((rule.stated.entity, pair))
    return scored is None


def merge(db: Database, merging: Merging) -> tuple[dict[int, int], list[Pair]]:
    """Return the merged node of each member of a cluster, and the pairs that were merged.

    A pair is passed over if it would join nodes that a person keeps apart, or nodes of unrelated entities.
    A cluster takes the id of a link's target, else of the member that a rule prefers, else of its member of
    the first rank, else the lowest id.

    Reads: known_nodes. Makes: paired_nodes.
    """
    load(db, "paired_nodes", "id BIGINT", ((node,) for pair in merging.pairs for node in pair[:2]))
    claims = "(SELECT *, id AS claimed_id FROM known_nodes SEMI JOIN paired_nodes USING (id))"
    labels = dict(db.execute(select_lineages(claims)).fetchall())
    ranks = dict(db.execute(f"SELECT id, min(rank) FROM {claims} GROUP BY id").fetchall())
    clusters = Clusters(merging.different)
    merged = list(_unite(clusters, merging.pairs, labels))
    aliases = {pair.left for pair in merged if pair.method == BY_LINK}
    canonical: dict[int, int] = {}
    standings = read_standings(db, merging.key_rules)
    for members in clusters.groups():
        best = max(members, key=lambda n: (n not in aliases, standings.get(n, ""), -ranks[n], -n))
        canonical |= dict.fromkeys(members, best)
    return canonical, merged


def _unite(clusters: Clusters[int], pairs: Sequence[Pair], labels: dict[int, str]) -> Iterator[Pair]:
    """`labels` starts with each node's, and ends with the most specific ones at each cluster's root."""
    for pair in pairs:
        general, specific = sorted((labels[clusters.find(node)] for node in pair[:2]), key=len)
        lineage = split_labels(general)
        if split_labels(specific)[: len(lineage)] == lineage and clusters.unite(pair.left, pair.right):
            labels[clusters.find(pair.left)] = specific
            yield pair
