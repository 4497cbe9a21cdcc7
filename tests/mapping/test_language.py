"""The corners of the mapping language that the manual's examples leave out."""

import pytest
from support.mappings import drawn, write_dataset

import gbsflow


def violations(mapping):
    with pytest.raises(gbsflow.Refused) as refusal:
        gbsflow.check(mapping)
    return {finding.kind: " ".join(finding.examples) for finding in refusal.value.summary.violations}


def test_values(graph):
    rules = """
nodes:
  letter:
    entity: Letter
    attributes:
      shelfmark: {column: Mark, values: {no: 007}, others: keep}
      title: {template: "{{{Mark}}} it's {Topic}", case: upper}
      pages: {column: Pages, decimal: ",", default: 1}
      state: {column: State, values: {s: sent, "?": null}, others: drop}
      date: {column: Sent, pattern: "on (.*)", date_order: mdy}
  person:
    entity: Person
    attributes:
      name: {column: People, split: ;, missing: [NA, "null"]}
      birthDate: {column: Born, optional: true}
arcs: [{subject: letter, relationship: mentions, object: person, attributes: {page: {value: 1}}}]"""
    rows = [
        "Mark,Topic,Pages,State,Sent,People",
        'no,tea,1.200,s,on 03/04/1894,"Ada;\n\tBo; ;NA"',
        "b,,,?,,null",
        "c,,,other,,",
    ]
    gbsflow.ingest(write_dataset(rules, post="\n".join(rows)))
    assert drawn(graph) == [
        'Letter {pages: 1, shelfmark: "b"}',
        'Letter {pages: 1, shelfmark: "c"}',
        'Letter {pages: 1200, shelfmark: "007", state: "sent", title: "{NO} IT\'S TEA"}',
        'Person {name: "Ada"}',
        'Person {name: "Bo"}',
        "007 -date-> 1894-03-04",
        "007 -mentions {page: 1}-> Ada",
        "007 -mentions {page: 1}-> Bo",
    ]


def test_keys_and_references(graph):
    rules = """
nodes:
  namesake: {table: people, entity: Person, key: [], id: No, attributes: {name: Name}}
  dated:
    {table: others, entity: Person, key: [name, birthDate], id: No, attributes: {name: Name, birthDate: Born}}
  town: {table: towns, optional: true, entity: Place, id: No, attributes: {name: Name}}
  letter:
    table: post
    entity: {column: Form, default: Letter}
    attributes: {shelfmark: Mark, sentFrom: {node: town, id: Town, absent: skip}}
arcs:
  - subject: letter
    relationship: hasAuthor
    object: {node: [namesake, dated], id: {column: By, split: +}}"""
    tables = {
        "people": "No,Name\n1,Ada\n01,Ada\n",
        "others": "No,Name,Born\n3,Bo,1800\n4,Bo,1850\n5,Bo,1850\n",
        "post": "Mark,Form,By,Town\na,,1+01,9\nb,,4+5,\nb,Postcard,,\n",
    }
    gbsflow.ingest(write_dataset(rules, **tables))
    assert drawn(graph) == [
        'Letter {shelfmark: "a"}',
        *['Person {name: "Ada"}'] * 2,
        *['Person {name: "Bo"}'] * 2,
        'Postcard {shelfmark: "b"}',
        "Bo -birthDate-> 1800",
        "Bo -birthDate-> 1850",
        *["a -hasAuthor-> Ada"] * 2,
        "b -hasAuthor-> Bo",
    ]

    def finding(settings):
        subject = "{entity: Letter, find: {shelfmark: Mark}}"
        rule = f"{{subject: {subject}, relationship: mentions, object: {{entity: Person, {settings}}}}}"
        notes = "Mark,Name\nb,Ada\nb,Cy\n"
        return write_dataset(f"requires: post\narcs: [{rule}]", "path: notes.csv", "notes", notes=notes)

    found = violations(finding("find: {name: Name}"))
    assert 'more than one Person with name "Ada"' in found["ambiguous reference"]
    assert 'no Person with name "Cy"' in found["dangling reference"]
    summary = gbsflow.check(finding("find: {name: Name}, several: all, absent: skip"))
    assert (summary.arcs.created, summary.rows.loaded, summary.rows.skipped) == (2, 1, 1)


def test_conditions_and_the_count_of_what_they_leave():
    rules = """
skip:
  both: {where: {Kind: a, Note: {not: null}}}
  blank: {where: {Kind: null}}
  whole: {where: {Kind: {matches: "b+", not: bbb}}}
nodes:
  person: {entity: Person, where: {kind: {not: [c, bbb]}, Note: {empty: true}}, attributes: {name: Name}}"""
    rows = "Name,Kind,Note\n1,a,x\n2,a,\n3,,\n4,bb,\n5,bbb,\n6,abb,\n7,d,x\n2,d,\n"
    summary = gbsflow.check(write_dataset(rules, post=rows))
    assert summary.skipped == {"both": 1, "blank": 1, "whole": 1, "no rule makes anything of them": 2}
    assert (summary.rows.loaded, summary.rows.duplicate) == (2, 1)


def test_each_step_names_the_cell_that_it_cannot_take():
    rules = """
nodes:
  letter:
    entity: {column: Form}
    id: Item
    properties: More
    attributes:
      shelfmark: {template: "{Box}/{Item}"}
      pages: {column: Pages, pattern: '^\\d+'}
      state: {column: State, values: {s: sent}}
arcs:
  - subject: letter
    relationship: {column: Link}
    object: {node: letter, id: To}
    where: {To: {empty: false}}"""
    rows = [
        "Form,Box,Item,Pages,State,More,Link,To",
        "Leter,1,a,,,,,",
        "Letter,,b,,,,,",
        "Letter,1,c,few,,,,",
        "Letter,1,d,,x,,,",
        'Letter,1,e,,,"{""titel"": 1}",,',
        "Letter,1,f,,,[],,",
        "Letter,1,g,,,,mentoins,c",
        "Letter,1,h,,,,mentions,z",
    ]
    found = violations(write_dataset(rules, post="\n".join(rows)))
    expected = {
        "unknown entity": 'line 2, column "Form"',
        "missing key": 'line 3, column "Box, Item"',
        "pattern": 'line 4, column "Pages": "few"',
        "value not in table": 'line 5, column "State": "x"',
        "unknown attribute": 'line 6, column "titel"',
        "unreadable record": 'line 7, column "More"',
        "unknown relationship": 'line 8, column "Link"',
        "dangling reference": 'line 9, column "To"',
    }
    assert found.keys() == expected.keys()
    for kind, place in expected.items():
        assert place in found[kind]
