import pyoxigraph as ox
import pytest
from support.catalogues import read_bytes

PREFIXES = """
@prefix : <https://books.test/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix dc: <http://purl.org/dc/terms/> .
@prefix lrm: <http://iflastandards.info/ns/lrm/lrmer/> .
@prefix oo: <http://iflastandards.info/ns/lrm/lrmoo/> .
@prefix crm: <http://www.cidoc-crm.org/cidoc-crm/> .
@prefix frbr: <http://purl.org/vocab/frbr/core#> .
@prefix w: <http://rdaregistry.info/Elements/w/> .
@prefix e: <http://rdaregistry.info/Elements/e/> .
@prefix m: <http://rdaregistry.info/Elements/m/> .
@prefix bf: <http://id.loc.gov/ontologies/bibframe/> .
:author rdfs:label "Verne, Jules, 1828-1905" .
"""
TRANSLATION = {
    "LRM": """
        :w a lrm:E2 ; lrm:R13 [ lrm:E9A2 "Le tour" ] ; lrm:R5 :author ; lrm:R2 :e .
        :e lrm:E3A6 "en" ; lrm:R3 :m .
        :m lrm:R13 [ lrm:E9A2 "The tour" ] ; lrm:R35 [ lrm:E11A1 "1999" ] .""",
    "LRMoo": """
        :w a oo:F1_Work ; crm:P102_has_title [ rdfs:label "Le tour" ] ; oo:R3_is_realised_in :e .
        [] oo:R16_created :w ; crm:P14_carried_out_by :author .
        :e crm:P72_has_language [ rdfs:label "English" ] .
        :m oo:R4_embodies :e ; crm:P102_has_title [ rdfs:label "The tour" ] .
        [] oo:R24_created :m ; crm:P4_has_time-span [ rdfs:label "1999" ] .""",
    "FRBR core": """
        :w a frbr:Work ; dc:title "Le tour" ; frbr:creator :author ; frbr:realization :e .
        :e dc:language "en" ; frbr:embodiment :m .
        :m dc:title "The tour" ; dc:issued "1999" .""",
    "RDA": """
        :w w:P10223 "Le tour" ; w:P10061 :author .
        :e e:P20231 :w ; e:P20006 "English" .
        :m m:P30139 :e ; m:P30156 "The tour" ; m:P30011 "1999" .""",
    "BIBFRAME": """
        :w a bf:Hub ; bf:title [ bf:mainTitle "Le tour" ] ;
           bf:contribution [ a bf:PrimaryContribution ; bf:agent :author ] .
        :e a bf:Work ; bf:expressionOf :w ; bf:language <http://id.loc.gov/vocabulary/languages/eng> .
        :m a bf:Instance ; bf:instanceOf :e ; bf:title [ bf:mainTitle "The tour" ] ;
           bf:provisionActivity [ a bf:Publication ; bf:date "1999" ] .""",
}
TURTLE = (PREFIXES + TRANSLATION["RDA"]).encode()


@pytest.mark.parametrize("vocabulary", TRANSLATION)
def test_each_vocabulary_gives_the_same_translation(vocabulary):
    found = read_bytes((PREFIXES + TRANSLATION[vocabulary]).encode())
    assert found.column("works", "title") == {"Le tour"}
    assert found.column("authors", "agent") == {"Jules Verne (1828-1905)"}
    assert found.column("expressions", "language") == {"eng"}
    assert found.column("manifestations", "recordId", "title", "date") == {
        ("https://books.test/m", "The tour", "1999")
    }


@pytest.mark.parametrize("syntax", ["RDF_XML", "JSON_LD", "N_TRIPLES"])
def test_the_syntax_is_told_by_content(syntax):
    written = ox.serialize(ox.parse(TURTLE, ox.RdfFormat.TURTLE), format=getattr(ox.RdfFormat, syntax))
    assert read_bytes(written).content == read_bytes(TURTLE).content


def test_invalid_turtle_is_rejected_at_its_line():
    found = read_bytes(TURTLE + b"\n:m nowhere:title 1 .")
    [rejected] = found.rejected
    assert (rejected.position, found.loaded, found.incomplete) == (TURTLE.count(b"\n") + 2, 0, True)
    assert "nowhere" in rejected.reason


def test_a_remote_context_is_not_fetched():
    [rejected] = read_bytes(b'{"@context": "https://books.invalid/context", "@id": "x"}').rejected
    assert "is remote and is not fetched" in rejected.reason


def test_turtle_in_a_code_page_is_rejected_with_a_remedy():
    [rejected] = read_bytes(TURTLE.replace(b"Le tour", b"L'\xeele")).rejected
    assert rejected.reason.endswith("is not UTF-8. Save it as UTF-8.")


def test_turtle_may_open_with_a_comment_and_have_any_line_end():
    assert read_bytes((b"# Books\n" + TURTLE).replace(b"\n", b"\r")).content == read_bytes(TURTLE).content
