"""The section `expect` of a mapping, which says what a healthy dataset is like."""

import re
from datetime import timedelta

from pydantic import BaseModel, ConfigDict, Field, field_validator

_SHARE = re.compile(r"(\d+(?:\.\d+)?) ?%")
_AGE = re.compile(r"(\d{1,4}(?:\.\d+)?) ?(s|m|h|d|w|(?:sec|second|min|minute|hour|day|week)s?)")
_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days", "w": "weeks"}


class Expectations(BaseModel):
    """Limits for a dataset that nobody watches."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    max_rejects: int | str | None = None
    """The most rows that a run may set aside: a count, or a share of the rows read such as `2%`."""
    min_rows: int | None = Field(default=None, ge=0, strict=True)
    """The fewest valid rows that a run may bring."""
    max_age: str | None = None
    """The longest time since a run last succeeded, such as `36 hours`. `gbsflow status` checks it."""

    @field_validator("max_rejects", mode="before")
    @classmethod
    def _count_or_share(cls, given: object) -> object:
        if given is None or str(given).isdecimal():
            return given and int(str(given))
        if (share := _SHARE.fullmatch(str(given))) and float(share[1]) <= 100:
            return given
        raise ValueError(f'"{given}" is neither a count of rows, such as 20, nor a share, such as 2%')

    @field_validator("max_age", mode="before")
    @classmethod
    def _with_unit(cls, given: object) -> object:
        if given is None or _AGE.fullmatch(str(given)):
            return given
        raise ValueError(f'"{given}" is not a length of time such as 90 minutes, 36 hours, 2 days or 1 week')

    @field_validator("min_rows", mode="before")
    @classmethod
    def _from_text(cls, given: object) -> object:
        return int(given) if isinstance(given, str) and given.isdecimal() else given

    def allows_rejects(self, rejected: int, read: int) -> bool:
        if isinstance(self.max_rejects, str):
            return rejected * 100 <= float(self.max_rejects.rstrip("% ")) * read
        return self.max_rejects is None or rejected <= self.max_rejects

    def allows_age(self, age: timedelta) -> bool:
        found = _AGE.fullmatch(self.max_age or "")
        return not found or age <= timedelta(**{_UNITS[found[2][0]]: float(found[1])})
