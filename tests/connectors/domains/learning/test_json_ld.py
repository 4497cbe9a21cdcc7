import json
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.http import Reply, serve
from support.learning import Read, read_texts

KNOTS = {
    "@context": "https://schema.org",
    "@id": "https://oer.example/knots",
    "@type": "Course",
    "name": "Knots",
}


def documents(tmp_path: Path, *given: Any) -> Read:
    return read_texts(tmp_path, {f"{number}.json": json.dumps(one) for number, one in enumerate(given)})


def test_no_context_is_fetched(tmp_path: Path) -> None:
    with serve(lambda _: Reply("{}")) as server:
        read = documents(tmp_path, {**KNOTS, "@context": [server.url, {"@import": server.url}]})
    assert read.object("Knots")["entity"] == "Container"
    assert not server.requests


@pytest.mark.parametrize(
    "text",
    [
        '{"id": "https://oer.example/knots", "type": ["Course"], "name": "Knots"}',
        '[{"@id": "https://oer.example/knots", "@type": ["http://schema.org/Course"],'
        ' "http://schema.org/name": [{"@value": "Knots"}]}]',
        '{"@context": {"o": "https://oer.example/", "naam": {"@id": "s:name"}},'
        ' "@graph": [{"@id": "o:knots", "@type": "s:Course", "naam": "Knots"},'
        ' {"@type": "Person", "name": "X"}]}',
        f'<!doctype html><p>Text<script type="application/ld+json">{json.dumps(KNOTS)}</script>',
        json.dumps({"@type": "ItemList", "itemListElement": [{"@type": "ListItem", "item": KNOTS}]}),
        json.dumps(KNOTS, indent=0),
    ],
)
def test_the_forms_of_json_ld_agree(tmp_path: Path, text: str) -> None:
    assert read_texts(tmp_path, {"a.jsonld": text}).facts() == documents(tmp_path, KNOTS).facts()


def test_titles_in_several_languages(tmp_path: Path) -> None:
    read = documents(tmp_path, {**KNOTS, "name": {"en": "Knots", "de": "Knoten"}, "inLanguage": "de"})
    assert read.rows("titles", "object", "title", "language") == {
        ("Knoten", "Knots", "eng"),
        ("Knoten", "Knoten", "ger"),
    }


def test_a_course_and_its_part_state_one_fact(tmp_path: Path) -> None:
    parts = [{"@id": "urn:x:b", "name": "Old name", "position": 2}, {"name": "A", "position": 1}]
    part = {"@id": "urn:x:b", "name": "B", "isPartOf": "http://oer.example/knots/"}
    read = documents(tmp_path, {**KNOTS, "hasPart": parts}, part)
    assert read.rows("contents", "container", "order", "object") == {("Knots", "1", "A"), ("Knots", "2", "B")}


def test_parts_without_ids_belong_to_their_own_course(tmp_path: Path) -> None:
    courses = [{**KNOTS, "@id": f"urn:x:{n}", "syllabusSections": {"name": "Introduction"}} for n in (1, 2)]
    assert len(documents(tmp_path, *courses).rows("objects", "identifier")) == 4


def test_prerequisites_are_courses_or_competencies(tmp_path: Path) -> None:
    before = ["Knots", "Can swim", {"@type": "Course", "name": "Tides"}]
    read = documents(tmp_path, KNOTS, {"name": "Sailing", "coursePrerequisites": before})
    assert read.rows("prerequisites", "object", "required") == {("Sailing", "Knots"), ("Sailing", "Tides")}
    assert ("requires", "Can swim") in read.rows("terms", "relationship", "name")


def test_a_term_without_a_label_takes_it_from_another_record(tmp_path: Path) -> None:
    bare, labelled = (
        {"id": "http://terms.example/7"},
        {"id": "https://terms.example/7", "prefLabel": {"en": "Sea"}},
    )
    read = documents(tmp_path, {"name": "A", "about": bare}, {"name": "B", "about": labelled})
    assert read.rows("terms", "name", "code") == {("Sea", "https://terms.example/7")}


def test_namesakes_with_ids_stay_apart(tmp_path: Path) -> None:
    people = [{"@id": f"https://orcid.org/0000-0000-0000-000{n}", "name": "Ann Roe"} for n in (1, 2)]
    assert len(documents(tmp_path, {**KNOTS, "author": people}).rows("contributors", "name", "orcid")) == 2


def test_a_damaged_line_costs_no_other(tmp_path: Path) -> None:
    read = read_texts(tmp_path, {"a.jsonl": '{"name": "A"}\n{"name": \n{"name": "C"}\n'})
    assert read.rows("objects", "title") == {("A",), ("C",)}
    assert [(one.position, "line 2" in one.reason) for one in read.rejected] == [(2, True)]


@pytest.mark.parametrize("text", ["[" * 100_000, "{}", "[1]", '{"@type": "Person", "name": "Ann"}', "\0\1\2"])
def test_what_describes_nothing_is_rejected(tmp_path: Path, text: str) -> None:
    assert len(read_texts(tmp_path, {"a.json": text}).rejected) == 1


_KEYS = "@id @type @graph @value @list @context name hasPart isPartOf author about broader position item url"
_JSON = st.recursive(
    st.none()
    | st.integers()
    | st.sampled_from(["", "urn:x:1", "urn:x:2", "_:b", "Course", "ItemList", "\ud800"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(_KEYS.split()), inner, max_size=5)
    ),
)


@settings(max_examples=120)
@given(st.dictionaries(st.sampled_from(_KEYS.split()), _JSON, min_size=2, max_size=5))
def test_any_json_is_accounted_for_and_no_link_dangles(
    tmp_path_factory: pytest.TempPathFactory, given: Any
) -> None:
    read = documents(Path(mkdtemp(dir=tmp_path_factory.getbasetemp())), given)
    assert read.places or read.rejected or read.notes
    known = {row["identifier"] for row in read.tables["objects"]}
    ends = {
        row.get(end)
        for rows in read.tables.values()
        for row in rows
        for end in ("object", "container", "other")
    }
    assert ends - {None} <= known
