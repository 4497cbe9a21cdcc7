"""Invented authors in Wikidata's RDF model, as Turtle, and a check of what a real server makes of them."""

import time
from pathlib import Path

from gbsflow.connectors.domains.wikidata.queries import author_queries
from gbsflow.connectors.remote.sparql import EndpointOptions, fetch_results, read_result
from gbsflow.settings import Settings
from gbsflow.source import Table

_PREFIXES = """\
@prefix wd: <http://www.wikidata.org/entity/> . @prefix wdt: <http://www.wikidata.org/prop/direct/> .
@prefix p: <http://www.wikidata.org/prop/> . @prefix psv: <http://www.wikidata.org/prop/statement/value/> .
@prefix wikibase: <http://wikiba.se/ontology#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix s: <urn:statement:> . @prefix v: <urn:value:> .
wd:Q9000000 rdfs:label "poet"@en .
"""


def write_authors(path: Path, authors: int, unrelated_times: int = 0) -> None:
    """Give each author four names, an occupation and two dates. Author n is born about the year n - 500."""
    with path.open("w", encoding="utf-8") as out:
        out.write(_PREFIXES)
        for n in range(1, authors + 1):
            out.write(
                f'wd:Q{n} wdt:P6886 wd:Q397 ; wdt:P106 wd:Q9000000 ; rdfs:label "Author {n}"@en, '
                f'"Auctor {n}"@la ; skos:altLabel "Poēta {n}"@la, "Автор {n}"@ru .\n'
            )
            for code, year in (("P569", n - 500), ("P570", n - 440)):
                out.write(
                    f"wd:Q{n} p:{code} s:{code}_{n} . s:{code}_{n} wikibase:rank wikibase:NormalRank ; "
                    f"psv:{code} v:{code}_{n} . v:{code}_{n} wikibase:timeCalendarModel wd:Q1985727 .\n"
                    + _time_value(f"{code}_{n}", _year(year))
                )
        out.writelines(_time_value(f"x{n:07}", 1000 + n // 1000) for n in range(unrelated_times))


def _time_value(name: str, year: int) -> str:
    moment = f"{_day(year)}T00:00:00Z"
    return f'v:{name} wikibase:timeValue "{moment}"^^xsd:dateTime ; wikibase:timePrecision 11 .\n'


def check_authors(url: str, authors: int) -> None:
    """Run the dataset's four queries, print the time of each, and compare the rows with `write_authors`."""
    options, settings = EndpointOptions(pause=0, refresh=True), Settings.from_environment()
    tables = {}
    for name, query in author_queries("Q397").items():
        began = time.monotonic()
        [file] = fetch_results(url, {name: query}, options, settings)
        print(f"{name}: {time.monotonic() - began:.1f} s")
        tables[name] = [
            row for part in read_result(file, name) if isinstance(part, Table) for row in part.rows
        ]
    numbers = range(1, authors + 1)
    assert sorted(row["authorLabel"] for row in tables["authors"]) == sorted(f"Author {n}" for n in numbers)
    forms = [f"{word} {n}" for word in ("Author", "Auctor", "Poēta", "Автор") for n in numbers]
    assert sorted(row["form"] for row in tables["names"]) == sorted(forms)
    assert [row["occupationLabel"] for row in tables["occupations"]] == ["poet"] * authors
    dates = [(int(row["author"].rpartition("Q")[2]), row["event"], row["time"]) for row in tables["dates"]]
    assert sorted((n, event, text.partition("T")[0]) for n, event, text in dates) == [
        (n, event, _day(_year(n - before)))
        for n in numbers
        for event, before in (("birth", 500), ("death", 440))
    ]


def _year(year: int) -> int:
    """Avoid the years 0 and -1, which Virtuoso 7.2.5 stores as the same year."""
    return 1 if year in (0, -1) else year


def _day(year: int) -> str:
    return f"{'-' * (year < 0)}{abs(year):04}-06-15"
