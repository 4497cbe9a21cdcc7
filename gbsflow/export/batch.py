"""A graph in GraphBRAIN's batch format, as the dataset graphbrain-batch reads it back.

Time nodes and reified arcs are not written, since a load makes them again from the properties.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryFile

from gbsflow.dates import DateError, HistoricalDate, read_dates
from gbsflow.export.selection import ENDS, Arc, Node, Selection, Time, Values
from gbsflow.gbs import Relationship

_encode = json.JSONEncoder(ensure_ascii=False).encode


def batch_text(selection: Selection, scratch: Path) -> Iterator[str]:
    """All the nodes come first, so that a reader knows the ends of each relationship."""
    writer = _Writer(selection)
    with TemporaryFile("w+", encoding="utf-8", newline="", dir=scratch) as later:
        for node in selection:
            if node.id not in selection.times:
                own, relationships = writer.lines(node)
                later.write("".join(relationships))
                yield own
        later.seek(0)
        yield from iter(lambda: later.read(1 << 20), "")


class _Writer:
    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self._plain: dict[str, bool] = {}

    def lines(self, node: Node) -> tuple[str, list[str]]:
        """The node's own line, and those of its relationships."""
        selection, element = self.selection, node.kind.element
        reified = isinstance(element, Relationship)
        properties, lines = dict(node.values), []
        for arc in node.arcs:
            name, time = arc.link.name, selection.times.get(arc.object)
            if reified and name in ENDS:
                continue
            if time and arc.link.attribute:
                properties[name] = self._date(element.name, arc, time)
            elif time:
                selection.tally.left_out[f"{name} arcs to time nodes"] += 1
            elif arc.link.attribute and (reified or selection.schema.relationship(name)):
                # A line of its own would have no subject, or be taken for the relationship of that name.
                properties[name] = arc.object
            elif not selection.is_reified(node.id, arc):
                lines.append(_relationship(node.id, arc.object, name, arc.values))
        if reified:
            return "", [_relationship(*ends, element.name, properties)] if (ends := node.ends()) else []
        line = {
            "jtype": "node",
            "identity": node.id,
            "label": element.name,
            "properties": _sorted(properties),
        }
        return _encode(line | {"gbsflow": True} if node.id >= 0 else line) + "\n", lines

    def _date(self, owner: str, arc: Arc, time: Time) -> str:
        """As written, unless that would be misread without the `date_order` of the mapping that loaded it."""
        text: str = arc.values.get("text", time.name)
        if text not in self._plain:
            self._plain[text] = isinstance(read_dates([text])[text], HistoricalDate)
        if self._plain[text]:
            return text
        reading = self._readings[owner, arc.link.name].get(text)
        if isinstance(reading, HistoricalDate) and reading.name == time.name:
            return text
        self.selection.tally.left_out[f"ambiguous spellings of {owner}.{arc.link.name}, given in ISO"] += 1
        qualifiers = arc.values.get("qualifier", "").split(", ")
        return " ".join([*filter(None, qualifiers), time.name])

    @cached_property
    def _readings(self) -> dict[tuple[str, str], dict[str, HistoricalDate | DateError]]:
        """As a load will read them: one attribute's dates settle each other's order of day and month."""
        written: dict[tuple[str, str], set[str]] = defaultdict(set)
        for node in self.selection.peek():
            for link, _, values in node.arcs:
                if link.attribute and "text" in values:
                    written[node.kind.element.name, link.name].add(values["text"])
        return defaultdict(dict, {column: read_dates(texts) for column, texts in written.items()})


def _relationship(subject: int, object_: int, name: str, properties: Values) -> str:
    return (
        f'{{"jtype": "relationship", "subject": {subject}, "object": {object_}, "name": {_encode(name)}, '
        f'"properties": {_encode(_sorted(properties)) if properties else "{}"}}}\n'
    )


def _sorted(properties: Values) -> Values:
    return dict(sorted(properties.items()))
