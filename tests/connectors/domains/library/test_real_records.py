from pathlib import Path

import pymarc
import pytest
from support import bib_r
from support.catalogues import marcxml, read, read_bytes

import gbsflow

PAGE = Path(__file__).parents[4] / "docs" / "datasets" / "library.md"


@pytest.fixture
def library(shared):
    return shared / "library"


def test_the_works_of_bib_r_in_the_graph(graph, library):
    gbsflow.ingest("library", library / "bib-r" / "catalogue.xml")
    rows = graph.rows(
        "MATCH (d:Document)-[:embodies]->(:Expression)-[:realizes]->(w:WorkOfArt) "
        "RETURN d.recordId AS record, elementId(w) AS work"
    )
    found = {row["record"]: row["work"] for row in rows}
    precision, recall = bib_r.precision_and_recall(found, bib_r.gold_works(library / "bib-r"))
    assert len(rows) == len(found) == 222
    assert precision >= 0.98
    assert recall >= 0.97


@pytest.mark.parametrize("fault", bib_r.FAULTS)
def test_the_works_of_bib_r_outlast_a_fault_in_every_fifth_record(library, fault):
    records = bib_r.spoilt(pymarc.parse_xml_to_array(str(library / "bib-r" / "catalogue.xml")), fault)
    found = read_bytes(marcxml(*records)).work_of
    precision, recall = bib_r.precision_and_recall(found, bib_r.gold_works(library / "bib-r"))
    assert precision >= 0.98
    assert recall >= 0.97


def test_the_documented_t42_table_holds(library):
    patterns = bib_r.patterns(library / "bib-r")
    assert [pattern.agreed for pattern in patterns.values()] == [True] * 42
    assert bib_r.pattern_table(patterns) in PAGE.read_text("utf-8")


def test_only_the_invalid_turtle_is_rejected(library):
    summary = gbsflow.check("library", library, on_error="quarantine")
    [finding] = summary.violations
    assert (summary.rows.read, summary.rows.rejected) == (4881, 2)
    assert all("Unc.ttl, line" in example and "not valid Turtle" in example for example in finding.examples)


@pytest.mark.parametrize(
    ("path", "count", "spellings"),
    [
        ("marc21/boston-university/bu_bibs.mrc", 100, {"Saul Friedländer", "İnci Ötker", "David Vávra"}),
        (
            "marc21/pride-and-prejudice/pride-and-prejudice-with-many-errors.mrc",
            383,
            {"Orgueil et préjugés", "Rozważna i romantyczna", "Förnuft och känsla", "傲慢與偏見"},
        ),
        ("unimarc", 21, {"Dumitru Stăniloae", "24 ore mureşene"}),
    ],
)
def test_flawed_files_are_read_whole_with_their_accents(library, path, count, spellings):
    found = read(library / path)
    texts = found.column("manifestations", "title") | found.column("agents", "name")
    assert (found.loaded, found.rejected) == (count, [])
    assert spellings <= texts
    assert not [text for text in texts if "Ã" in text or "\ufffd" in text]


def test_holdings_become_items(library):
    assert len(read(library / "marc21" / "koha-952").column("items", "barcode")) == 34
    assert len(read(library / "marc21" / "mfhd").column("items", "manifestation")) == 7


def test_binary_and_xml_give_the_same_graph(graph, library):
    folder = library / "marc21" / "uva-solrmarc"
    assert gbsflow.ingest("library", folder / "specTestRecs.mrc").rows.read == 76
    again = gbsflow.ingest("library", folder / "specTestRecs.xml")
    assert again.rows.read == 76
    assert not (again.nodes or again.arcs)


def test_saved_harvests_of_marc_are_read(shared):
    folder = shared / "learning" / "oai-pmh"
    found = read(folder / "marc-digibib", folder / "marc-reservoir", folder / "vufindharvest" / "marc.xml")
    assert (found.loaded, found.rejected) == (113, [])


@pytest.mark.parametrize(("scheme", "least"), [(b"urn:cts:", (0.99, 0.98)), (b"hidden:", (0.99, 0.92))])
def test_mods_records_gather_as_perseus_files_them(shared, tmp_path, scheme, least):
    """The records cite their work by a URN. With that hidden, titles and names alone must do."""
    folder, gold = shared / "sources" / "mods-perseus-greek", {}
    for number, path in enumerate(sorted(folder.rglob("*.xml"))):
        (tmp_path / f"{number}.xml").write_bytes(path.read_bytes().replace(b"urn:cts:", scheme))
        gold[f"{number}.xml"] = path.relative_to(folder).parts[:2]
    found = read(*(tmp_path / name for name in gold))
    works = found.work_of_expression
    placed = {Path(row["at"][0]).name: works[row["expression"]] for row in found.tables["manifestations"]}
    precision, recall = bib_r.precision_and_recall(placed, gold)
    assert len(placed) == 342
    assert precision >= least[0]
    assert recall >= least[1]
