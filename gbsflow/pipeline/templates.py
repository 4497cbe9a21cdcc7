"""Locations that hold `{date}`, or a form of it such as `{date:%Y/%m}`."""

# pathlib takes neither absolute globs nor names such as "~$lock.xlsx".
# ruff: noqa: PTH111, PTH207

import glob
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta

from gbsflow.errors import UsageError
from gbsflow.fetch import redact
from gbsflow.fetch.archives import is_archive

ISO = "%Y-%m-%d"
_FIELD = re.compile(r"\{date(?::([^{}]*))?\}")
_DIGITS = {"%Y": 4, "%m": 2, "%d": 2}


def is_template(location: str) -> bool:
    return "{date" in location


def as_template(location: str) -> str:
    """The location with its last date made a field, so that it stands for its other days too."""
    days = dates_in(location)
    return location.replace(days[-1].isoformat(), "{date}") if days else location


def filled(template: str, day: date) -> str:
    return _FIELD.sub(lambda field: day.strftime(field[1] or ISO), template)


def dates_in(text: str, form: str = ISO) -> list[date]:
    found = []
    for written in re.findall(f"(?=({_with_digits(re.escape(form))}))", text):
        with suppress(ValueError):
            found.append(datetime.strptime(written, form).date())
    return found


def days_between(template: str, first: date, last: date) -> set[date]:
    """The days that the template can name. A month's or a year's file has its first day."""
    form = _form(template)
    days = (first + timedelta(number) for number in range((last - first).days + 1))
    return {datetime.strptime(day.strftime(form), form).date() for day in days}


def on_disk(template: str) -> dict[date, list[str]]:
    """Find the files that match a path's template, by day."""
    form = _form(template)
    pattern = _FIELD.sub(lambda field: _with_digits(field[1] or ISO), _outside(template))
    days = {day for path in _matches(pattern) for day in dates_in(path, form)}
    found = {day: list(_existing(filled(template, day))) for day in days}
    return {day: locations for day, locations in found.items() if locations}


def files_of(location: str) -> list[str]:
    """The files that a path, folder or glob holds."""
    paths = _matches(_outside(location))
    below = (file for path in paths for file in glob.glob(f"{glob.escape(path)}/**", recursive=True))
    return sorted(filter(os.path.isfile, {*paths, *below}))


def _form(template: str) -> str:
    """The finest of the template's date formats."""
    forms = [form or ISO for form in _FIELD.findall(template)]
    form = max(forms, key=lambda form: form.count("%"), default="")
    fields = re.findall("%.?", form)
    if sorted(fields) not in (["%Y"], ["%Y", "%m"], ["%Y", "%d", "%m"]):
        raise UsageError(
            f"{redact(template)}: write the date as {{date}}, or with %Y, %m and %d as in {{date:%Y%m%d}}."
        )
    return form


def _with_digits(form: str) -> str:
    """Replace each date field by its digits. The result is both a glob and a regular expression."""
    return re.sub("|".join(_DIGITS), lambda field: "[0-9]" * _DIGITS[field[0]], form)


def _outside(location: str) -> str:
    """Remove the `#folder` that names a place inside an archive."""
    archive = location.rpartition("#")[0]
    return archive if is_archive(archive) else location


def _matches(pattern: str) -> list[str]:
    """A folder's name also matches the archive that the folder was packed into."""
    pattern = os.path.expanduser(pattern)
    if os.path.lexists(pattern):
        return [pattern]
    # A folder's own brackets are not a glob's.
    pattern = re.sub(r"\[(?!0-9\])", "[[]", pattern)
    packed = filter(is_archive, glob.glob(pattern.rstrip("/") + ".*"))
    return [*glob.glob(pattern, recursive=True), *packed]


def _existing(location: str) -> Iterator[str]:
    matches = _matches(_outside(location))
    if _outside(location) == location:
        yield from sorted(matches)
    elif matches:
        yield location
