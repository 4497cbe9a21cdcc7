"""Licences, taxonomies and names must say no more, and no less, than their records."""

import json

import pytest
from support.learning import read_texts

from gbsflow.connectors.domains.learning.agents import from_vcard
from gbsflow.connectors.domains.learning.licences import licence

BY = "https://creativecommons.org/licenses/by/4.0/"
TERMS = "https://college.example/terms"


def lom(title, *paths, purpose="educational level", more=""):
    """Each path is a text such as `code|name > name`."""

    def taxon(text):
        code, _, name = text.strip().rpartition("|")
        return f"<taxon><id>{code}</id><entry>{name}</entry></taxon>"

    written = "".join(
        f"<taxonPath><source>S</source>{''.join(map(taxon, path.split('>')))}</taxonPath>" for path in paths
    )
    classification = f"<classification><purpose>{purpose}</purpose>{written}</classification>"
    return f"<lom><general><title>{title}</title></general>{classification}{more}</lom>"


@pytest.mark.parametrize(
    ("statements", "name"),
    [
        (["CC BY\u2011NC\u2014SA 3.0"], "CC BY-NC-SA 3.0"),
        (["cc by / no derivatives"], "CC BY-ND"),
        (["Creative Commons Namensnennung - Nicht kommerziell 3.0 Deutschland"], "CC BY-NC 3.0 DE"),
        (["CC0 1.0 Universal Public Domain Dedication"], "CC0 1.0"),
        (["CC BY", BY, "© 2020 Ada Reed", "info:eu-repo/semantics/openAccess"], "CC BY 4.0"),
        (["CC BY-NX 4.0"], None),
        (["CC BY 4.0, for classrooms"], None),
        (["CC BY 4.0 非商业"], None),
        (["Public domain in Canada"], None),
        (["Formerly CC0"], None),
        ([f"CC BY-NC {BY}"], None),
        ([BY, "CC BY-ND"], None),
        ([BY, "Ask the author first."], None),
        ([BY, "© Reed, all rights reserved"], None),
        ([BY, TERMS], None),
        ([BY.replace("by", "by-xy")], BY.replace("by", "by-xy")),
    ],
)
def test_a_licence_is_named_only_if_it_is_understood_whole(statements, name):
    assert licence(statements) == name


def test_a_notice_can_limit_a_declared_licence_but_not_replace_it():
    assert licence([BY, "Map drawn by Ada Reed."], [BY]) == "CC BY 4.0"
    assert licence([BY, "Not for commercial use."], [BY]) is None
    assert licence([TERMS, "The map is CC0."], [TERMS]) == TERMS


def test_items_inherit_language_and_licence_unless_they_have_their_own(tmp_path):
    def metadata(language, rights):
        parts = (
            f"<general><language>{language}</language></general><rights><description>{rights}</description>"
        )
        return f"<metadata><lom>{parts}</rights></lom></metadata>"

    manifest = f"""<manifest identifier="m">{metadata("it", BY)}<organizations><organization>
        <title>Course</title><item identifier="a"><title>Plain</title></item>
        <item identifier="b"><title>Own</title>{metadata("de", "Ask first")}
          <item identifier="c"><title>Inner</title></item></item>
        </organization></organizations></manifest>"""
    read = read_texts(tmp_path, {"imsmanifest.xml": manifest})
    assert [read.object(title)["licence"] for title in ("Plain", "Own", "Inner")] == ["CC BY 4.0", None, None]
    assert read.rows("languages", "object", "code") >= {("Plain", "ita"), ("Inner", "ger")}
    assert ("Own", "ita") not in read.rows("languages", "object", "code")


def test_a_later_records_rights_replace_the_licence(tmp_path):
    common = {"@type": "LearningResource", "@id": "https://college.example/1", "name": "Knots"}
    records = [
        common | {"dateModified": "2020", "license": BY},
        common | {"dateModified": "2024", "copyrightNotice": "Withdrawn from open use"},
    ]
    files = {f"{number}.json": json.dumps(record) for number, record in enumerate(records)}
    assert read_texts(tmp_path, files).object("Knots")["licence"] is None


@pytest.mark.parametrize(
    ("paths", "edges"),
    [
        (["High school > Elementary school"], 0),
        (["Beginner > Advanced"], 0),
        (["Year 7 > Year 8"], 0),
        (["A2 > B1"], 0),
        (["2.1|Bolts > 2.2|Nuts"], 0),
        (["Red > Green > Red"], 0),
        (["Red > Green", "Green > Blue", "Blue > Red"], 0),
        (["Red > Green > Blue", "Green", "Blue"], 0),
        (["Colour > Red", "Colour > Blue", "Red > Blue"], 2),
        (["Higher education > Bachelor > Year 1", "Year 1"], 2),
        (["2|Fasteners > 2.1|Bolts > 2.1|Bolts"], 1),
    ],
)
def test_a_list_of_taxa_makes_no_hierarchy(tmp_path, paths, edges):
    read = read_texts(tmp_path, {f"{n}.xml": lom(f"T{n}", path) for n, path in enumerate(paths)})
    assert len(read.rows("taxonomy", "broader name", "name")) == edges
    if not edges:
        names = {part.strip().rpartition("|")[2] for part in paths[0].split(">")}
        assert {name for title, name in read.rows("terms", "object", "name") if title == "T0"} == names


TURTLE = """@prefix s: <http://www.w3.org/2004/02/skos/core#> . @prefix : <https://college.example/> .
:school s:prefLabel "School"@en ; s:narrower :first .
:first s:prefLabel "First school"@en, "Grundschule"@de ; s:exactMatch <http://other.example/1> .
:loop s:prefLabel "Loop" ; s:broader :loop ; s:altLabel "School" ."""
RDF_XML = """<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
  xmlns="http://www.w3.org/2004/02/skos/core#" xmlns:d="http://purl.org/dc/terms/">
<ConceptScheme r:about="https://college.example/"><d:title>Levels</d:title></ConceptScheme>
<Concept r:about="https://college.example/first"><prefLabel>First school</prefLabel>
  <altLabel>Grundschule</altLabel><closeMatch r:resource="http://other.example/1"/>
  <broader><Concept r:about="https://college.example/school"><prefLabel>School</prefLabel></Concept></broader>
</Concept></r:RDF>"""


@pytest.mark.parametrize("vocabulary", [{"levels.ttl": TURTLE}, {"levels.rdf": RDF_XML}])
def test_a_skos_file_aligns_terms(tmp_path, vocabulary):
    records = {"a.xml": lom("A", "grundschule"), "b.xml": lom("B", "https://other.example/1|Stage one")}
    read = read_texts(tmp_path, records | vocabulary)
    terms = read.rows("terms", "object", "name")
    assert terms == {("A", "grundschule"), ("B", "Stage one"), ("A", "First school"), ("B", "First school")}
    assert read.rows("taxonomy", "broader name", "name") == {("School", "First school")}
    assert not read.rejected


def test_a_damaged_skos_file_is_rejected_with_its_line(tmp_path):
    [rejected] = read_texts(tmp_path, {"levels.ttl": TURTLE.replace("s:narrower", "x:narrower")}).rejected
    assert "levels.ttl, line 2" in rejected.reason


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("ORG:Amis de l&#39;orgue", "Amis de l'orgue"),
        ("FN:Reed &amp;amp; Sons", "Reed & Sons"),
        ("FN:North College; South College", "North College; South College"),
        ("FN:Ada Reed;Ada;", "Ada Reed"),
        ("ORG:North College;Physics;", "North College, Physics"),
        ("N:Reed;Ada;Mary,Jane;;Jr.", "Ada Mary Jane Reed Jr."),
    ],
)
def test_a_vcard_keeps_the_whole_name(line, name):
    assert from_vcard(f"BEGIN:VCARD\n{line}\nEND:VCARD", "author").name == name


def test_roles_and_their_dates(tmp_path):
    ended = "<lifeCycle><contribute><role>terminator</role><date>2021-02-03</date></contribute></lifeCycle>"
    wrapped = {"@type": "Course", "name": "B", "editor": {"@type": "Role", "editor": "Ada Reed"}}
    read = read_texts(tmp_path, {"a.xml": lom("A", more=ended), "b.json": json.dumps(wrapped)})
    assert (read.object("A")["createdIn"], read.object("A")["remarks"]) == (None, "terminator: 2021-02-03")
    assert read.rows("contributors", "role", "name") == {("editor", "Ada Reed")}
