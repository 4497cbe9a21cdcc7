"""The SPARQL connector and wikidata-authors against Virtuoso 7."""

import pytest
from support.sparql_servers import virtuoso
from support.wikidata import check_authors, write_authors

import gbsflow

pytestmark = pytest.mark.real_service

AUTHORS = 6000
MAPPING = """
name: poets
schema: general
source:
  connector: sparql
  query: SELECT ?name ?born WHERE { [] <urn:name> ?name ; <urn:born> ?born }
nodes:
  poet: {entity: Person, key: [name], attributes: {name: name, birthDate: born}}
"""


@pytest.fixture(scope="module")
def endpoint(tmp_path_factory):
    folder = tmp_path_factory.mktemp("virtuoso")
    write_authors(folder / "data.ttl", AUTHORS)
    with (folder / "data.ttl").open("a") as data:
        data.write('<urn:horace> <urn:name> "Horace" ; <urn:born> "-0064-12-08"^^xsd:date .\n')
    with virtuoso(folder) as url:
        yield url


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GBSFLOW_CACHE", str(tmp_path / "cache"))


def test_results_of_over_ten_thousand_rows_arrive_whole(endpoint):
    check_authors(endpoint, AUTHORS)


def test_a_bc_year_keeps_its_meaning(endpoint, tmp_path):
    (tmp_path / "poets.yaml").write_text(MAPPING)
    gbsflow.check(tmp_path / "poets.yaml", endpoint, import_files=tmp_path / "out")
    written = "".join(path.read_text() for path in (tmp_path / "out").rglob("*.csv"))
    assert "8 December 65 BC" in written
