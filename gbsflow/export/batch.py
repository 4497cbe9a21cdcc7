"""A graph in GraphBRAIN's batch format, as the dataset graphbrain-batch reads it back.

Time nodes and reified arcs are not written, since a load makes them again from the properties.
"""

import json
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import get_args

from gbsflow.dates import HistoricalDate, Order, read_dates
from gbsflow.export.selection import ENDS, Node, Selection, Values
from gbsflow.gbs import Relationship

_encode = json.JSONEncoder(ensure_ascii=False).encode


def batch_text(selection: Selection, scratch: Path) -> Iterator[str]:
    """All the nodes come first, so that a reader knows the ends of each relationship."""
    with TemporaryFile("w+", encoding="utf-8", newline="", dir=scratch) as later:
        for node in selection:
            if node.id not in selection.times:
                own, relationships = _lines(selection, node)
                later.write("".join(relationships))
                yield own
        later.seek(0)
        yield from iter(lambda: later.read(1 << 20), "")


def _lines(selection: Selection, node: Node) -> tuple[str, list[str]]:
    """The node's own line, and those of its relationships."""
    element = node.kind.element
    reified = isinstance(element, Relationship)
    properties, lines = dict(node.values), []
    orders: dict[str, Order] = {}
    for arc in node.arcs:
        name, time = arc.link.name, selection.times.get(arc.object)
        if reified and name in ENDS:
            continue
        if time and arc.link.attribute:
            properties[name], order = _spelling(arc.values.get("text", time.name), time.name)
            orders |= {name: order} if order else {}
        elif time:
            selection.tally.left_out[f"{name} arcs to time nodes"] += 1
        elif arc.link.attribute and (reified or selection.schema.relationship(name)):
            # A line of its own would have no subject, or be taken for the relationship of that name.
            properties[name] = arc.object
        elif not selection.is_reified(node.id, arc):
            lines.append(_relationship(node.id, arc.object, _plain_rest(name, *arc.values.items())))
    extras: Values = {"date_order": orders} if orders else {}
    if reified:
        ends = node.ends()
        return "", [_relationship(*ends, _rest({"name": element.name}, properties, extras))] if ends else []
    extras |= {"gbsflow": True} if node.id >= 0 else {}
    rest = _rest({"label": element.name}, properties, extras)
    return f'{{"jtype": "node", "identity": {node.id}, {rest}', lines


def _relationship(subject: int, object_: int, rest: str) -> str:
    return f'{{"jtype": "relationship", "subject": {subject}, "object": {object_}, {rest}'


def _rest(head: Values, properties: Values, extras: Values) -> str:
    """A line from after its identities."""
    return _encode({**head, "properties": dict(sorted(properties.items())), **extras})[1:] + "\n"


@lru_cache(1000)
def _plain_rest(name: str, *properties: tuple[str, object]) -> str:
    """Most arcs differ only in their ends."""
    return _rest({"name": name}, dict(properties), {})


@lru_cache(100_000)
def _spelling(written: str, name: str) -> tuple[str, Order | None]:
    """A text that is read as the time of this name, and the order of day and month if it needs one."""
    for order in (None, *get_args(Order)):
        date = read_dates([written], order)[written]
        if isinstance(date, HistoricalDate) and date.name == name:
            return written, order
    return name, None
