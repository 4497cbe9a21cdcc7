"""SPARQL results as tables: the W3C's JSON, XML, TSV and CSV formats, and this connector's cache."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

from gbsflow.common.text import open_unicode, read_unicode
from gbsflow.connectors.formats.csv import read_unicode_file
from gbsflow.dates import Point, from_astronomical
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Note, Origin, Reading, Table

Term: TypeAlias = dict[str, str]
Solution: TypeAlias = dict[str, Term]

SUFFIXES = (".srj", ".json", ".srx", ".xml", ".tsv", ".csv")
CACHED = ".solutions"
"""JSON Lines: the variables, then one solution a line, so that a large result is never held whole."""

_BATCH = 20_000
_XSD = "http://www.w3.org/2001/XMLSchema#"
_GYEAR = f"{_XSD}gYear"
_WITH_MONTH = {f"{_XSD}{name}" for name in ("date", "dateTime", "dateTimeStamp", "gYearMonth")}
_SHORT_YEAR = re.compile(r"^(-?)(\d{1,3})(?=-\d\d)")


@dataclass(frozen=True)
class Answer:
    variables: list[str]
    solutions: list[Solution]


def parse_answer(body: bytes | str) -> Answer:
    """Parse a JSON result. Raises ValueError, whose message completes "the answer is ..."."""
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        start = (body if isinstance(body, str) else body.decode(errors="replace")).lstrip()[:1]
        kinds = {"<": "HTML or XML, not JSON", "{": "cut short, as after a time-out", "": "empty"}
        raise ValueError(kinds.get(start, "not JSON")) from None
    match document:
        case {"head": {"vars": list(variables)}, "results": {"bindings": list(solutions)}} if all(
            map(_is_solution, solutions)
        ):
            return Answer(list(map(str, variables)), solutions)
    raise ValueError("not the result of a SELECT query")


def _is_solution(solution: object) -> bool:
    return isinstance(solution, dict) and all(
        isinstance(term, dict) and isinstance(term.get("value"), str) for term in solution.values()
    )


def read_result(file: File, name: str) -> Iterator[Reading]:
    """One result, as the table `name`, with a column for each variable."""
    suffix = file.path.suffix.lower()
    if suffix == CACHED:
        with file.path.open(encoding="utf-8") as stream:
            lines = map(json.loads, stream)
            yield from _solutions_to_tables(name, file, next(lines), lines)
    elif suffix in (".srx", ".xml"):
        yield from _read_xml(file, name)
    elif suffix == ".tsv" and _is_w3c_tsv(file):
        yield from _read_tsv(file, name)
    elif suffix in (".csv", ".tsv"):
        yield from read_unicode_file(file, name, header=1, totals="keep")
    else:
        try:
            answer = parse_answer(read_unicode(file))
        except ValueError as error:
            raise GbsflowError(f"{file.name}: this saved result is {error}. Save it again.") from None
        yield from _solutions_to_tables(name, file, answer.variables, answer.solutions)


def _is_w3c_tsv(file: File) -> bool:
    """Whether a file is the W3C's TSV, whose cells are RDF terms. Wikidata's site also offers a plain TSV."""
    with open_unicode(file) as stream:
        return stream.read(1) == b"?"


def _read_tsv(file: File, name: str) -> Iterator[Reading]:
    import pyoxigraph as ox

    def term(node: object) -> Term:
        if isinstance(node, ox.Literal):
            return {"value": node.value, "datatype": node.datatype.value}
        if isinstance(node, ox.NamedNode):
            return {"type": "uri", "value": node.value}
        return {"type": "bnode", "value": ""}

    with open_unicode(file) as stream:
        try:
            rows = ox.parse_query_results(stream, ox.QueryResultsFormat.TSV)
            assert isinstance(rows, ox.QuerySolutions)
            variables = [variable.value for variable in rows.variables]
            solutions = ({v: term(row[v]) for v in variables if row[v] is not None} for row in rows)
            yield from _solutions_to_tables(name, file, variables, solutions)
        except SyntaxError as error:
            raise GbsflowError(
                f"{file.name}: this is not a SPARQL result ({error}). Save it again."
            ) from None


def _read_xml(file: File, name: str) -> Iterator[Reading]:
    from gbsflow.common.safe_xml import local_name, parse_xml

    root = parse_xml(file)
    if root.find("{*}results") is None:
        raise GbsflowError(f"{file.name}: this is not the result of a SELECT query. Save it again.")
    variables = [variable.get("name", "") for variable in root.iterfind("{*}head/{*}variable")]
    solutions = (
        {
            binding.get("name", ""): {
                "type": local_name(node.tag),
                "value": node.text or "",
                "datatype": node.get("datatype", ""),
            }
            for binding in result
            for node in binding
        }
        for result in root.iterfind("{*}results/{*}result")
    )
    yield from _solutions_to_tables(name, file, variables, solutions)


def _solutions_to_tables(
    name: str, file: File, variables: list[str], solutions: Iterable[Solution]
) -> Iterator[Reading]:
    origin, remaining, unknown = Origin(file.name, unit="row"), iter(solutions), 0
    yield Table(name, [], origin, columns=variables)
    while batch := list(islice(remaining, _BATCH)):
        rows = [{variable: _term_to_cell(term) for variable, term in solution.items()} for solution in batch]
        unknown += sum(cell is None for row in rows for cell in row.values())
        yield Table(name, rows, origin, columns=variables)
    if unknown:
        yield Note("unknown values and blank nodes, read as empty", unknown)


def _term_to_cell(term: Term) -> str | None:
    value = term["value"]
    if term.get("type") == "bnode" or (term.get("type") == "uri" and "/.well-known/genid/" in value):
        return None
    # Bare, XSD's year -1500 would pass for 1500 BC. With a month, its form shows that it is astronomical.
    if term.get("datatype") == _GYEAR and (year := re.match(r"-?\d{1,12}", value)):
        return Point(from_astronomical(int(year[0]))).name
    if term.get("datatype") in _WITH_MONTH:
        # Virtuoso writes -0069 as -069, and only a year of four digits is read as astronomical.
        return _SHORT_YEAR.sub(lambda found: found[1] + found[2].zfill(4), value)
    return value
