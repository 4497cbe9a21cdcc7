"""A MARC record whose fields stay whole strings until they are asked for.

Most fields of a record are never looked at, and headings repeat from record to record, so that the
string is also the key under which their reading is cached.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from pymarc.constants import SUBFIELD_INDICATOR

DELIMITER: str = SUBFIELD_INDICATOR


class Record(NamedTuple):
    leader: str
    fields: dict[str, list[str]]
    """By tag: a control field's data, or a data field's indicators and delimited subfields."""
    flaws: tuple[str, ...] = ()

    def first(self, tag: str) -> str:
        found = self.fields.get(tag)
        return found[0] if found else ""

    def values(self, tag: str, codes: str) -> list[str]:
        """The subfields with any of these codes, in all fields with this tag."""
        found = self.fields.get(tag)
        return [text for field in found for text in values(field, codes)] if found else []

    def value(self, tag: str, code: str) -> str:
        for field in self.fields.get(tag, ()):
            if found := value(field, code):
                return found
        return ""


def value(field: str, code: str) -> str:
    """The first subfield with this code."""
    return field.partition(DELIMITER + code)[2].partition(DELIMITER)[0].strip()


def values(field: str, codes: str) -> list[str]:
    """The subfields with any of these codes that are not empty, in their order."""
    return _finder(codes)(field)


@cache
def _finder(codes: str) -> Callable[[str], list[str]]:
    # To a regular expression, the delimiter is white space.
    return re.compile(rf"{DELIMITER}[{codes}][^\S{DELIMITER}]*([^{DELIMITER}]*\S)").findall


def split_repeated_heading(field: str) -> list[str]:
    """Split a heading with several $a, which the format forbids, into one field for each."""
    if field.count(DELIMITER + "a") < 2:
        return [field]
    start, *headings = field.split(DELIMITER + "a")
    return [f"{start}{DELIMITER}a{heading}" for heading in headings]
