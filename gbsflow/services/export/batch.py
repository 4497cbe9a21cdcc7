"""A graph in GraphBRAIN's batch format, as the dataset graphbrain-batch reads it back.

Time nodes and reified arcs are not written, since a load makes them again from the properties.
"""

import json
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryFile

from gbsflow.dates import OPTIONS, HistoricalDate, read_column
from gbsflow.gbs import TIME, Relationship
from gbsflow.services.export.selection import ENDS, Node, Selection, Values

_encode = json.JSONEncoder(ensure_ascii=False).encode


def batch_text(selection: Selection, domains: set[str], scratch: Path) -> Iterator[str]:
    """Yield the batch's text. All nodes come first, so that a reader knows the ends of each relationship."""

    def labels_of(nodes: Iterable[Node]) -> dict[int, list[str]]:
        """Return the domains of each node whose domain is not simply the schema's name."""
        found = ((node.id, sorted(domains.intersection(node.kind.domains))) for node in nodes if node.id >= 0)
        return {node: names for node, names in found if names not in ([], [selection.schema.name])}

    # Time nodes have no lines, so the first line gives their domains.
    times = selection.labelled([TIME]) if selection.times and domains != {selection.schema.name} else ()
    time_domains = labels_of(node for node in times if node.id in selection.times)
    with TemporaryFile("w+", encoding="utf-8", newline="", dir=scratch) as later:
        for node in selection:
            if node.id not in selection.times:
                own, relationships = _encode_node(selection, node, labels_of([node]) | time_domains)
                later.write("".join(relationships))
                time_domains = {}
                yield own
        later.seek(0)
        yield from iter(lambda: later.read(1 << 20), "")


def _encode_node(selection: Selection, node: Node, domains: dict[int, list[str]]) -> tuple[str, list[str]]:
    """The node's own line, and those of its relationships."""
    element = node.kind.element
    reified = isinstance(element, Relationship)
    properties, lines = dict(node.values), []
    orders: dict[str, str] = {}
    for arcs in node.arcs:
        link, objects, values = arcs
        name = link.name
        if reified and name in ENDS:
            continue
        times = [selection.times[each] for each in objects if each in selection.times]
        if times and link.attribute:
            properties[name], order = _choose_date_text(
                values.get("text", times[-1].name), times[-1].name, values.get("qualifier")
            )
            orders |= {name: order} if order else {}
        elif link.attribute and (reified or selection.schema.relationship(name)):
            # A line of its own would have no subject, or be taken for the relationship of that name.
            properties[name] = objects[-1]
        else:
            if times:
                selection.tally.left_out[f"{name} arcs to time nodes"] += len(times)
                arcs = arcs._replace(objects=[each for each in objects if each not in selection.times])
            lines += _encode_relationships(
                node.id, selection.unreified(node.id, arcs), _encode_arc_line_end(name, *values.items())
            )
    extras: Values = {"date_order": orders} if orders else {}
    extras |= {"domains": domains} if domains else {}
    if reified:
        ends = node.ends()
        rest = _encode_line_end({"name": element.name}, properties, extras)
        return "", _encode_relationships(ends[0], [ends[1]], rest) if ends else []
    extras |= {"gbsflow": True} if node.id >= 0 else {}
    rest = _encode_line_end({"label": element.name}, properties, extras)
    return f'{{"jtype": "node", "identity": {node.id}, {rest}', lines


def _encode_relationships(subject: int, objects: Iterable[int], rest: str) -> list[str]:
    start = f'{{"jtype": "relationship", "subject": {subject}, "object": '
    return [f"{start}{each}, {rest}" for each in objects]


def _encode_line_end(head: Values, properties: Values, extras: Values) -> str:
    """Encode the part of a line that follows its identity, or its subject and object."""
    return _encode({**head, "properties": dict(sorted(properties.items())), **extras})[1:] + "\n"


@lru_cache(1000)
def _encode_arc_line_end(name: str, *properties: tuple[str, object]) -> str:
    """Encode the end of an arc's line. It is cached, since most arcs differ only in their ends."""
    return _encode_line_end({"name": name}, dict(properties), {})


@lru_cache(100_000)
def _choose_date_text(written: str, name: str, qualifier: str | None) -> tuple[str, str | None]:
    """Return a text that reads back as the time `name` in any column, and its reading if it has two."""
    ways = [{}, *({option: reading} for option, readings in OPTIONS.items() for reading in readings)]
    for text in (written, name):
        for way in ways:
            column = read_column([text], way)
            date = column.dates[text]
            fits = way.get("date_c", "") in (qualifier or "")
            if isinstance(date, HistoricalDate) and date.name == name and not column.assumed and fits:
                return text, next(iter(way.values()), None)
    return name, None
