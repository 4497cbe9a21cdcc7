"""Random histories of runs, against a simple model that shares no code with the engine.

GBSFLOW_TEST_HISTORIES says how many there are. `make test` runs 20, and `make histories` 200.
"""

import os
import random
from dataclasses import dataclass, field
from itertools import pairwise

import pytest
from support.composition import PlannedGraph
from support.letters import Letters

HISTORIES = int(os.environ.get("GBSFLOW_TEST_HISTORIES", 3))
PRECEDENCE = {"diaries": 0, "letters": 0, "notes": 1}
ALIASES = {"Adah": "Ada", "Addy": "Adah", "Eva": "Eve"}
PEOPLE = ["Ada", "Adah", "Addy", "Eva", "Eve"]
RULES = """\
nodes:
  writer: {entity: Person, key: [name], attributes: {name: Author, town: Town}}
  letter: {entity: Letter, attributes: {shelfmark: Shelfmark, title: Subject, date: Written, pages: Pages}}
arcs:
  - {subject: letter, relationship: hasAuthor, object: writer, attributes: {role: Role}}
"""


@dataclass
class Claims:
    nodes: dict = field(default_factory=dict)
    dates: dict = field(default_factory=dict)
    authors: set = field(default_factory=set)


def claims_of(rows):
    claims = Claims()
    for row in rows:
        mark, author = row["Shelfmark"], row["Author"]
        claims.nodes[mark] = filled(shelfmark=mark, title=row["Subject"])
        claims.nodes[author] = filled(name=author, town=row["Town"])
        claims.dates |= filled(**{mark: row["Written"]})
        claims.authors.add((mark, author, row["Role"]))
    return claims


def filled(**values):
    return {name: value for name, value in values.items() if value}


def next_claims(last, rows, pieces):
    """A piece keeps all claims. A rejected row keeps its nodes, and all arcs of a node that only it names."""
    bad = [row for row in rows if row["Pages"]]
    new = claims_of(row for row in rows if not row["Pages"])
    if pieces:
        kept, authors = set(last.nodes), last.authors
    else:
        kept = {row[column] for row in bad for column in ("Shelfmark", "Author")}
        only_in_bad_rows, pairs = kept - set(new.nodes), {(row["Shelfmark"], row["Author"]) for row in bad}
        authors = {arc for arc in last.authors if only_in_bad_rows & set(arc[:2]) or arc[:2] in pairs}
        kept |= {end for arc in authors for end in arc[:2] if end not in new.nodes}
    for name in kept & set(last.nodes):
        new.nodes[name] = last.nodes[name] | new.nodes.get(name, {})
    new.dates = {mark: year for mark, year in last.dates.items() if mark in kept} | new.dates
    new.authors |= authors
    return new


def expected_graph(datasets, merges, ids):
    present = {name for claims in datasets.values() for name in claims.nodes}

    def canonical(name):
        return canonical(merges[name]) if merges.get(name) in present else name

    ranked = sorted(datasets, key=lambda dataset: (-PRECEDENCE[dataset], dataset))
    said = [
        ((canonical(name) != name, rank, ids.get(name, 0)), canonical(name), values)
        for rank, dataset in enumerate(ranked)
        for name, values in datasets[dataset].nodes.items()
    ]
    nodes, dates = {}, {}
    for _, name, values in sorted(said, key=lambda claim: claim[0]):
        nodes[name] = values | nodes.get(name, {})
    for dataset in ranked:
        dates = datasets[dataset].dates | dates
    years = sorted(set(dates.values()))
    arcs = {(mark, "date", year, None) for mark, year in dates.items()}
    arcs |= {(later, "follows", earlier, None) for earlier, later in pairwise(years)}
    for claims in datasets.values():
        arcs |= {(mark, "hasAuthor", canonical(author), role) for mark, author, role in claims.authors}
    return nodes | {year: {} for year in years}, arcs


def random_rows(chance, bad_share):
    towns = {name: chance.choice([None, "York", "Bath"]) for name in PEOPLE}
    return [
        {
            "Shelfmark": mark,
            "Author": (author := chance.choice(PEOPLE)),
            "Town": towns[author],
            "Subject": chance.choice([None, "Rain", "Snow"]),
            "Written": chance.choice([None, 1880, 1890, 1900]),
            "Role": chance.choice([None, "scribe"]),
            "Pages": "two" if chance.random() < bad_share else None,
        }
        for mark in chance.sample("ABCDE", chance.randint(2, 5))
    ]


@pytest.mark.parametrize("seed", range(HISTORIES))
def test_the_planned_writes_give_the_graph_of_the_model(seed, tmp_path):
    chance, graph = random.Random(seed), PlannedGraph()
    model, merges, ids, history = {}, {}, {}, []
    for step in ["load", *chance.choices(["load", "load", "piece", "merge", "undo", "remove"], k=4)]:
        name = chance.choice([*sorted(PRECEDENCE), *model, *model])
        if step == "undo" and history:
            name, version, claims = history.pop()
            graph.replace(name, version)
            model[name] = claims
        elif step == "merge":
            known = [alias for alias in ALIASES if {alias, ALIASES[alias]} <= set(ids)]
            merges = {alias: ALIASES[alias] for alias in known if chance.random() < 0.8}
            graph.merge([(ids[alias], ids[person]) for alias, person in merges.items()])
        else:
            history.append((name, graph.state.get(name), model.get(name)))
            if step == "remove":
                graph.replace(name, None)
                model[name] = None
            else:
                rows, pieces = random_rows(chance, chance.choice([0, 0.4])), step == "piece"
                dataset = Letters(tmp_path, name, f"precedence: {PRECEDENCE[name]}", RULES)
                graph.load(dataset, rows, on_error="quarantine", mode="pieces" if pieces else "snapshot")
                model[name] = next_claims(model.get(name, Claims()), rows, pieces)
        model = {name: claims for name, claims in model.items() if claims}
        ids |= {graph.name_of(node): node for node, (entity, _) in graph.nodes.items() if entity == "Person"}
        assert graph.content() == expected_graph(model, merges, ids), step
