"""Chooses between the values that the members of a merged node give, under an identity rule."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from gbsflow.common.sql import Database
from gbsflow.reconcile.conflicts import ONLY_A_KEY, select_values
from gbsflow.reconcile.identity.records import Rule
from gbsflow.reconcile.overlay import Overlay
from gbsflow.voting import Claim, choose_values


class _Value(NamedTuple):
    node: int
    name: str
    value: str
    shown: str
    is_date: bool
    arc_type: str | None
    arc_props: str | None
    dataset: str

    @property
    def text(self) -> str:
        """The text that the vote compares. Two nodes are different values even if their names are equal."""
        return f"node {self.value}" if self.arc_type and not self.is_date else self.shown


def add_chosen_values(
    db: Database, overlay: Overlay, rule: Rule, local_keys: set[str], precedence: Mapping[str, int]
) -> None:
    """Put the winner of each conflict on the rule's nodes into the overlay, with the reason why it won.

    Reads: known_nodes, known_node_claims, known_arc_claims, known_claimed_nodes. Makes: contested_nodes.
    """
    db.execute(
        f"""
        CREATE OR REPLACE TABLE contested_nodes AS SELECT id FROM known_node_claims GROUP BY id
        HAVING count(*) > 1 AND bool_or(claimed_id IN (SELECT id FROM ({rule.members})))
        """
    )
    rows = db.execute(
        "SELECT id, name, value, shown, is_date, arc_type, arc_props, dataset "
        f"FROM ({select_values('known', 'FROM contested_nodes')}) ORDER BY rank, claimed_id"
    )
    claims, by_text = [], dict[tuple[int, str, str], _Value]()
    for value in map(_Value._make, rows.fetchall()):
        if value.name in local_keys:
            overlay.reasons[value.node, value.name] = ONLY_A_KEY
            continue
        by_text.setdefault((value.node, value.name, value.text), value)
        claims.append(
            Claim(value.node, value.name, value.text, value.dataset, precedence[value.dataset], value.is_date)
        )
    choices = choose_values(claims, rule.ordered)
    for (node, name, text), value in by_text.items():
        if (choice := choices.get((node, name))) and choice.value == text:
            if value.arc_type:
                overlay.set_arc(node, value.arc_type, int(value.value), value.arc_props or "{}", slot=name)
            else:
                overlay.set_value(node, name, json.loads(value.value))
            overlay.reasons[node, name] = choice.reason
