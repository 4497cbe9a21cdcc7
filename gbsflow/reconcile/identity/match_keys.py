"""Applies the identity rules that compare match keys, which are exact and need no scores.

A node's match keys are the lines of one attribute, each written `kind:value`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from gbsflow.common.sql import Database, append, listed, literal, load, split_labels
from gbsflow.mapping.identity import IdentityRule
from gbsflow.matching import Clusters
from gbsflow.reconcile.identity.records import Rule
from gbsflow.reconcile.paths import select_reached

_RIVALS = 50
"""A node is tried against at most this many nodes that share its key and yet stay apart from each other."""


@dataclass
class KeyedNodes:
    """The match keys of the nodes that one rule covers."""

    lines: defaultdict[str, list[tuple[int, str]]] = field(default_factory=lambda: defaultdict(list))
    """By kind, each node with each of its values."""
    labels: dict[int, str] = field(default_factory=dict)
    related: Mapping[int, Sequence[int]] = field(default_factory=dict)
    """The nodes at the end of the rule's `within`."""


def extract_keys(db: Database, attributes: Iterable[str]) -> None:
    """Take the attributes of match keys out of the claims, once for all rules.

    Reads: known_nodes. Makes: key_texts.
    """
    each = (
        f"SELECT id, labels, dataset, {literal(name)} AS name, props ->> pointer({literal(name)}) AS lines "
        f"FROM known_nodes WHERE contains(props, {literal(name)})"
        for name in sorted(attributes)
    )
    db.execute(f"CREATE OR REPLACE TABLE key_texts AS {' UNION ALL '.join(each)}")


def split_keys(db: Database, rule: Rule) -> None:
    """Reads: key_texts. Makes: key_lines."""
    entities = listed(sorted(rule.schema.members(rule.stated.entity)))
    db.execute(
        f"""
        CREATE OR REPLACE TABLE key_lines AS
        SELECT id, labels, split_part(line, ':', 1) AS kind, line[len(kind) + 2:] AS value FROM (
            SELECT id, labels, unnest(string_split(lines, chr(10))) AS line FROM key_texts
            WHERE name = {literal(str(rule.stated.match_keys))} AND {rule.included} AND labels IN (
                FROM (SELECT DISTINCT labels FROM key_texts)
                WHERE list_has_any(label_list(labels), {entities})))
        """
    )


def read_keyed_nodes(db: Database, rule: Rule, merged: Iterable[int]) -> KeyedNodes:
    """Read the keys that the rule uses, without those that only one node has.

    The facts of the `merged` nodes are read too, since they hold for all the members of a cluster.

    Reads: key_lines, known_arcs. Makes: key_holders.
    """
    stated, nodes = rule.stated, KeyedNodes()
    compared = [kind for kind in (stated.share, stated.seek, stated.among) if kind]
    sought = "".join(f" AND bool_or(kind = {literal(kind)})" for kind in compared if not stated.share)
    rows = db.execute(
        f"""
        WITH compared AS (FROM key_lines WHERE list_contains({listed(compared)}, kind))
        FROM compared WHERE value IN (
            SELECT value FROM compared GROUP BY value HAVING min(id) <> max(id) {sought})
        """
    ).fetchall()
    load(db, "key_holders", "id BIGINT", [(node,) for node in {row[0] for row in rows}])
    if rows and stated.within:
        reached = select_reached("FROM key_holders", rule.included, stated.within, rule.schema)
        nodes.related = dict(db.execute(f"SELECT origin, list(id) FROM ({reached}) GROUP BY ALL").fetchall())
    if rows and stated.apart:
        append(db, "key_holders", [(node,) for node in merged])
        facts = f"FROM key_lines SEMI JOIN key_holders USING (id) WHERE kind = {literal(stated.apart)}"
        rows += db.execute(facts).fetchall()
    for node, labels, kind, value in rows:
        nodes.lines[kind].append((node, value))
        nodes.labels[node] = max(labels, nodes.labels.get(node, ""))
    return nodes


def read_standings(db: Database, rules: Iterable[IdentityRule]) -> dict[int, str]:
    """Give each paired node its greatest value of the kinds that rules `prefer`.

    Reads: key_texts, paired_nodes.
    """
    standings: dict[int, str] = {}
    preferred = {(rule.match_keys, rule.prefer) for rule in rules if rule.match_keys and rule.prefer}
    for name, kind in sorted(preferred):
        standings |= db.execute(
            f"""
            SELECT id, max(line) FROM (
                SELECT id, unnest(string_split(lines, chr(10))) AS line
                FROM key_texts SEMI JOIN paired_nodes USING (id) WHERE name = {literal(name)})
            WHERE starts_with(line, {literal(f"{kind}:")}) GROUP BY id
            """
        ).fetchall()
    return standings


def collect_lines(db: Database, rules: Iterable[IdentityRule]) -> Iterator[tuple[int, str, str]]:
    """Yield each merged node and attribute that rules `collect`, with the lines of all its members.

    Reads: known_node_claims, known_aliases.
    """
    if not (names := sorted({name for rule in rules for name in rule.collect})):
        return
    present = " OR ".join(f"contains(props, {literal(name)})" for name in names)
    yield from db.execute(
        f"""
        SELECT id, name, string_agg(line, chr(10) ORDER BY first) FROM (
            SELECT id, name, line, min((claimed_id <> id, claimed_id, number)) AS first FROM (
                SELECT id, claimed_id, name, unnest(lines) AS line, generate_subscripts(lines, 1) AS number
                FROM (SELECT claim.id, claimed_id, key AS name, string_split(value ->> '$', chr(10)) AS lines
                      FROM (SELECT id, claimed_id, props FROM known_node_claims
                            WHERE id IN (SELECT canonical FROM known_aliases) AND ({present})) AS claim,
                           json_each(props)
                      WHERE list_contains({listed(names)}, key)))
            GROUP BY id, name, line)
        GROUP BY id, name
        """
    ).fetchall()


class KeyMatcher:
    """Unites nodes in `clusters` by one rule. The order of the nodes plays no part."""

    def __init__(self, rule: IdentityRule, nodes: KeyedNodes, clusters: Clusters[int]) -> None:
        self._rule, self._nodes, self._clusters = rule, nodes, clusters
        self._facts: defaultdict[int, dict[str, set[str]]] = defaultdict(dict)
        kinds = filter(None, (rule.share, rule.seek, rule.among))
        compared = {clusters.find(node) for kind in kinds for node, _ in nodes.lines[kind]}
        for node, fact in nodes.lines[rule.apart or ""]:
            if (root := clusters.find(node)) in compared:
                name, _, value = fact.partition("=")
                self._facts[root].setdefault(name, set()).add(value)

    def unite(self) -> Iterator[tuple[int, int, str]]:
        """Yield each pair of nodes that was united, with the key that did it."""
        if self._rule.share:
            yield from self._unite_sharers(self._rule.share)
        if self._rule.seek and self._rule.among:
            offers, wishes = self._index(self._rule.among), self._index(self._rule.seek)
            # A merge can leave one candidate where there were two.
            while united := list(self._unite_seekers(wishes, offers)):
                yield from united

    def _index(self, kind: str) -> dict[tuple[str, int], list[int]]:
        """List the nodes that have each value, apart for each merged node that they are `within`."""
        holders, find = defaultdict(list), self._clusters.find
        for node, value in sorted(self._nodes.lines[kind]):
            scopes = {find(far) for far in self._nodes.related.get(node, ())} if self._rule.within else (0,)
            for scope in scopes:
                holders[value, scope].append(node)
        return holders

    def _unite_sharers(self, kind: str) -> Iterator[tuple[int, int, str]]:
        find = self._clusters.find
        shared = [(value, nodes) for (value, _), nodes in self._index(kind).items() if len(nodes) > 1]
        for value, nodes in sorted(shared):
            rivals = nodes[:1]
            for node in nodes[1:]:
                for rival in rivals[:_RIVALS]:
                    if find(node) == find(rival):
                        break
                    if self._join(node, rival):
                        yield node, rival, value
                        break
                else:
                    rivals.append(node)

    def _unite_seekers(
        self, wishes: Mapping[tuple[str, int], list[int]], offers: Mapping[tuple[str, int], list[int]]
    ) -> Iterator[tuple[int, int, str]]:
        find = self._clusters.find
        candidates: defaultdict[int, dict[int, tuple[int, str]]] = defaultdict(dict)
        for key in sorted(wishes.keys() & offers.keys()):
            for seeker in wishes[key]:
                found = candidates[seeker]
                for other in offers[key]:
                    if len(found) > 1:
                        break
                    if other != seeker and self._may_be_one(seeker, other):
                        found.setdefault(find(other), (other, key[0]))
        for seeker, found in sorted(candidates.items()):
            if len(found) == 1:
                [(other, value)] = found.values()
                if find(seeker) != find(other) and self._join(seeker, other):
                    yield seeker, other, value

    def _may_be_one(self, left: int, right: int) -> bool:
        general, specific = self._nodes.labels[left], self._nodes.labels[right]
        if general != specific and any(
            a != b for a, b in zip(split_labels(general), split_labels(specific), strict=False)
        ):
            return False
        one, other = (self._facts.get(self._clusters.find(node), {}) for node in (left, right))
        return not any(name in other and values.isdisjoint(other[name]) for name, values in one.items())

    def _join(self, left: int, right: int) -> bool:
        roots = self._clusters.find(left), self._clusters.find(right)
        if not (self._may_be_one(left, right) and self._clusters.unite(left, right)):
            return False
        facts, more = (self._facts.pop(root, {}) for root in roots)
        for name, values in more.items():
            facts.setdefault(name, set()).update(values)
        if facts:
            self._facts[self._clusters.find(left)] = facts
        return True
