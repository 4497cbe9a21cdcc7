"""Writing MARC records for tests, and running the library connector without the engine."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache as remembered
from functools import cached_property
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa
import pymarc
import yaml
from support.projects import cache

from gbsflow.connectors.domains.library import connector
from gbsflow.connectors.domains.library.reading import Options
from gbsflow.fetch import gather
from gbsflow.mapping.identity import IdentityRule
from gbsflow.matching import Clusters
from gbsflow.reconcile.identity.match_keys import KeyedNodes, KeyMatcher
from gbsflow.source import Incomplete, Note, Rejected, Skipped, Source, Table


def record(*lines: str, kind: str = "nam") -> pymarc.Record:
    """A record from lines such as "001 x1" and "245 10$aEmma"."""
    made = pymarc.Record(leader=f"00000{kind} a2200000 a 4500")
    for line in lines:
        tag, text = line[:3], line[4:]
        if tag < "010":
            made.add_field(pymarc.Field(tag, data=text))
        else:
            indicators, *parts = text.split("$")
            subfields = [pymarc.Subfield(part[0], part[1:]) for part in parts]
            made.add_field(pymarc.Field(tag, pymarc.Indicators(*indicators.ljust(2)), subfields))
    return made


def binary(*records: pymarc.Record) -> bytes:
    return b"".join(one.as_marc() for one in records)


def marcxml(*records: pymarc.Record) -> bytes:
    inner = b"\n".join(pymarc.record_to_xml(one) for one in records)
    return b'<collection xmlns="http://www.loc.gov/MARC21/slim">\n%b\n</collection>' % inner


_NODES = {
    "Agent": ("agents", "agent"),
    "WorkOfArt": ("works", "work"),
    "Expression": ("expressions", "expression"),
    "Document": ("manifestations", "manifestation"),
    "Concept": ("terms", "term"),
}
_ARCS = {
    "hasAuthor": ("authors", "work", "agent"),
    "realizes": ("expressions", "expression", "work"),
    "developed": ("credits", "agent", "made"),
}


@remembered
def _rules() -> list[IdentityRule]:
    mapping = yaml.safe_load((Path(__file__).parents[2] / "mappings" / "library.yaml").read_text("utf-8"))
    return [IdentityRule(**rule) for rule in mapping["identity"] if rule["entity"] in _NODES]


@dataclass
class Read:
    """All that the connector yields. Each row has its place under "at"."""

    tables: dict[str, list[dict[str, Any]]] = field(default_factory=lambda: defaultdict(list))
    rejected: list[Rejected] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    notes: Counter[str] = field(default_factory=Counter)
    incomplete: bool = False

    def column(self, table: str, *names: str) -> set[Any]:
        rows = self.tables[table]
        return {row[names[0]] if len(names) == 1 else tuple(row[name] for name in names) for row in rows}

    @property
    def loaded(self) -> int:
        return len({row["at"] for rows in self.tables.values() for row in rows})

    @property
    def content(self) -> dict[str, set[tuple[Any, ...]]]:
        """The rows, without where they came from."""
        return {
            name: {tuple(row.values())[:-1] for row in rows} for name, rows in self.tables.items() if rows
        }

    @cached_property
    def merged(self) -> Clusters[Any]:
        """The keys of the nodes, as the mapping's identity rules unite them."""
        clusters: Clusters[Any] = Clusters()
        for rule in _rules():
            nodes = KeyedNodes(related=defaultdict(list))
            for key, lines in self.column(*_NODES[rule.entity], "matchKeys"):
                nodes.labels[key] = rule.entity
                for kind, _, value in (line.partition(":") for line in lines.splitlines()):
                    nodes.lines[kind].append((key, value))
            for near, far in self.column(*_ARCS[rule.within]) if rule.within else ():
                nodes.related[near].append(far)
            list(KeyMatcher(rule, nodes, clusters).unite())
        return clusters

    def count(self, entity: str) -> int:
        """The number of an entity's nodes, once they are united."""
        return len(set(map(self.merged.find, self.column(*_NODES[entity]))))

    @property
    def work_of_expression(self) -> dict[str, str]:
        return {key: self.merged.find(work) for key, work in self.column("expressions", "expression", "work")}

    @property
    def relations(self) -> set[tuple[str, str, str]]:
        find = self.merged.find
        return {(find(a), how, find(b)) for a, how, b in self.content["relations"] if find(a) != find(b)}

    @property
    def work_of(self) -> dict[str, str]:
        """The work's key for each record id."""
        works = self.work_of_expression
        return {row["recordId"]: works[row["expression"]] for row in self.tables["manifestations"]}

    @property
    def groups(self) -> set[str]:
        """For each work, its record ids, sorted and run together."""
        members = defaultdict(list)
        for number, work in self.work_of.items():
            members[work].append(number)
        return {"".join(sorted(numbers)) for numbers in members.values()}


def read(*paths: Path, **options: str) -> Read:
    found = Read()
    with TemporaryDirectory() as name:
        scratch, locations = Path(name), [str(path) for path in paths]
        (scratch / "memory").mkdir()
        files = gather(locations, scratch=scratch, cache=cache())
        source = Source(
            locations, files, Options.model_validate(options), scratch, scratch, scratch / "memory"
        )
        for reading in connector.read(source):
            match reading:
                case Table(rows=pa.Table() as rows, positions=pa.Array() as positions):
                    for row, position in zip(rows.to_pylist(), positions.to_pylist(), strict=True):
                        found.tables[reading.name].append(row | {"at": (reading.origin.file, position)})
                case Rejected():
                    found.rejected.append(reading)
                case Skipped(rule, count):
                    found.skipped[rule] += count
                case Note(what, count):
                    found.notes[what] += count
                case Incomplete():
                    found.incomplete = True
    return found


def read_bytes(data: bytes, name: str = "records", **options: str) -> Read:
    with TemporaryDirectory() as folder:
        (Path(folder) / name).write_bytes(data)
        return read(Path(folder) / name, **options)


def pairs(work_of: Mapping[str, str]) -> set[tuple[str, str]]:
    """The pairs of records that share a work."""
    return {(a, b) for a, b in combinations(sorted(work_of), 2) if work_of[a] == work_of[b]}
