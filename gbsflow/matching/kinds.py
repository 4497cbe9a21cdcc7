"""Finds what kind of value each column holds. The values decide, and common header words support them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from gbsflow.matching.records import SortedRecords
from gbsflow.matching.values import read_number, read_years, split_cell
from gbsflow.names.normalise import plain_text

# Enough values to tell a share to within a few percent.
_SAMPLE = 400
# A column keeps its kind although some of its values are faulty.
_MOST = 0.8
# Without a header that says so, numbers outside this range are not taken for years.
_LIKELY_YEARS = range(1000, 2101)
# Shorter numbers, such as those of houses or pages, are shared by chance.
_CODE_DIGITS = 6
# Longer texts are descriptions.
_NAME_WORDS = 20

_BIRTH = {"birth", "born", "dob", "birthdate", "birthday", "birthyear", "yob"}
_DEATH = {"death", "died", "dod", "deathdate", "deathyear", "yod"}
_DATE = {"date", "year"}
_LATITUDE = {"lat", "latitude"}
_LONGITUDE = {"lon", "lng", "long", "longitude"}
_NAME = {"name", "title", "label", "fullname"}
_NAME_PARTS = {"first", "given", "fore", "middle", "last", "family", "sur"}
_NAME_QUALIFIERS = {"full", "display", "preferred", "pref", "main"}


@dataclass(frozen=True)
class Layout:
    """A field: one column, or the two of a position. `kind` is a key of `levels.DEFAULTS`."""

    columns: tuple[str, ...]
    kind: str
    event: str = ""
    """For a date, "birth" or "death" if it is one."""

    @property
    def name(self) -> str:
        return ", ".join(self.columns)


@dataclass(frozen=True)
class _Profile:
    sample: list[str]
    distinct: int
    is_shared: bool
    """Whether two records that may match can both have a value."""


def header_words(header: str) -> set[str]:
    return set(plain_text(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)).split())


def is_name_part(header: str) -> bool:
    """Test for a header such as "surname" or "Given name"."""
    squashed = plain_text(header).replace(" ", "")
    return squashed.removesuffix("s").removesuffix("name") in _NAME_PARTS


def is_whole_name(header: str) -> bool:
    words = header_words(header) - _NAME_QUALIFIERS
    return len(words) == 1 and words <= _NAME


def find_layouts(records: SortedRecords) -> list[Layout]:
    """Return the fields to compare, in the order of their columns' names."""
    profiles = {name: _profile(records, name) for name in sorted(records.given.columns)}
    profiles = {name: profile for name, profile in profiles.items() if profile.sample}
    hints = records.given.kinds
    layouts = {name: find_kind(name, profile.sample, hints.get(name)) for name, profile in profiles.items()}
    if position := _find_position(
        {name: each.sample for name, each in profiles.items() if name not in hints}
    ):
        layouts[position[0]] = Layout(position, "position")
        del layouts[position[1]]
    texts = {name: profiles[name] for name, layout in layouts.items() if layout.kind == "text"}
    for name in _find_names(texts):
        layouts[name] = replace(layouts[name], kind="name")
    return list(layouts.values())


def find_kind(header: str, sample: Sequence[str], hint: str | None = None) -> Layout:
    """Return the kind of one column, judged by itself."""
    columns, words = (header,), header_words(header)
    if hint == "identifier":
        return Layout(columns, hint)
    event = "birth" if words & _BIRTH else "death" if words & _DEATH else ""
    if hint in ("date", "birth", "death"):
        return Layout(columns, "date", event if hint == "date" else hint)
    if _are_dates(sample, is_announced=bool(event or words & _DATE)):
        return Layout(columns, "date", event)
    if _share(sample, _is_number) >= _MOST and _share(sample, _has_fraction) >= 1 - _MOST:
        return Layout(columns, "number")
    return Layout(columns, "code" if _share(sample, _is_code) >= _MOST else "text")


def _profile(records: SortedRecords, name: str) -> _Profile:
    codes, cells = records.column(name)
    filled = np.flatnonzero(np.array([bool(cell) for cell in cells], dtype=bool)[codes])
    chosen = codes[filled[:: max(1, len(filled) // _SAMPLE)]].tolist()
    sample = [value for code in chosen for value in split_cell(cells[code])[:1]]
    is_shared = bool(len(filled) and records.may_pair(np.full(len(filled), filled[0]), filled).any())
    return _Profile(sample, len(cells) - ("" in cells), is_shared)


def _share(sample: Sequence[str], test: Callable[[str], object]) -> float:
    return fmean(bool(test(value)) for value in sample)


def _is_number(value: str) -> bool:
    return read_number(value) is not None


def _has_fraction(value: str) -> bool:
    return bool((read_number(value) or 0) % 1)


def _is_code(value: str) -> bool:
    """Test for a telephone number, a catalogue number, an e-mail address, a URL and their like."""
    digits = sum(map(str.isdigit, value))
    if " " not in value and ("@" in value or "://" in value):
        return True
    return digits >= _CODE_DIGITS and digits > sum(map(str.isalpha, value))


def _are_dates(sample: Sequence[str], is_announced: bool) -> bool:
    if _share(sample, lambda value: any(map(str.isdigit, value))) < 0.5:
        return False
    dates = read_years(sample)
    if is_announced:
        return _share(sample, dates.get) >= 0.5

    def is_likely(value: str) -> bool:
        date = dates.get(value)
        if not date or sum(map(str.isalpha, value)) > len("September") or _has_fraction(value):
            return False
        return date.first in _LIKELY_YEARS and date.month <= 12 and date.day <= 31

    return _share(sample, is_likely) >= _MOST


def _find_position(samples: dict[str, list[str]]) -> tuple[str, str] | None:
    """Find the columns of latitude and longitude: by their headers, or as the only two of fine degrees."""

    def are_degrees(name: str, limit: int) -> bool:
        return _share(samples[name], lambda v: _is_number(v) and abs(read_number(v) or 0) <= limit) >= _MOST

    degrees = [name for name in samples if are_degrees(name, 180)]
    latitudes = [name for name in degrees if header_words(name) & _LATITUDE]
    longitudes = [name for name in degrees if header_words(name) & _LONGITUDE]
    if latitudes and longitudes and latitudes[0] != longitudes[0]:
        return latitudes[0], longitudes[0]
    fine = [name for name in degrees if _share(samples[name], re.compile(r"[.,]\d{3}").search) >= 0.5]
    if len(fine) == 2:
        # The order matters little: swapped, near places are still near.
        for latitude, longitude in (fine[::-1], fine):
            if are_degrees(latitude, 90):
                return latitude, longitude
    return None


def _find_names(texts: dict[str, _Profile]) -> list[str]:
    """Find the columns that name the thing: by their headers, or else the most varied column of words."""
    shared = {name: profile for name, profile in texts.items() if profile.is_shared}
    parts = [name for name in shared if is_name_part(name)]
    wholes = [name for name in shared if is_whole_name(name)]
    most = max((shared[name].distinct for name in parts + wholes), default=0)
    # Beside a name, a title with few values is a form of address.
    if named := parts + [name for name in wholes if shared[name].distinct * 2 > most]:
        return named

    def merit(name: str) -> tuple[bool, bool, float]:
        sample = shared[name].sample
        is_worded = _share(sample, lambda value: value[0].isalpha()) >= 0.5
        is_short = fmean(len(value.split()) for value in sample) <= _NAME_WORDS
        variety = shared[name].distinct * (2 if header_words(name) & _NAME else 1)
        return is_worded, is_short, variety

    return [max(shared, key=merit)] if shared else []
