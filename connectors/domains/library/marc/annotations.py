"""Reads what describes an edition without identifying it: notes, links, class marks and control numbers."""

from collections.abc import Mapping
from typing import NamedTuple

from gbsflow.connectors.domains.library.description import Description, unmapped
from gbsflow.connectors.domains.library.imprints import control_number
from gbsflow.connectors.domains.library.marc.record import Record, value, values

_TEXT = "a-z3"


class Layout(NamedTuple):
    """Where one flavour of MARC has these things."""

    name: str
    notes: str
    """The first digit of the tags of notes."""
    statements: Mapping[str, str]
    """By tag, the attribute of the description that gets a field's text. Other notes go to `notes`."""
    class_marks: Mapping[str, str]
    """By tag, the scheme. It is empty where $2 names it."""
    numbers: Mapping[str, str]
    """By tag, the source of a control number. It is empty where the field names it."""
    others: frozenset[str]
    """The tags that are read elsewhere."""


def read_annotations(record: Record, layout: Layout, found: Description) -> None:
    """Add a record's annotations to its description, and a flaw for each tag that nothing reads."""
    for tag in [tag for tag in record.fields if tag not in layout.others]:
        for field in record.fields[tag]:
            if tag in layout.class_marks:
                if mark := " ".join(values(field, "ab")):
                    found.class_marks += (f"{layout.class_marks[tag] or value(field, '2') or tag} {mark}",)
            elif tag in layout.numbers:
                if number := value(field, "a"):
                    source = layout.numbers[tag] or (
                        "" if number[0] == "(" else value(field, "2") or value(field, "b")
                    )
                    found.control_numbers += (control_number(source, number),)
            elif attribute := layout.statements.get(tag) or (tag[:1] == layout.notes and "notes"):
                setattr(
                    found, attribute, f"{getattr(found, attribute)}\n{' '.join(values(field, _TEXT))}".strip()
                )
            elif tag == "856":
                found.links += tuple(values(field, "u"))
            else:
                found.flaws += (unmapped(f"{layout.name} field {tag}"),)
                break
