"""Rules of match keys unite nodes exactly, and refuse to guess."""

import pytest

from gbsflow.mapping.identity import IdentityRule
from gbsflow.matching import Clusters
from gbsflow.reconcile.identity.match_keys import KeyedNodes, KeyMatcher


def groups(*keys, related=None, different=(), **rule):
    nodes, clusters = KeyedNodes(related=related or {}), Clusters(different)
    for node, lines in enumerate(keys):
        nodes.labels[node] = "Ship"
        for kind, _, value in (line.partition(":") for line in lines.split()):
            nodes.lines[kind].append((node, value))
    list(KeyMatcher(IdentityRule(entity="Ship", match_keys="keys", **rule), nodes, clusters).unite())
    return sorted(sorted(group) for group in clusters.groups() if len(group) > 1)


def test_any_shared_value_unites_even_through_others():
    assert groups("id:a", "id:a id:b", "id:b", "id:c other:a", share="id") == [[0, 1, 2]]


def test_a_person_and_a_differing_fact_keep_nodes_apart():
    assert groups("id:a", "id:a", "id:a", share="id", different=[(0, 1)]) == [[0, 2]]
    built = ("id:a is:built=1900", "id:a is:built=1950", "id:a is:built=1950 is:flag=no")
    assert groups(*built, share="id", apart="is") == [[1, 2]]


@pytest.mark.parametrize(("rival", "united"), [("was:b", [[0, 1]]), ("was:a", [])])
def test_a_node_joins_what_it_seeks_only_if_there_is_one(rival, united):
    assert groups("name:a", "was:a", rival, seek="name", among="was") == united


def test_keys_count_only_within_one_related_node():
    owners = {0: [10], 1: [10, 11], 2: [12]}
    assert groups("id:a", "id:a", "id:a", "id:a", related=owners, share="id", within="ownedBy") == [[0, 1]]
