"""Describes each work from its `<doc>` tag and its row in the metadata table."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from gbsflow.connectors.domains.latin.authors import author_entity, author_name, fix_export_damage
from gbsflow.connectors.formats.csv import DelimitedOptions, read_file
from gbsflow.connectors.formats.records import tables_by_origin
from gbsflow.dates import HistoricalDate, century, century_of, date_or_none
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Note, Origin, Reading, Rejected, Skipped, Table

COLUMNS = (
    *("number", "citation", "id", "title", "author", "author_entity"),
    *("date", "century", "genre", "period", "url"),
)
_METADATA = ("id", "title", "creator", "date")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Work:
    origin: Origin
    line: int
    id: str
    title: str
    author: str
    date: str
    genre: str
    century: str = ""
    period: str = ""
    url: str = ""

    @property
    def citation(self) -> str:
        """The text that identifies the work, since neither ids nor titles are unique."""
        return ", ".join(filter(None, (self.id, self.author, self.title, self.date)))

    @property
    def time(self) -> HistoricalDate | None:
        return date_or_none(self.date) or date_or_none(self.century)

    @property
    def era(self) -> str | None:
        """The era, "BC" or "AD". None if the work is undated or its date spans both."""
        eras = {"BC" if year < 0 else "AD" for year in self.time.years} if self.time else set()
        return eras.pop() if len(eras) == 1 else None


def from_header(origin: Origin, line: int, attributes: Mapping[str, str]) -> Work:
    cells = defaultdict(str, {name: fix_export_damage(value) for name, value in attributes.items()})
    return Work(
        origin,
        line,
        id="-".join(filter(None, (cells["id"], cells["n"]))) or "doc",
        title=cells["title"].rstrip("= "),
        author=cells["author"],
        date=cells["date"],
        genre=cells["genre"],
        century=cells["century"],
        period=cells["era"],
        url=cells["url"],
    )


def read_metadata(file: File, encoding: str | None) -> Iterator[Work | Reading]:
    for table in read_file(file, DelimitedOptions(encoding=encoding, totals="keep")):
        if not isinstance(table, Table):
            yield table
            continue
        rows = pa.table(table.rows)
        rows = rows.rename_columns([name.lower() for name in rows.column_names])
        if missing := [name for name in _METADATA if name not in rows.column_names]:
            raise GbsflowError(f'{file.name} has no column "{missing[0]}". It needs {", ".join(_METADATA)}.')
        for row, line in zip(rows.to_pylist(), pa.array(table.positions or []).to_pylist(), strict=True):
            cells = [fix_export_damage(row.get(name) or "") for name in (*_METADATA, "type")]
            if cells[0]:
                yield Work(table.origin, line, cells[0], cells[1], cells[2], cells[3], cells[4])
            else:
                yield Rejected(table.origin, line, "This work has no id.", ",".join(cells))


def make_documents_table(texts: Mapping[int, Work], listed: Sequence[Work]) -> Iterator[Reading]:
    """Yield a table of the corpus's documents, and of the listed works that the corpus does not hold."""
    by_id: defaultdict[str, list[int]] = defaultdict(list)
    for number, work in texts.items():
        by_id[work.id].append(number)
    listings = Counter(work.id for work in listed)
    described, unmatched = dict(texts), []
    for listing in listed:
        numbers = by_id[listing.id]
        if len(numbers) > 1 or listings[listing.id] > 1:
            numbers = [number for number in numbers if texts[number].title.lower() == listing.title.lower()]
        for number in numbers:
            described[number] = _complete_from_listing(texts[number], listing)
        if numbers:
            yield Skipped("metadata joined to its document")
        else:
            unmatched.append(listing)

    rows = []
    entries = [(number, texts[number].citation, work) for number, work in described.items()]
    for key, citation, work in [*entries, *((None, work.citation, work) for work in unmatched)]:
        yield from _note_missing_data(work)
        rows.append((work.origin, work.line, {"number": key, "citation": citation, **_work_to_row(work)}))
    yield from tables_by_origin("documents", COLUMNS, rows)


def _complete_from_listing(text: Work, listing: Work) -> Work:
    """Fill the gaps in a `<doc>` header from the metadata table.

    The header wins, except that it often has the author's life span where the table has the work's year.
    """
    given, year = date_or_none(text.date), date_or_none(listing.date)
    within = given and year and given.end and given.years[0] <= year.start.year <= given.years[1]
    return replace(
        text,
        title=text.title or listing.title,
        author=text.author or listing.author,
        genre=text.genre or listing.genre,
        date=listing.date if year and (within or not given) else text.date,
    )


def _work_to_row(work: Work) -> dict[str, object]:
    author = author_name(work.author, work.title)
    centuries = work.century if date_or_none(work.century) else None
    if not centuries and (time := work.time):
        first, last = (century(century_of(year)) for year in time.years)
        centuries = HistoricalDate(first.start, last.last).name
    return {
        "id": work.id,
        "title": work.title,
        "author": author,
        "author_entity": author and author_entity(author),
        "date": work.date if date_or_none(work.date) else centuries,
        "century": centuries,
        "genre": work.genre,
        "period": work.period,
        "url": work.url,
    }


def _note_missing_data(work: Work) -> Iterator[Note]:
    # Rejecting the document would take its whole text with it.
    for text in (work.date, work.century):
        if text and not date_or_none(text):
            log.warning('%s: "%s" is not a date, and is left out.', work.origin.at(work.line), text)
            yield Note("dates that cannot be read, left out")
    if not author_name(work.author, work.title):
        yield Note("documents without a named author")
