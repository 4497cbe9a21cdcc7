"""Tells whether the tables of one file describe the same records, or each number their own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

_SAMPLED_ROWS = 20


@dataclass
class _Positions:
    """The positions that one table uses in one file."""

    first: int
    last: int
    gaps: int = 0
    sample: dict[int, dict[str, str]] = field(default_factory=dict)
    """The filled cells of the first rows, by position."""


@dataclass
class Numbering:
    """Watches the tables of one origin, as a connector yields them."""

    tables: dict[str, _Positions] = field(default_factory=dict)
    rejected: int = 0
    declared: bool | None = None
    """The connector's own word on whether the tables share their positions."""
    _is_mixed: bool = False
    """Whether the tables took turns, or one of them used a position twice."""

    def add(self, table: str, positions: NDArray[np.int64], cells: Mapping[str, pa.Array]) -> None:
        start = int(positions[0])
        seen = self.tables.setdefault(table, _Positions(start, start - 1))
        steps = np.diff(positions, prepend=seen.last)
        self._is_mixed |= table != next(reversed(self.tables)) or bool((steps < 1).any())
        seen.gaps += int(steps.sum()) - len(steps)
        seen.last = int(positions[-1])
        for row, position in enumerate(positions[: _SAMPLED_ROWS - len(seen.sample)]):
            texts = {name: str(column[row].as_py() or "").strip() for name, column in cells.items()}
            seen.sample[int(position)] = {name: text for name, text in texts.items() if text}

    def is_separate(self) -> bool:
        """Whether each table has records of its own, although their positions coincide.

        That is so if the tables come one after another, count up from the same start without a gap, and their
        rows at one position do not repeat a value, as the rows of one record repeat its key.
        """
        tables = list(self.tables.values())
        if len(tables) < 2 or self.declared is not None:
            return len(tables) > 1 and not self.declared
        starts = [table.first for table in tables]
        gaps = sum(table.gaps + table.first - min(starts) for table in tables)
        if self._is_mixed or gaps > self.rejected:
            return False
        return not any(_are_linked(pair) for pair in combinations(tables, 2))


def _are_linked(pair: Sequence[_Positions]) -> bool:
    """Whether the rows of two tables have a value in common at every position that both use."""
    one, other = (table.sample for table in pair)
    shared = one.keys() & other.keys()
    return bool(shared) and all(_share_a_value(one[at], other[at], str(at)) for at in shared)


def _share_a_value(one: Mapping[str, str], other: Mapping[str, str], position: str) -> bool:
    """A column such as `id` that merely counts the rows of both tables does not link them."""
    values = {text for name, text in one.items() if not text == other.get(name) == position}
    return not values.isdisjoint(other.values())
