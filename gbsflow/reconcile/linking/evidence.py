"""Compares the dates and kinds of two nodes, as evidence for or against a link."""

from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

LIFETIME = 80
# Corpora date texts loosely (by an edition, or with a century for a year), so only a wide gap rules out.
IMPOSSIBLE_GAP = 150
# A single word, or part of a name, has many bearers whom no authority lists.
WEAK_NAME_GAP = 75
# Catalogues differ by a year or two about one birth; a century is too vague to tell namesakes apart.
SAME_YEAR_TOLERANCE = 2
PRECISE_YEARS = 10
# Estimates of one birth or death, such as "about 340" and "347", lie within this many years.
SAME_EVENT_GAP = 10
LONGEST_LIFE = 120


class Years(NamedTuple):
    """Historical years, both ends included."""

    first: int
    last: int

    @property
    def length(self) -> int:
        return self.last - self.first + 1

    def gap(self, other: "Years") -> int:
        return max(0, self.first - other.last, other.first - self.last)

    def share(self, other: "Years") -> float:
        """How much of the shorter of the two lies within the other."""
        common = min(self.last, other.last) - max(self.first, other.first) + 1
        return max(0, common) / min(self.length, other.length)

    def __str__(self) -> str:
        return "–".join(f"{-year} BC" if year < 0 else str(year) for year in dict.fromkeys(self))


@dataclass(frozen=True)
class LinkRecord:
    """A node on one side of a link rule."""

    node: int
    label: str
    """What review and decisions files call it."""
    forms: tuple[str, ...]
    born: Years | None = None
    died: Years | None = None
    active: tuple[Years, ...] = ()
    kinds: frozenset[str] = frozenset()
    prominence: float = 0

    @property
    def name(self) -> str:
        return self.forms[0]

    @property
    def life(self) -> Years | None:
        """The years in which the record may have lived."""
        if self.born and self.died:
            return Years(min(*self.born, *self.died), max(*self.born, *self.died))
        if self.born:
            return Years(self.born.first, self.born.last + LIFETIME)
        if self.died:
            return Years(self.died.first - LIFETIME, self.died.last)
        if self.active:
            first, last = min(self.active).first, max(years.last for years in self.active)
            return Years(first - LIFETIME // 2, last + LIFETIME // 2)
        return None

    @property
    def attested(self) -> tuple[Years, ...]:
        """The dates to compare with a candidate's life."""
        return self.active or ((life,) if (life := self.life) else ())

    @property
    def given_dates(self) -> str:
        """The dates that the sources give, for a person to read. Unlike `life`, it estimates nothing."""
        events = [f"{event} {years}" for event, years in (("born", self.born), ("died", self.died)) if years]
        return "; ".join([*events, *map(str, sorted(set(self.active)))])


def fit(subject: LinkRecord, candidate: LinkRecord) -> float | None:
    """How well the subject's dates lie within the candidate's life, from 0 to 1. None if undated."""
    life = candidate.life
    return fmean(years.share(life) for years in subject.attested) if life and subject.attested else None


def has_other_life(one: LinkRecord, other: LinkRecord) -> bool:
    """Whether the births and deaths that two records give cannot be one person's."""
    events = ((one.born, other.born), (one.died, other.died))
    if any(a and b and a.gap(b) > SAME_EVENT_GAP for a, b in events):
        return True
    # A record that contradicts itself would otherwise contradict its own copy.
    if _is_no_life(one.born, one.died) or _is_no_life(other.born, other.died):
        return False
    return _is_no_life(one.born, other.died) or _is_no_life(other.born, one.died)


def _is_no_life(born: Years | None, died: Years | None) -> bool:
    return bool(born and died and (born.first > died.last or died.first - born.last > LONGEST_LIFE))


def is_impossible(subject: LinkRecord, candidate: LinkRecord, *, partial: bool) -> bool:
    if has_other_life(subject, candidate):
        return True
    life = candidate.life
    widest = WEAK_NAME_GAP if partial or len(subject.name.split()) == 1 else IMPOSSIBLE_GAP
    return bool(life and subject.attested and min(map(life.gap, subject.attested)) > widest)


def has_same_life(one: LinkRecord, other: LinkRecord) -> bool:
    """Whether a year of birth or death agrees, and neither disagrees."""
    pairs = [(a, b) for a, b in ((one.born, other.born), (one.died, other.died)) if a and b]
    return all(a.gap(b) <= SAME_YEAR_TOLERANCE for a, b in pairs) and any(
        max(a.length, b.length) <= PRECISE_YEARS for a, b in pairs
    )


def has_same_kind(one: LinkRecord, other: LinkRecord) -> bool:
    return not one.kinds or not other.kinds or not one.kinds.isdisjoint(other.kinds)
