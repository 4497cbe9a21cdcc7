"""Bins dated material by year, for histograms that share one axis."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from gbsflow.services.report.counts import YearCount

MAX_BINS = 60
MAX_TICKS = 12


class Series(NamedTuple):
    name: str
    counts: list[int]
    """One for each bin."""


@dataclass(frozen=True)
class Timeline:
    years_in_bin: int
    bins: Sequence[str]
    ticks: Sequence[tuple[float, str]]
    """Each at a share of the axis."""
    series: Sequence[Series]


def bin_years(dated: Sequence[YearCount]) -> Timeline | None:
    if not dated:
        return None
    first, last = min(row.year for row in dated), max(row.year for row in dated)
    step = _round_step(last - first + 1, MAX_BINS, 1)
    # A bin of the year 0 alone would hold no year.
    starts = [start for start in range(first // step * step, last + 1, step) if start or step > 1]
    totals: dict[str, Counter[int]] = defaultdict(Counter)
    for row in dated:
        totals[row.series][(row.year or 1) // step * step] += row.dates
    tick = _round_step(len(starts) * step, MAX_TICKS, step)
    # A single year is named under its middle, and a longer bin at its start.
    inset = 0.5 if step == 1 else 0
    return Timeline(
        step,
        [
            _format_year(start) if step == 1 else f"{_format_year(start)} to {_format_year(start + step - 1)}"
            for start in starts
        ],
        [
            ((n + inset) / len(starts), _format_year(start))
            for n, start in enumerate(starts)
            if start % tick == 0
        ],
        sorted(
            (Series(name, [counts[start] for start in starts]) for name, counts in totals.items()),
            key=lambda series: (-sum(series.counts), series.name),
        ),
    )


def _round_step(span: int, most: int, unit: int) -> int:
    """The least multiple of `unit` among 1, 2, 5, 10, 20... that cuts a span into at most so many steps."""
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    return int(next(step for step in steps if step % unit == 0 and span <= step * most))


def _format_year(year: int) -> str:
    if year < 0:
        return f"{-year} BC"
    return f"AD {year or 1}" if year < 1000 else str(year)
