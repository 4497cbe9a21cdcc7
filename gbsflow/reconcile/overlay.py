"""The claims of the resolution, as they are collected. They outrank every source, and assert no new node."""

from collections import defaultdict
from dataclasses import dataclass, field

from gbsflow.claims.model import NO_POSITION, RESOLUTION_TABLES, props
from gbsflow.claims.times import Times
from gbsflow.common.sql import Database, append, load
from gbsflow.reconcile.compose import select_lineages


@dataclass
class Overlay:
    """Nodes are named by their ids after all merges. A later change replaces an earlier one."""

    values: dict[tuple[int, str], tuple[object, int]] = field(default_factory=dict)
    """By node and attribute: the value and its source position."""
    arcs: dict[tuple[int, str, int | None], tuple[str, int, str, str | None, int]] = field(
        default_factory=dict
    )
    """By subject and slot, or by subject, type and object: the type, object, properties, slot and place."""
    retractions: set[tuple[int, str | None, int | None]] = field(default_factory=set)
    reasons: dict[tuple[int, str], str] = field(default_factory=dict)
    times: Times = field(default_factory=Times)

    def set_value(self, node: int, name: str, value: object, place: int = NO_POSITION) -> None:
        self.retractions.discard((node, name, None))
        self.values[node, name] = value, place

    def set_arc(
        self, subject: int, name: str, object_: int, values: str, slot: str | None, place: int = NO_POSITION
    ) -> None:
        self.retractions -= {(subject, name, None), (subject, name, object_)}
        key = (subject, slot, None) if slot else (subject, name, object_)
        self.arcs[key] = name, object_, values, slot, place

    def retract(self, node: int, name: str | None = None, object_: int | None = None) -> None:
        """Remove a node, one of its attributes, or one of its arcs."""
        self.retractions.add((node, name, object_))

    def save(self, db: Database) -> None:
        """Turn the overlay into claims. Each node gets the labels and domains that its sources give it.

        Reads: known_node_claims. Makes: retractions, reasons. Changes: nodes, arcs, domains.
        """
        by_row: defaultdict[tuple[int, int], dict[str, object]] = defaultdict(dict)
        for (node, name), (value, place) in self.values.items():
            by_row[node, place][name] = value
        # The composition rewrites the properties only of nodes that have several claims.
        for node, *_ in self.retractions:
            by_row.setdefault((node, NO_POSITION), {})
        rows = [(node, props(**values), place) for (node, place), values in by_row.items()]
        load(db, "overlaid", "id BIGINT, props VARCHAR, place BIGINT", rows)
        append(db, "arcs", [(subject, *arc) for (subject, _, _), arc in self.arcs.items()])
        claims = "(FROM known_node_claims SEMI JOIN overlaid USING (id))"
        db.execute(
            f"""
            INSERT INTO nodes SELECT id, entity_of(labels), labels, props, NULL, place
            FROM overlaid JOIN ({select_lineages(claims)}) USING (id);
            INSERT INTO domains SELECT id, min(domain) FROM {claims} GROUP BY id;
            """
        )
        self._save_times(db)
        load(db, "retractions", RESOLUTION_TABLES["retractions"], self.retractions)
        load(db, "reasons", RESOLUTION_TABLES["reasons"], [(*key, why) for key, why in self.reasons.items()])

    def _save_times(self, db: Database) -> None:
        """Add the time nodes of corrected dates, in the domain of a node that has such a date.

        Reads: known_node_claims. Changes: nodes, arcs, domains.
        """
        if not self.times.nodes:
            return
        append(db, "nodes", [(*node, NO_POSITION) for node in self.times.nodes])
        append(db, "arcs", [(s, name, o, "{}", name, NO_POSITION) for s, name, o in self.times.arcs])
        db.execute(
            """
            INSERT INTO domains SELECT id, (
                SELECT min(domain) FROM known_node_claims WHERE instant IS NULL AND id IN (
                    SELECT subject FROM arcs JOIN nodes ON nodes.id = object WHERE nodes.instant NOTNULL))
            FROM nodes WHERE instant IS NOT NULL
            """
        )
