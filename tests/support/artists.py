"""Two small museums' lists of artists, and the mapping that says that they may overlap."""

from pathlib import Path

import gbsflow

SCHEMA = """\
<domain name="art" author="gbsflow" version="1">
  <entities>
    <entity name="Agent" abstract="true">
      <attribute name="code" datatype="string"/>
      <attribute name="name" datatype="string" mandatory="true"/>
      <entity name="Person">
        <attribute name="birthDate" datatype="date"/>
        <attribute name="deathDate" datatype="date"/>
        <attribute name="town" datatype="string" length="12"/>
        <attribute name="prizes" datatype="integer"/>
        <attribute name="teacher" datatype="entity" target="Person"/>
      </entity>
      <entity name="Studio"/>
    </entity>
    <entity name="Work"><attribute name="title" datatype="string" mandatory="true"/></entity>
    <entity name="Spelling"><attribute name="name" datatype="string"/></entity>
  </entities>
  <relationships>
    <relationship name="made" inverse="madeBy">
      <reference subject="Agent" object="Work"/>
      <attribute name="role" datatype="string"/>
    </relationship>
    <relationship name="spells" inverse="spelledAs">
      <reference subject="Spelling" object="Person"/>
      <attribute name="distance" datatype="real"/>
      <attribute name="matchedForm" datatype="string"/>
      <attribute name="method" datatype="string"/>
    </relationship>
  </relationships>
</domain>
"""
RULES = """\
nodes:
  artist:
    entity: Person
    key: [code]
    attributes: {code: Code, name: Name, birthDate: Born, deathDate: Died, town: Town}
  work: {entity: Work, attributes: {title: Work}}
arcs:
  - {subject: artist, relationship: made, object: work}
"""
NORTH = [
    "N1,Ottilie Brandvold,1871,1944,Bergen,Fjord at noon",
    "N2,Casimir Delacroix-Wynn,1802,1869,Lille,The toll gate",
    "N3,Yusuf Karabulut,1958,,Izmir,Ferries",
    "N4,Philippa Oakeshott,1899-04-12,1975,Hull,Trawlers",
]
SOUTH = [
    'S1,"Brandvold, Ottilie",1871,1944,Oslo,Birches',
    "S2,Yusuf Karabulut,1760,1838,Bursa,Tiles",
    "S3,Philippa Oakeshott,1899,1975,Hull,Nets",
    "S4,Tomasz Wierzbicki,1920,1990,Lodz,Looms",
]


def write(name, rows, extra="", rules=RULES):
    Path("art.gbs").write_text(SCHEMA)
    Path(f"{name}.csv").write_text("\n".join(["Code,Name,Born,Died,Town,Work", *rows, ""]))
    Path(f"{name}.yaml").write_text(
        f"name: {name}\nschema: art.gbs\nsource: {{path: {name}.csv}}\n{extra}\n{rules}"
    )
    return f"{name}.yaml"


def load(name, rows, extra="", rules=RULES):
    return gbsflow.ingest(write(name, rows, extra, rules), allow_deletions=True)


def write_rule(more=""):
    Path("art.gbs").write_text(SCHEMA)
    Path("people.yaml").write_text(
        f"name: people\nschema: art.gbs\nidentity:\n  - entity: Person\n    {more}\n"
    )
    return "people.yaml"


def load_museums(rule=True):
    load("north", NORTH)
    load("south", SOUTH)
    return gbsflow.ingest(write_rule()) if rule else None


def works(graph):
    """For each artist, the titles of their works."""
    rows = graph.rows("MATCH (p:Person) RETURN [(p)-[:made]->(w) | w.title] AS titles")
    return sorted(sorted(row["titles"]) for row in rows)


def artist_of(graph, title):
    [row] = graph.rows(
        "MATCH (p:Person)-[:made]->(:Work {title: $title}) "
        "RETURN p {.*, born: [(p)-[:birthDate]->(t) | t.name], died: [(p)-[:deathDate]->(t) | t.name]} AS p",
        title=title,
    )
    return row["p"]
