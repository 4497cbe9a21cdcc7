"""The Metadata cell of a SemEval workbook: author, title, date, century, genre and period."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gbsflow.connectors.domains.latin.authors import author_name, fix_export_damage
from gbsflow.dates import date_or_none

# A comma within a name or a title is followed by a space; one between fields is not.
_SEPARATOR = re.compile(r",(?!\s)|,\s+(?=cent\.)")
_CENTURY = re.compile(r"\bcent\.\s*\d|\d\s*cent\b", re.IGNORECASE)
_FIELDS = 6


@dataclass(frozen=True)
class Metadata:
    author: str | None = None
    title: str | None = None
    date: str | None = None
    century: str | None = None
    genre: str | None = None
    period: str | None = None

    @property
    def citation(self) -> str:
        """The text that identifies the document. A title alone does not: many poets wrote "carmina"."""
        work = ": ".join(part for part in (self.author, self.title) if part) or "Anonymous"
        return f"{work} ({self.date})" if self.date else work


def read_metadata(cell: str) -> Metadata:
    """Parse a Metadata cell. Any field after the author may be missing, so the century is found first."""
    author, *fields = (fix_export_damage(field) for field in _SEPARATOR.split(cell))
    centuries = [index for index, field in enumerate(fields) if _CENTURY.search(field)]
    dates = [index for index, field in enumerate(fields) if _is_date(field)]
    if centuries:
        anchor = centuries[-1]
    elif len(fields) >= _FIELDS - 1:
        anchor = len(fields) - 3
    else:
        anchor = dates[-1] + 1 if dates else min(1, len(fields))
        fields.insert(anchor, "")
    before, century, after = fields[:anchor], fields[anchor], fields[anchor + 1 :]
    # Where both title and date have a field, an unreadable date is passed on, for the engine to report.
    date = before.pop() if len(before) > 1 or (before and _is_date(before[0])) else ""
    title = ",".join(before).rstrip("= ")
    if len(after) == 1 and not after[0].islower():
        after.insert(0, "")
    genre, period, *_ = *after, "", ""
    return Metadata(
        author_name(author, title),
        *(field or None for field in (title, date or century, century, genre, period)),
    )


def merge_versions(versions: Sequence[Metadata]) -> Metadata:
    """Merge the descriptions that a document's sentences give, taking the commonest value of each field."""
    merged = {}
    for name in ("century", "genre", "period"):
        values = [value for version in versions if (value := getattr(version, name))]
        merged[name] = max(sorted(set(values)), key=values.count, default=None)
    return replace(versions[0], **merged)


def _is_date(text: str) -> bool:
    return any(map(str.isdigit, text)) and date_or_none(text) is not None
