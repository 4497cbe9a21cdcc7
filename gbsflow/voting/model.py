"""The input and the output of a vote."""

from collections.abc import Hashable
from typing import NamedTuple

EQUAL = "equal once normalised"
MORE_PRECISE = "more precise"
HIGHER_PRECEDENCE = "higher precedence"
MORE_ACCURATE = "more accurate sources"
TIE = "a tie, decided by name"


class Claim(NamedTuple):
    """One source's value for one attribute of one item."""

    item: Hashable
    attribute: str
    value: str
    """A date's value is its `HistoricalDate.name`."""
    source: str
    precedence: int = 0
    is_date: bool = False


class Choice(NamedTuple):
    """One of the claimed values, with a short phrase that says why it won."""

    value: str
    reason: str
