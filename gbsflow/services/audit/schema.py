"""Checks everything in Neo4j, whoever wrote it, against the schemas of the loaded datasets.

Neo4j counts the nodes and arcs by shape, and each shape is checked once. A shape is a violation if some
schema knows it and no schema allows it, so a user's own labels and types are never violations.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TypeAlias

from gbsflow.claims.model import State, sources
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.summary import EXAMPLES, Finding
from gbsflow.database.connection import Graph, escaped
from gbsflow.gbs import Schema
from gbsflow.mapping.meaning import arc_problem, known_lineage, node_problems

Fault: TypeAlias = tuple[str, str, int]
"""The kind of a violation, a sentence about it, and how often it occurs."""


def schema_findings(graph: Graph, state_folder: StateFolder, state: State) -> list[Finding]:
    loaded = [
        (state_folder.schema(version.run), version.domain_labels) for version in sources(state).values()
    ]
    schemas = list({schema.model_dump_json(): schema for schema, _ in loaded}.values())
    faults = [check(graph, schemas) for check in (_nodes, _values, _arcs, _functional)]
    by_kind: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for kind, sentence, count in chain(*faults, _mandatory_arcs(graph, loaded)):
        if count:
            by_kind[kind][sentence] = by_kind[kind].get(sentence, 0) + count
    return [
        Finding(
            kind=kind,
            count=sum(counts.values()),
            examples=[f"{sentence} ({count:,})" for sentence, count in sorted(counts.items())[:EXAMPLES]],
        )
        for kind, counts in sorted(by_kind.items())
    ]


def _nodes(graph: Graph, schemas: Sequence[Schema]) -> Iterator[Fault]:
    shapes = graph.stream(
        "MATCH (n) WHERE NOT n:_Graph|_Claims "
        "RETURN labels(n), [key IN keys(n) | [key, split(valueType(n[key]), ' ')[0]]], count(*)"
    )
    for labels, types, count in shapes:
        of_its_domains = [schema for schema in schemas if schema.name in labels] or schemas
        for kind, sentence in node_problems(of_its_domains, labels, dict(types)):
            yield kind, sentence, count


def _values(graph: Graph, schemas: Sequence[Schema]) -> Iterator[Fault]:
    for schema in schemas:
        for entity in schema.entities.values():
            for attribute in schema.own_attributes(entity):
                name = f"{entity.name}.{attribute.name}"
                if attribute.values:
                    test, kind, why = (
                        "NOT value IN $values",
                        "not an allowed value",
                        "is not one of its values",
                    )
                elif attribute.length is not None:
                    test, kind, why = "size(toStringOrNull(value)) > $length", "too long", "is too long"
                else:
                    continue
                # A node of another domain is judged by that domain's schema.
                others = [other.name for other in schemas if other.name != schema.name]
                rows = graph.rows(
                    f"MATCH (n:{escaped(entity.name)}) WHERE none(label IN labels(n) WHERE label IN $others) "
                    f"WITH n[$name] AS value WHERE {test} RETURN count(*) AS count",
                    name=attribute.name,
                    values=attribute.values,
                    length=attribute.length,
                    others=others,
                )
                yield kind, f"{name} {why}.", rows[0]["count"]


def _arcs(graph: Graph, schemas: Sequence[Schema]) -> Iterator[Fault]:
    shapes = graph.stream(
        "MATCH (s)-[r]->(o) WHERE NOT (s:TemporalSpecification AND r._key IS NOT NULL) "
        "RETURN labels(s), type(r), labels(o), s = o, count(*)"
    )
    for start, name, end, is_loop, count in shapes:
        judges = [
            (schema, subject, object_)
            for schema in schemas
            if (subject := known_lineage(schema, start)) and (object_ := known_lineage(schema, end))
        ]
        problems = [arc_problem(schema, subject, name, object_) for schema, subject, object_ in judges]
        knowing = [
            (s, why) for (s, _, _), why in zip(judges, problems, strict=True) if name in s.relationships
        ]
        if knowing and all(problems):
            yield "subject and object", knowing[0][1] or "", count
        if knowing and is_loop and all(schema.relationships[name].irreflexive for schema, _ in knowing):
            yield "irreflexive relationship", f"{name} cannot join a node to itself.", count


def _functional(graph: Graph, schemas: Sequence[Schema]) -> Iterator[Fault]:
    relationships = {name: each for schema in schemas for name, each in schema.relationships.items()}
    for name, relationship in relationships.items():
        if all(schema.relationships.get(name, relationship).functional for schema in schemas):
            [(count,)] = graph.stream(
                f"MATCH (n)-[:{escaped(name)}]->(o) "
                "WITH n, count(DISTINCT o) AS objects WHERE objects > 1 RETURN count(*)"
            )
            yield "functional relationship", f"A node has only one {name}.", count


def _mandatory_arcs(graph: Graph, loaded: Iterable[tuple[Schema, set[str]]]) -> Iterator[Fault]:
    """Check mandatory attributes that are arcs. A schema demands them only in its dataset's domains."""
    asked: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    for schema, domains in loaded:
        for entity in schema.entities.values():
            for attribute in schema.own_attributes(entity):
                if attribute.mandatory and attribute.is_arc:
                    asked[entity.name, attribute.name] |= domains
    for (owner, name), domains in asked.items():
        [(count,)] = graph.stream(
            f"MATCH (n:{escaped(owner)}) WHERE any(label IN labels(n) WHERE label IN $domains) "
            f"AND NOT EXISTS {{ (n)-[:{escaped(name)}]->() }} RETURN count(*)",
            domains=sorted(domains),
        )
        yield "missing mandatory attribute", f'{owner} must have "{name}".', count
