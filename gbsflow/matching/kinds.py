"""Finds what kind of value each column holds. The values decide, and common header words support them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from gbsflow.matching.records import SortedRecords
from gbsflow.matching.values import read_number, read_years, split_cell
from gbsflow.names.normalise import plain_text

HEADER_SEPARATOR = " / "
"""Joins the headers of two tables' columns that are compared with each other."""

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
# Whatever its header, a column with so few values, as a share of the most varied one's, holds categories.
_LEAST_VARIETY = 0.05

_BIRTH = {"birth", "born", "dob", "birthdate", "birthday", "birthyear", "yob"}
_DEATH = {"death", "died", "dod", "deathdate", "deathyear", "yod"}
_DATE = {"date", "year"}
_LATITUDE = {"lat", "latitude"}
_LONGITUDE = {"lon", "lng", "long", "longitude"}
_NAME = ("name", "title", "label")
_ALIAS = {"alias", "aliases", "aka", "variant", "synonym", "pseudonym", "nickname", "altname"}
_OTHER = {"other", "alt", "alternate", "alternative", "former", "original"}
_AGENTS = {"person", "artist", "author", "creator"}
_NAME_PARTS = {"first", "given", "fore", "middle", "last", "family", "sur"}
_NAME_QUALIFIERS = {"", "full", "display", "preferred", "pref", "main"}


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

    @property
    def holds_names(self) -> bool:
        """Whether the values name the thing itself, as aliases do and the names of relatives do not."""
        words = {form for word in header_words(self.name) for form in (word, word.removesuffix("s"))}
        is_alias = bool(words & _ALIAS or (words & _OTHER and words & set(_NAME)))
        return self.kind == "name" or (self.kind == "text" and is_alias)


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
    return any(each.removesuffix("s").removesuffix("name") in _NAME_PARTS for each in _squash(header))


def find_role(header: str, sample: Sequence[str]) -> str:
    """Return what a column says about a thing, if its header tells that, or else an empty text."""
    words, layout = header_words(header), find_kind(header, sample)
    roles = {
        layout.event: bool(layout.event),
        "latitude": layout.kind == "number" and words & _LATITUDE,
        "longitude": layout.kind == "number" and words & _LONGITUDE,
        "name": layout.kind == "text" and _is_headed(header, "name"),
    }
    return next((role for role, has_it in roles.items() if has_it), "")


def _squash(header: str) -> list[str]:
    """Return the letters of a header, or of both if it joins those of two tables."""
    return [plain_text(each).replace(" ", "") for each in header.split(HEADER_SEPARATOR)]


def _is_headed(header: str, word: str) -> bool:
    return any(each in (qualifier + word for qualifier in _NAME_QUALIFIERS) for each in _squash(header))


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
    # Beside a person's name, a title is a form of address or a job.
    for word in ("name",) if parts else _NAME:
        wholes = [name for name in shared if _is_headed(name, word)]
        most = max((profile.distinct for profile in shared.values()), default=0)
        if wholes := [name for name in wholes if parts or shared[name].distinct >= most * _LEAST_VARIETY]:
            return parts + wholes
    if parts:
        return parts

    def merit(name: str) -> tuple[bool, float]:
        sample = shared[name].sample
        is_short = fmean(len(value.split()) for value in sample) <= _NAME_WORDS
        support = bool(header_words(name) & {*_NAME, *_AGENTS}) + _share(sample, _is_like_name)
        return is_short, shared[name].distinct * (1 + support)

    worded = [name for name in shared if _share(shared[name].sample, _has_letters) >= 0.5]
    return [max(worded, key=merit)] if worded else []


def _has_letters(value: str) -> bool:
    return any(map(str.isalpha, value))


def _is_like_name(value: str) -> bool:
    return " " in value and value.split()[-1][0].isupper() and not any(map(str.isdigit, value))
