"""LOM and Dublin Core."""

from pathlib import Path
from xml.sax.saxutils import escape

import pytest
from support.learning import SAMPLE, read_paths, read_texts
from support.oai import dublin_core

IEEE = """<lom xmlns="http://ltsc.ieee.org/xsd/LOM">
<general><identifier><catalog>URI</catalog><entry>urn:x:tides</entry></identifier>
 <title><string language="nl">Getijden</string><string language="en">Tides</string></title>
 <language>en</language></general>
<lifeCycle><contribute><role><value>publisher</value></role><entity>BEGIN:VCARD
FN:Acme
END:VCARD</entity><date><dateTime>2001-02-03</dateTime></date></contribute></lifeCycle>
<educational><typicalLearningTime><duration>PT1H</duration></typicalLearningTime>
 <learningResourceType><value>narrative text</value></learningResourceType></educational>
<relation><kind><value>isrequiredby</value></kind>
 <resource><identifier><entry>urn:x:sailing</entry></identifier></resource></relation>
<classification><purpose><value>discipline</value></purpose><taxonPath><source><string>S</string></source>
 <taxon><id>1</id><entry><string>Earth</string></entry></taxon>
 <taxon><id>2</id><entry><string>Sea</string></entry></taxon></taxonPath></classification></lom>"""

IMS = """<record xmlns="http://www.imsproject.org/metadata">
<general><catalogentry><catalogue>URI</catalogue><entry><langstring>urn:x:tides</langstring></entry></catalogentry>
 <title><langstring xml:lang="nl">Getijden</langstring><langstring xml:lang="en-GB">Tides</langstring></title>
 <language>eng</language></general>
<lifecycle><contribute><role><value><langstring>Publisher</langstring></value></role>
 <centity><vcard>BEGIN:VCARD FN:Acme END:VCARD</vcard></centity>
 <date><datetime>2001-02-03T10:00:00Z</datetime></date></contribute></lifecycle>
<educational><typicallearningtime><datetime>01:00:00</datetime></typicallearningtime>
 <learningresourcetype><langstring>Narrative Text</langstring></learningresourcetype></educational>
<relation><kind><value><langstring>IsRequiredBy</langstring></value></kind>
 <resource><identifier>urn:x:sailing</identifier></resource></relation>
<classification><purpose><langstring>Discipline</langstring></purpose><taxonpath><source>S</source>
 <taxon><id>1</id><entry><langstring>Earth</langstring></entry>
  <taxon><id>2</id><entry><langstring>Sea</langstring></entry></taxon></taxon></taxonpath></classification></record>"""


def test_a_lom_record_is_read_whole(tmp_path: Path) -> None:
    read = read_texts(tmp_path, {"a.xml": IEEE})
    tides = read.object("Tides")
    assert (tides["learningTime"], tides["publishedIn"]) == ("3600", "2001-02-03")
    assert read.rows("titles", "title", "language") == {("Getijden", "dut"), ("Tides", "eng")}
    assert read.rows("contributors", "name", "entity", "role") == {("Acme", "Organization", "publisher")}
    assert read.rows("terms", "relationship", "name") == {("hasType", "narrative text"), ("concerns", "Sea")}
    assert read.rows("taxonomy", "broader name", "name") == {("Earth", "Sea")}
    assert read.rows("relations", "object", "relationship", "other") == {
        ("Tides", "requiredBy", "urn:x:sailing")
    }
    assert len(read.places) == 1


@pytest.mark.parametrize(
    "other",
    [
        IMS,
        f"<response><records><record><recordData>{IEEE}</recordData></record></records></response>",
        f"<response><recordData>{escape(IEEE)}</recordData></response>",
        IEEE.replace("narrative text", "http://terms.example/narrative_text"),
    ],
)
def test_bindings_and_envelopes_agree(tmp_path: Path, other: str) -> None:
    assert read_texts(tmp_path, {"a.json": other}).facts() == read_texts(tmp_path, {"a.xml": IEEE}).facts()


def test_flaws_cost_no_record(tmp_path: Path) -> None:
    flawed = IEEE.replace("2001-02-03", "2001-02-31").replace("PT1H", "a term").replace("FN:", "EMAIL:")
    read = read_texts(tmp_path, {"a.xml": flawed})
    tides = read.object("Tides")
    assert (tides["publishedIn"], tides["remarks"]) == (None, "publishedIn: 2001-02-31; learningTime: a term")
    assert list(read.notes.values()) == [1, 1, 1]


def test_the_later_of_two_records_is_believed_in_any_order(tmp_path: Path) -> None:
    later = IEEE.replace("2001", "2005").replace("PT1H", "PT2H")
    one, other = (read_texts(tmp_path, {"a.xml": a, "b.xml": b}) for a, b in [(IEEE, later), (later, IEEE)])
    assert one.facts() == other.facts()
    assert one.object("Tides")["learningTime"] == "7200"


def test_records_that_only_share_an_address_stay_apart(tmp_path: Path) -> None:
    home = "<dc:identifier>https://journal.example/</dc:identifier>"
    read = read_texts(tmp_path, {f"{n}.xml": dublin_core(title, home) for n, title in enumerate("ABA")})
    assert len(read.rows("objects", "identifier")) == 2


def test_qualified_dublin_core_in_rdf(tmp_path: Path) -> None:
    rdf = """<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:t="http://purl.org/dc/terms/">
    <r:Description r:about="urn:x:sailing"><t:title>Sailing</t:title><t:requires r:resource="urn:x:tides"/>
     <t:requires>Knots</t:requires><t:date>1999</t:date><t:issued>2003</t:issued></r:Description>
    <r:Description><t:title>Knots</t:title></r:Description></r:RDF>"""
    read = read_texts(tmp_path, {"a.rdf": rdf, "b.xml": IEEE})
    assert read.rows("prerequisites", "object", "required") == {("Sailing", "Tides"), ("Sailing", "Knots")}
    assert read.rows("objects", "described") == {("true",)}
    assert read.object("Sailing")["publishedIn"] == "2003"


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("<lom>\n<general></lom>", "bad.xml, line 2"),
        ("", "is empty"),
        ("<lom><general/></lom>", "no identifier, address, title or description"),
        ('<record xmlns="http://www.loc.gov/MARC21/slim"/>', "dataset library"),
        ("<invoice/>", "<invoice> holds no LOM"),
        ("<response><recordData>&lt;lom&gt;</recordData></response>", "not well-formed"),
    ],
)
def test_a_bad_file_is_rejected_alone(tmp_path: Path, content: str, reason: str) -> None:
    read = read_texts(tmp_path, {"bad.xml": content, "good.xml": IEEE})
    [rejected] = read.rejected
    assert reason in rejected.reason
    assert len(read.places) == 1


def test_the_order_of_files_does_not_matter(tmp_path: Path) -> None:
    backwards = read_paths(tmp_path, *sorted(SAMPLE.iterdir(), reverse=True))
    assert backwards.facts() == read_paths(tmp_path, SAMPLE).facts()
