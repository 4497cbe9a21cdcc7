"""The levels of agreement between two values, and what each is worth before any data is seen."""

from enum import IntEnum
from typing import NamedTuple


class Level(IntEnum):
    """How well two values agree. Within one kind of field, a lower number is a closer agreement."""

    EQUAL = 0
    LESS_PRECISE = 1
    TYPO = 2
    ABBREVIATED = 3
    VERY_SIMILAR = 4
    CONTAINED = 5
    SIMILAR = 6
    HALF_SHARED = 7
    PARTLY_SHARED = 8
    LITTLE_SHARED = 9
    WITHIN_1_YEAR = 10
    WITHIN_3_YEARS = 11
    WITHIN_10_YEARS = 12
    WITHIN_1_PERCENT = 13
    WITHIN_10_PERCENT = 14
    WITHIN_1_KM = 15
    WITHIN_5_KM = 16
    WITHIN_25_KM = 17
    WITHIN_100_KM = 18
    DIFFERENT = 19
    IN_ANOTHER_COLUMN = 20
    AMONG_OTHER_NAMES = 21
    NUMBERS_DIFFER = 22
    MISSING = 23

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


class Default(NamedTuple):
    """A level's usual share among true matches, and its worth in bits where there is too little data."""

    share: float
    bits: float


DEFAULT_PRIOR = -9.0
"""The log odds that two records of a small table match. An equal name outweighs it, a similar one not."""

DEFAULTS: dict[str, dict[Level, Default]] = {
    "name": {
        Level.EQUAL: Default(0.6, 13),
        Level.TYPO: Default(0.1, 11),
        Level.ABBREVIATED: Default(0.08, 8),
        Level.VERY_SIMILAR: Default(0.05, 6.5),
        Level.CONTAINED: Default(0.05, 5),
        Level.SIMILAR: Default(0.03, 0),
        Level.HALF_SHARED: Default(0.02, -2),
        Level.PARTLY_SHARED: Default(0.015, -4),
        Level.LITTLE_SHARED: Default(0.01, -6),
        Level.DIFFERENT: Default(0.02, -8),
        Level.IN_ANOTHER_COLUMN: Default(0.01, 0),
        Level.AMONG_OTHER_NAMES: Default(0.01, 10),
        Level.NUMBERS_DIFFER: Default(0.005, -8),
    },
    "text": {
        Level.EQUAL: Default(0.55, 2.5),
        Level.TYPO: Default(0.07, 2),
        Level.ABBREVIATED: Default(0.05, 1.5),
        Level.VERY_SIMILAR: Default(0.04, 1.5),
        Level.CONTAINED: Default(0.05, 1),
        Level.SIMILAR: Default(0.04, 0.5),
        Level.HALF_SHARED: Default(0.03, 0),
        Level.PARTLY_SHARED: Default(0.03, -0.5),
        Level.LITTLE_SHARED: Default(0.03, -1),
        Level.DIFFERENT: Default(0.1, -1.5),
        Level.IN_ANOTHER_COLUMN: Default(0.01, 0),
    },
    "code": {
        Level.EQUAL: Default(0.8, 9),
        Level.TYPO: Default(0.05, 1),
        Level.CONTAINED: Default(0.03, 1),
        Level.DIFFERENT: Default(0.12, -3),
    },
    "identifier": {Level.EQUAL: Default(0.99, 30), Level.DIFFERENT: Default(0.01, -30)},
    "date": {
        Level.EQUAL: Default(0.75, 5),
        Level.LESS_PRECISE: Default(0.06, 4),
        Level.TYPO: Default(0.04, 2),
        Level.WITHIN_1_YEAR: Default(0.07, 1.5),
        Level.WITHIN_3_YEARS: Default(0.03, -2),
        Level.WITHIN_10_YEARS: Default(0.03, -5),
        Level.DIFFERENT: Default(0.02, -9),
    },
    "number": {
        Level.EQUAL: Default(0.7, 3),
        Level.WITHIN_1_PERCENT: Default(0.1, 2),
        Level.WITHIN_10_PERCENT: Default(0.1, 0),
        Level.DIFFERENT: Default(0.1, -1.5),
    },
    "position": {
        Level.EQUAL: Default(0.3, 8),
        Level.WITHIN_1_KM: Default(0.35, 7),
        Level.WITHIN_5_KM: Default(0.25, 5),
        Level.WITHIN_25_KM: Default(0.07, 1),
        Level.WITHIN_100_KM: Default(0.02, -4),
        Level.DIFFERENT: Default(0.01, -9),
    },
}
"""By kind of field."""
