"""SELECT queries on a SPARQL endpoint, or their saved results. Each query is a table."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from gbsflow.common.text import read_unicode
from gbsflow.connectors.remote.sparql.endpoint import EndpointOptions
from gbsflow.connectors.remote.sparql.paging import fetch_results, is_endpoint
from gbsflow.connectors.remote.sparql.results import SUFFIXES, read_result
from gbsflow.errors import GbsflowError
from gbsflow.source import Connector, File, Reading, Source

__all__ = ["EndpointOptions", "connector", "fetch_results", "is_endpoint", "read_result"]


class SparqlOptions(EndpointOptions):
    query: str | None = Field(None, description='A SELECT query, or a .rq file. Its table is "results".')
    queries: dict[Annotated[str, Field(pattern=r"^\w[\w-]*$")], str] = Field(
        {}, description="Several queries or .rq files, by the names of their tables."
    )

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self.query and self.queries:
            raise ValueError("give query or queries, not both")
        return self


def fetch(source: Source, url: str) -> list[File] | None:
    if not is_endpoint(url):
        return None
    options: SparqlOptions = source.options
    queries = {"results": options.query} if options.query else options.queries
    if not queries:
        raise GbsflowError(
            "An endpoint needs something to answer. Set `query` under `source` in the mapping."
        )
    return fetch_results(
        url, {name: _read_query(query, source) for name, query in queries.items()}, options, source.settings
    )


def _read_query(query: str, source: Source) -> str:
    """Return the text of a query, which is given either directly or as the name of a file."""
    name = query.strip()
    if "{" in name or not name.endswith((".rq", ".sparql")):
        return query
    return read_unicode(File(source.folder / name, name))


def read(source: Source) -> Iterator[Reading]:
    for file in source.files:
        yield from read_result(file, "results" if source.options.query else file.path.stem)


connector = Connector(
    read, suffixes=SUFFIXES, options=SparqlOptions, fetch=fetch, fallback_suffixes=(".txt",)
)
