"""The people who wrote in Latin, from Wikidata: their names, occupations and life dates."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from pydantic import Field

from gbsflow.connectors.domains.wikidata.queries import EVENTS, author_queries
from gbsflow.connectors.domains.wikidata.rows import Row, read_results
from gbsflow.connectors.domains.wikidata.times import covering_span, read_time
from gbsflow.connectors.formats.records import tables_by_origin
from gbsflow.connectors.remote.sparql import EndpointOptions, fetch_results, is_endpoint
from gbsflow.connectors.remote.sparql.results import SUFFIXES
from gbsflow.dates import DateError, HistoricalDate
from gbsflow.errors import GbsflowError
from gbsflow.source import Connector, File, Incomplete, Note, Origin, Reading, Skipped, Source, Table, Unused

_SAVED_AS = {"names": "authors_map.tsv", "occupations": "authors2occupation.tsv"}


class WikidataOptions(EndpointOptions):
    language: str = Field("Q397", pattern=r"^Q[1-9][0-9]*$", description="The language that they wrote in.")


def fetch(source: Source, url: str) -> list[File] | None:
    if not is_endpoint(url):
        return None
    return fetch_results(url, author_queries(source.options.language), source.options, source.settings)


def read(source: Source) -> Iterator[Reading]:
    results = read_results(source.files)
    if "authors" not in results.found:
        raise GbsflowError(
            f"{source.files[0].name}: no authors.tsv was given with it. "
            "Give the whole folder of a saved result, or an endpoint's URL."
        )
    yield from results.others
    # Only the authors are certain to have rows.
    yield from (Unused(Origin(file.name)) for file in source.files)
    for name, file in _SAVED_AS.items():
        if name not in results.found:
            yield Incomplete(f"The saved result has no {file}.")
    if "dates" not in results.found:
        yield Note("saved results without life dates")

    tables = results.tables
    authors = {row.cells.get("author") for row in tables["authors"]} - {None}
    for name in ("names", "occupations", "dates"):
        kept = [row for row in tables[name] if row.cells.get("author") in authors]
        yield from _skipped("not among the authors", _count_records(tables[name]) - _count_records(kept))
        tables[name] = kept
    yield from _make_authors_table(tables["authors"], tables["names"])
    yield from _make_occupations_table(tables["occupations"], tables["labels"])
    yield from _make_dates_table(tables["dates"])


def _make_authors_table(authors: Sequence[Row], names: Sequence[Row]) -> Iterator[Reading]:
    forms: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for row in names:
        if "form" in row.cells:
            uses = row.cells.get("uses", "")
            forms[row.cells["author"]][row.cells["form"]] += int(uses) if uses.isdecimal() else 1
    yield from _skipped("name gathered into its author's aliases", len(names))
    labels = _labels(authors, "author")

    def person(author: str) -> dict[str, object]:
        used = forms[author]
        commonest = min(used, key=lambda form: (-used[form], form), default=author)
        return {
            "author": author,
            "name": labels.get(author, commonest),
            "aliases": "\n".join(sorted(used)),
            "prominence": used.total(),
        }

    people = ((row, person(row.cells["author"]) if "author" in row.cells else {}) for row in authors)
    yield from _tables("authors", ["author", "name", "aliases", "prominence"], people)


def _make_occupations_table(held: Sequence[Row], labelled: Sequence[Row]) -> Iterator[Reading]:
    labels = _labels([*held, *labelled], "occupation")
    yield from _skipped("label joined to its occupation", len(labelled))
    known = [(row, row.cells["occupation"]) for row in held if "occupation" in row.cells]
    yield from _skipped("unknown occupation", len(held) - len(known))
    rows = (
        (row, {"author": row.cells["author"], "occupation": item, "name": labels.get(item, item)})
        for row, item in known
    )
    yield from _tables("occupations", ["author", "occupation", "name"], rows)


def _labels(rows: Iterable[Row], column: str) -> dict[str, str]:
    """One label for each item. The label service repeats the id of an item that has none."""
    pairs = {(row.cells.get(column, ""), row.cells.get(f"{column}Label", "")) for row in rows}
    return {item: label for item, label in sorted(pairs, reverse=True) if label and label != item}


def _make_dates_table(statements: Sequence[Row]) -> Iterator[Reading]:
    """Choose a date for each life event: the preferred statements count, and of these the most precise."""
    candidates: defaultdict[tuple[str, str], list[tuple[tuple[bool, int], HistoricalDate, Row]]]
    candidates = defaultdict(list)
    rejected = []
    for row in statements:
        cells, rank = row.cells, row.cells.get("rank", "")
        if rank.endswith("DeprecatedRank") or "time" not in cells or cells.get("event") not in EVENTS:
            continue
        try:
            precision = cells.get("precision", "")
            if not precision.isdecimal():
                raise DateError(f'"{precision}" is not a precision, such as 9 for a year.')
            date = read_time(cells["time"], int(precision), cells.get("calendar", ""))
        except DateError as error:
            rejected.append(row)
            yield row.rejected(str(error))
        else:
            merit = (rank.endswith("PreferredRank"), int(precision))
            candidates[cells["author"], cells["event"]].append((merit, date, row))

    chosen: dict[tuple[str, str], HistoricalDate] = {}
    used: list[tuple[Row, dict[str, object]]] = []
    for (author, event), rivals in candidates.items():
        top = max(merit for merit, _, _ in rivals)
        best = [(date, row) for merit, date, row in rivals if merit == top]
        date = chosen[author, event] = covering_span(date for date, _ in best)
        # Without its era, "189?" could be a year of the 1890s.
        era = "AD " if date.name.isdigit() and date.start.year < 1000 else ""
        text = f"{era}{date.name}?" if date.qualifier else date.name
        used += [(row, {"author": author, event: text}) for _, row in best]
    yield from _tables("dates", ["author", *EVENTS], used)
    counted = _count_records([*rejected, *(row for row, _ in used)])
    yield from _skipped("date that is unknown, deprecated or outranked", _count_records(statements) - counted)
    if backwards := sum(
        birth.start.earliest > chosen[author, "death"].last.latest
        for (author, event), birth in chosen.items()
        if event == "birth" and (author, "death") in chosen
    ):
        yield Note("authors whom the source has born after their death", backwards)


def _count_records(rows: Iterable[Row]) -> int:
    return len({(row.origin, row.position) for row in rows})


def _skipped(rule: str, count: int) -> list[Skipped]:
    return [Skipped(rule, count)] if count else []


def _tables(
    name: str, columns: list[str], rows: Iterable[tuple[Row, Mapping[str, object]]]
) -> Iterator[Table]:
    return tables_by_origin(name, columns, ((row.origin, row.position, cells) for row, cells in rows))


connector = Connector(
    read, suffixes=SUFFIXES, options=WikidataOptions, fetch=fetch, fallback_suffixes=(".txt",)
)
