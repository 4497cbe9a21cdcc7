"""A wrong mapping is refused by its line, and before any data is read unless only the data can tell."""

from pathlib import Path

import pytest
from support.mappings import write_dataset

import gbsflow
from gbsflow.errors import GbsflowError
from gbsflow.mapping.dataset import load_dataset

BOTH = (
    "nodes: {p: {entity: Person, attributes: {name: A}}, l: {entity: Letter, attributes: {shelfmark: B}}}\n"
)


def letter(attributes="", keys=""):
    return f"nodes: {{l: {{entity: Letter, {keys} attributes: {{shelfmark: A, {attributes}}}}}}}"


def arc(subject="l", relationship="hasAuthor", end="p"):
    return f"{BOTH}arcs: [{{subject: {subject}, relationship: {relationship}, object: {end}}}]"


@pytest.mark.parametrize(
    ("rules", "line", "message"),
    [
        ("nodes:\n\tp: {}", 5, "Indent with spaces"),
        ("name: again", 4, '"name" is given twice'),
        ("nodes:", 1, "makes nothing"),
        ("node: {}", 4, 'no key "node" here. Did you mean "nodes"?'),
        ("nodes:\n  p:\n    key: name", 5, 'the key "entity" is missing'),
        (letter(keys="split: x,"), 4, "Choose from attributes, entity,"),
        (letter("title: {colum: B}"), 4, 'Did you mean "column"?'),
        (letter("title: {column: B, value: x}"), 4, "exactly one of column, value and template"),
        (letter("title: {template: {B}}"), 4, "Put quotes around"),
        (letter("title: {template: '{B'}"), 4, "has no partner"),
        (letter("title: {column: B, missing: [NA, null]}"), 4, 'quotes around it: "null"'),
        (letter("title: {column: B, values: titles}"), 4, 'no value table "titles"'),
        (letter("title: {column: B, split: ';'}"), 4, "only a key can be split"),
        (letter("Title: B"), 4, 'Letter has no attribute "Title". Did you mean "title"?'),
        (letter("state: {value: snet}"), 4, 'Did you mean "sent"?'),
        (letter("state: {column: B, values: {d: drafted}}"), 4, 'Did you mean "draft"?'),
        (letter("pages: {column: B, default: many}"), 4, "pages takes a number"),
        (letter("date: {value: soon}"), 4, '"soon" is not a date'),
        (letter("sentFrom: Town"), 4, 'no node rule "Town"'),
        (letter("title: {node: l}"), 4, "takes a column, not a node"),
        (letter(keys="key: title,"), 4, 'the key "title" is not among'),
        ("nodes: {l: {entity: {value: Leter}}}", 4, 'Did you mean "Letter"?'),
        ("nodes: {l: {entity: Leter}}", 4, 'Did you mean "Letter"?'),
        ("nodes: {l: {entity: {column: A, values: {c: Card}}}}", 4, 'no entity "Card"'),
        ("nodes: {l: {entity: Letter, key: title, attributes: {title: A}}}", 4, 'must have "shelfmark"'),
        (arc(relationship="hasAutor"), 5, 'Did you mean "hasAuthor"?'),
        (arc("p", end="l"), 5, "but the other way. Swap the ends"),
        (arc(end="l"), 5, "It allows Letter to Person"),
        (arc(end="{node: p, id: C}"), 5, "Add id: COLUMN"),
        (arc(end="{id: C}"), 5, "give node, node and id, or entity and find"),
        (arc(end="{entity: Person, find: {name: C}}"), 5, "Name them under requires"),
        ('description: "\\ud800"', 4, "half of an escaped character"),
        ("description: &loop [*loop]", 4, "exceeds 50 levels"),
    ],
)
def test_before_any_data(rules, line, message):
    with pytest.raises(GbsflowError) as refusal:
        load_dataset(write_dataset(rules))
    assert str(refusal.value).startswith(f"post.yaml line {line}: ")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("rules", "source", "message"),
    [
        (letter("title: Subjet"), "", 'line 4: there is no column "Subjet" in post. Did you mean "Subject"'),
        (letter(keys="table: pots,"), "", 'line 4: the source has no table "pots". Did you mean "post"'),
        (letter("title: {column: Subject, pattern: '('}"), "", "line 4: . is not a regular expression"),
        (
            letter(),
            "delimitter: ';'",
            'line 3: there is no option "delimitter" here. Did you mean "delimiter"',
        ),
        (letter(), "connector: cvs", 'line 3: there is no connector "cvs"'),
    ],
)
def test_once_the_source_is_known(rules, source, message):
    with pytest.raises(GbsflowError, match=message):
        gbsflow.check(write_dataset(rules, f"path: post.csv, {source}", post="A,Subject\n1,x\n"))


@pytest.mark.parametrize("name", ["~$post.yaml", "x" * 5000], ids=["lock", "long"])
def test_an_odd_name_is_no_mapping(name):
    with pytest.raises(GbsflowError, match="neither a built-in dataset nor a mapping file"):
        load_dataset(name)


def test_a_repeated_heading_must_be_chosen():
    with pytest.raises(GbsflowError, match=r'write "A \(1\)" or "A \(2\)"'):
        gbsflow.check(write_dataset(letter(), post="A,A\nx,y\n"))


def test_a_file_of_one_stray_line_is_not_an_empty_source():
    with pytest.raises(GbsflowError, match='no column "A"'):
        gbsflow.check(write_dataset(letter(), post="Service unavailable\n"))


def test_a_mapping_in_a_code_page_is_not_told_to_take_an_option():
    Path("a.yaml").write_bytes("name: Inès".encode("cp1252"))
    with pytest.raises(GbsflowError, match=r"line 1: .* Save it as UTF-8\.$"):
        load_dataset("a.yaml")


def test_pasted_spaces_and_empty_sections_are_harmless():
    clean = load_dataset(write_dataset(letter())).mapping
    pasted = (
        "nodes:\n\xa0\xa0l:\xa0{entity: Letter, where: , attributes: {shelfmark: A}}\narcs:\ndescription:"
    )
    assert load_dataset(write_dataset(pasted)).mapping == clean
