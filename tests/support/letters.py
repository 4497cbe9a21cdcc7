"""A small archive of letters: a schema, and datasets that tests write and load."""

import csv
from dataclasses import dataclass
from pathlib import Path

import gbsflow

SCHEMA = """\
<domain name="letters" author="gbsflow" version="1">
  <entities>
    <entity name="Agent" abstract="true">
      <attribute name="name" datatype="string" mandatory="true"/>
      <entity name="Person">
        <attribute name="birthDate" datatype="date"/>
        <attribute name="town" datatype="string" length="12"/>
        <entity name="Poet"/>
      </entity>
      <entity name="Society"/>
    </entity>
    <entity name="Letter">
      <attribute name="shelfmark" datatype="string" mandatory="true"/>
      <attribute name="title" datatype="string"/>
      <attribute name="date" datatype="date"/>
      <attribute name="pages" datatype="integer"/>
      <attribute name="weight" datatype="real"/>
      <attribute name="sealed" datatype="boolean"/>
      <attribute name="ink" datatype="select"><value name="black"/><value name="red"/></attribute>
    </entity>
  </entities>
  <relationships>
    <relationship name="hasAuthor" inverse="wrote">
      <reference subject="Letter" object="Person"/>
      <attribute name="role" datatype="string"/>
    </relationship>
    <relationship name="answers" inverse="answeredBy" functional="true" reflexive="false">
      <reference subject="Letter" object="Letter"/>
    </relationship>
    <relationship name="knows" inverse="knows">
      <reference subject="Person" object="Person"/>
    </relationship>
    <relationship name="joined" inverse="joinedBy">
      <reference subject="Person" object="Society"/>
      <attribute name="since" datatype="date"/>
    </relationship>
  </relationships>
</domain>
"""

RULES = """\
nodes:
  writer: {entity: Person, key: [name], attributes: {name: Author, birthDate: Born, town: Town}}
  letter:
    entity: Letter
    id: Shelfmark
    attributes: {shelfmark: Shelfmark, title: Subject, date: Written, pages: Pages}
arcs:
  - {subject: letter, relationship: hasAuthor, object: writer, attributes: {role: Role}}
  - {subject: letter, relationship: answers, object: {node: letter, id: Answers}}
"""
COLUMNS = ["Shelfmark", "Subject", "Written", "Pages", "Answers", "Author", "Born", "Town", "Role"]


def letter(shelfmark, author="Ada", **cells):
    return {"Shelfmark": shelfmark, "Author": author, **cells}


def many(count, **cells):
    return [letter(f"MS {number}", f"Writer {number % 7}", **cells) for number in range(count)]


@dataclass
class Letters:
    """A dataset in a folder. `extra` is more of its mapping."""

    folder: Path
    name: str = "letters"
    extra: str = ""
    rules: str = RULES

    @property
    def mapping(self):
        return self.folder / f"{self.name}.yaml"

    def write(self, rows):
        (self.folder / "letters.gbs").write_text(SCHEMA)
        head = f"name: {self.name}\nschema: letters.gbs\nsource: {{path: {self.name}.csv}}\n"
        self.mapping.write_text(f"{head}{self.extra}\n{self.rules}")
        columns = dict.fromkeys([*COLUMNS, *(column for row in rows for column in row)])
        with (self.folder / f"{self.name}.csv").open("w", encoding="utf-8", newline="") as file:
            table = csv.DictWriter(file, list(columns))
            table.writeheader()
            table.writerows(rows)
        return self.mapping

    def load(self, rows, **settings):
        return gbsflow.ingest(self.write(rows), **settings)

    def check(self, rows, **settings):
        return gbsflow.check(self.write(rows), **settings)


def written(summary):
    """How many nodes and arcs a run created, updated or deleted."""
    return sum(count for changes in (summary.nodes, summary.arcs) for _, count in changes)
