"""The queries of wikidata-authors against Blazegraph, the engine of Wikidata's query service."""

import pytest
from support.sparql_servers import blazegraph
from support.wikidata import check_authors, write_authors

from gbsflow.connectors.domains.wikidata.queries import EVENTS, author_queries
from gbsflow.connectors.remote.sparql import EndpointOptions, fetch_results
from gbsflow.errors import FetchError
from gbsflow.settings import Settings

pytestmark = pytest.mark.real_service

AUTHORS = 3000


@pytest.fixture(scope="module")
def endpoint(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blazegraph")
    write_authors(folder / "data.ttl", AUTHORS, unrelated_times=1_000_000)
    with blazegraph(folder, seconds=30) as url:
        yield url


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GBSFLOW_CACHE", str(tmp_path / "cache"))


def test_the_queries_are_not_slowed_by_unrelated_time_values(endpoint):
    check_authors(endpoint, AUTHORS)


def test_patterns_outside_the_union_run_out_of_time_and_the_error_says_so(endpoint, monkeypatch):
    """This also shows that the store is large enough for the test above to mean something."""
    monkeypatch.setattr("gbsflow.fetch.retries.ATTEMPTS", 1)
    branches = " UNION ".join(
        f'{{ ?author p:{code} ?s . ?s psv:{code} ?value . BIND("{event}" AS ?event) }}'
        for event, code in EVENTS.items()
    )
    prefixes = author_queries("Q397")["dates"].partition("SELECT")[0]
    query = f"""{prefixes} SELECT ?author ?event ?time WHERE {{
        ?author wdt:P6886 wd:Q397 . {branches}
        ?value wikibase:timeValue ?time ; wikibase:timePrecision ?p }}"""
    with pytest.raises(FetchError, match=r"TimeoutException.*split the query"):
        fetch_results(endpoint, {"dates": query}, EndpointOptions(), Settings.from_environment())
