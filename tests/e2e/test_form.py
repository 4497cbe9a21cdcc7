"""The form that GBS takes in Neo4j."""

from support.letters import letter

PEOPLE = """\
nodes:
  one: {entity: Poet, key: [name], attributes: {name: Author}}
  other: {entity: Person, key: [name], attributes: {name: Other}}
  society: {entity: Society, key: [name], attributes: {name: Society}}
  letter: {entity: Letter, attributes: {shelfmark: Shelfmark}}
arcs:
  - {subject: one, relationship: knows, object: other}
  - {subject: one, relationship: wrote, object: letter}
  - {subject: letter, relationship: hasAuthor, object: one}
  - {subject: one, relationship: joined, object: society, attributes: {since: Since}}
"""


def arcs(graph, pattern):
    found = graph.rows(f"MATCH {pattern} RETURN coalesce(s.name, s.shelfmark) AS s, o.name AS o")
    return sorted((row["s"], row["o"]) for row in found)


def test_labels_inverses_symmetry_and_reified_arcs(letters, graph):
    letters.rules = PEOPLE
    letters.load(
        [letter("A", "Ada", Other="Bea", Society="Guild", Since="1840"), letter("B", "Bea", Other="Ada")]
    )
    [ada] = graph.rows("MATCH (n {name: 'Ada'}) RETURN labels(n) AS labels, n.specialization AS entity")
    assert sorted(ada["labels"]) == ["Agent", "Person", "Poet", "_Node", "letters"]
    assert ada["entity"] == "Poet"
    assert arcs(graph, "(s)-[:hasAuthor|wrote]->(o)") == [("A", "Ada"), ("B", "Bea")]
    assert len(arcs(graph, "(s)-[:knows]->(o)")) == 1
    assert arcs(graph, "(s)-[:joined]->(o)") == [("Ada", "Guild")]
    reified = "(s)<-[:subject]-(n:joined)-[:object]->(o), (n)-[:since]->(:Year {year: 1840})"
    assert arcs(graph, reified) == [("Ada", "Guild")]


def test_dates_are_shared_time_nodes_that_keep_their_precision(letters, graph):
    dates = ["1890-03-02", "2 March 1890", "1890-04", "44 BC", "ca. 1890", "1st century BC"]
    letters.load([letter(str(number), Written=date) for number, date in enumerate(dates)])
    found = graph.rows("MATCH (l:Letter)-[:date]->(t) RETURN t.specialization AS kind ORDER BY l.shelfmark")
    assert [row["kind"] for row in found] == ["Day", "Day", "Month", "Year", "Year", "TimeInterval"]
    assert graph.rows(
        "MATCH (:Day {day: 2})-[:belongsTo]->(:Month {month: 3})-[:belongsTo]->(:Year {year: 1890})"
        "-[:belongsTo]->(:Timeline) RETURN count(*) AS n"
    ) == [{"n": 1}]
    years = graph.rows("MATCH (a:Year)-[:follows]->(b) RETURN [b.year, a.year] AS pair ORDER BY b.year")
    assert [row["pair"] for row in years] == [[-100, -44], [-44, -1], [-1, 1890]]
    assert graph.rows("MATCH ({shelfmark: '4'})-[d:date]->() RETURN d.text AS text") == [{"text": "ca. 1890"}]


def test_a_constraint_backs_identity(letters, graph):
    letters.load([letter("A")])
    found = graph.rows("SHOW CONSTRAINTS YIELD labelsOrTypes AS labels, properties AS keys")
    assert {"labels": ["_Node"], "keys": ["_id"]} in found


def test_text_stays_text(letters, graph, either_statement):
    title = "`}) DETACH DELETE n // '\"\\u0060 $p0\n{x}"
    letters.load([letter("A", Subject=title, Role=title)])
    letters.load([letter("A", Subject=title * 2, Role=title * 2)])
    found = graph.rows("MATCH (l:Letter)-[a:hasAuthor]->() RETURN l.title AS title, a.role AS role")
    assert found == [{"title": title * 2, "role": title * 2}]


def test_every_time_node_has_its_first_and_last_year(letters, graph):
    written = ["15 March 44 BC", "1887-04", "1880-1890", "1st century BC", "1888", "1886-12-31 to 1887-01-02"]
    letters.load([letter(text, Written=text) for text in written])
    rows = graph.rows(
        "MATCH (l:Letter)-[:date]->(t) RETURN l.shelfmark AS text, [t.firstYear, t.lastYear] AS years"
    )
    assert {row["text"]: row["years"] for row in rows} == dict(
        zip(
            written,
            [[-44, -44], [1887, 1887], [1880, 1890], [-100, -1], [1888, 1888], [1886, 1887]],
            strict=True,
        )
    )
    lacking = graph.rows("MATCH (t:TemporalSpecification) WHERE t.lastYear IS NULL RETURN t.name AS name")
    assert lacking == [{"name": "Timeline"}]
