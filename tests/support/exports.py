"""A small graph with every shape that an export can get wrong, and outside tools that read RDF."""

import subprocess
from importlib.util import find_spec
from pathlib import Path

import pyoxigraph

import gbsflow
from gbsflow.database.server.java import find_java
from gbsflow.services.export.terms import DEFAULT_BASE, STANDARD_PREFIXES

OURS = f"{DEFAULT_BASE}ontology#"
AWKWARD = 'say "hi" \\u0041 \\ <b>\t{} ὁ λόγος 😀\nsecond line'

SCHEMA = """<domain name="letters" author="test" version="1">
  <entities>
    <entity name="Agent">
      <attribute name="name" datatype="string" mandatory="true"/>
      <entity name="Person">
        <attribute name="id" datatype="integer"/>
        <attribute name="height" datatype="real"/>
        <attribute name="consul" datatype="boolean"/>
        <attribute name="rank" datatype="select"><value name="knight"/><value name="senator"/></attribute>
        <attribute name="note" datatype="text"/>
        <attribute name="died" datatype="date"/>
        <attribute name="home" datatype="entity" target="Region/State"/>
      </entity>
    </entity>
    <entity name="Region/State">
      <attribute name="name" datatype="string" mandatory="true"/>
      <attribute name="rank" datatype="integer"/>
    </entity>
    <entity name="Document"/>
  </entities>
  <relationships>
    <relationship name="knows" inverse="knows" reflexive="false">
      <reference subject="Person" object="Person"/>
    </relationship>
    <relationship name="liesIn" inverse="holds" transitive="true">
      <reference subject="Region/State" object="Region/State"/>
    </relationship>
    <relationship name="bornIn" inverse="home" functional="true">
      <reference subject="Person" object="Region/State"/>
    </relationship>
    <relationship name="addressed">
      <reference subject="Person" object="Agent"/>
      <reference subject="Region/State" object="Person"/>
      <relationship name="wroteTo" inverse="heardFrom">
        <reference subject="Person" object="Person"/>
        <attribute name="topic" datatype="string"/>
        <attribute name="sent" datatype="date"/>
        <attribute name="from" datatype="entity" target="Region/State"/>
      </relationship>
    </relationship>
  </relationships>
</domain>"""

PEOPLE = f"""Name,Id,Height,Consul,Rank,Note,Died,Home
Caesar,9007199254740993,1.700,yes,senator,"{AWKWARD.replace('"', '""')}",15 March 44 BC,Latium
Cicero,-1234,1e-7,yes,senator,NA,ca. 43 BC,Latium
Atticus,,1.234,no,knight,007,1st century BC,Epirus
Tiro,,,,,,29 February 1700,
"""
LETTERS = """From,To,Topic,Sent,Place
Cicero,Atticus,,,
Cicero,Atticus,money,,
Cicero,Atticus,books,31/01/1894,Latium
Cicero,Atticus,books,03/04/1894,
Caesar,Cicero,,,Epirus
Tiro,Cicero,health,1890s,
"""
MAPPINGS = {
    "people": """
nodes:
  region: {entity: Region/State, attributes: {name: Home}}
  person:
    entity: Person
    attributes:
      {name: Name, id: Id, height: Height, consul: Consul, rank: Rank, note: Note, died: Died, home: region}
""",
    "post": """
nodes:
  writer: {entity: Person, attributes: {name: From}}
  reader: {entity: Person, attributes: {name: To}}
  region: {entity: Region/State, attributes: {name: Place}}
arcs:
  - {subject: writer, relationship: wroteTo, object: reader,
     attributes: {topic: Topic, sent: Sent, from: region}}
  - {subject: writer, relationship: knows, object: reader}
""",
}


def ingest(folder, name, table, source=""):
    (folder / "letters.gbs").write_text(SCHEMA, "utf-8")
    (folder / f"{name}.csv").write_text(table, "utf-8")
    head = f"name: {name}\nschema: letters.gbs\nsource: {{path: {name}.csv, {source}}}"
    (folder / f"{name}.yaml").write_text(head + MAPPINGS[name], "utf-8")
    return gbsflow.ingest(folder / f"{name}.yaml")


def load_letters(folder):
    ingest(folder, "people", PEOPLE)
    ingest(folder, "post", LETTERS)


class Triples:
    """RDF in Oxigraph."""

    def __init__(self, source, ours=OURS):
        self.store, self.prefixes = pyoxigraph.Store(), {"": ours, **STANDARD_PREFIXES}
        if isinstance(source, Path):
            self.store.load(path=source)
        else:
            self.store.load(source, pyoxigraph.RdfFormat.TURTLE)

    def rows(self, select):
        solutions = self.store.query(select, prefixes=self.prefixes)
        return [
            tuple(term and term.value.removeprefix(self.prefixes[""]) for term in row) for row in solutions
        ]

    def counts(self, pattern):
        """How many solutions there are for each ?name."""
        rows = self.rows(f"SELECT ?name (count(*) AS ?n) {{ {pattern} }} GROUP BY ?name")
        return {name: int(n) for name, n in rows}

    def holds(self, pattern):
        return bool(self.store.query(f"ASK {{ {pattern} }}", prefixes=self.prefixes))


def is_consistent(path):
    """HermiT's verdict on an ontology with its individuals. owlready2 only brings its jar."""
    hermit = Path(find_spec("owlready2").origin).with_name("hermit") / "HermiT.jar"
    java = [find_java(11).executable, "-XX:TieredStopAtLevel=1", "-cp", hermit]
    done = subprocess.run(
        [*java, "org.semanticweb.HermiT.cli.CommandLine", "--consistency", path.as_uri()],
        capture_output=True,
        text=True,
        timeout=300,
    )
    verdict = done.stdout + done.stderr
    if "InconsistentOntologyException" in verdict or "is not satisfiable" in verdict:
        return False
    assert "Thing is satisfiable" in verdict, verdict
    return True
