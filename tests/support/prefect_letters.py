"""A small dataset for the tests of flows and backfills."""

from support.gbs import attribute, entity, reference, relationship, write_schema

INVALID = "L0,Ada,31/02/1894\n"


def write_mapping(folder, path, name="letters", mode="snapshot", more=""):
    write_schema(
        folder,
        "letters",
        entity("Person", attribute("name", mandatory="true"))
        + entity("Letter", attribute("shelfmark", mandatory="true"), attribute("date", "date")),
        relationship("hasAuthor", reference("Letter", "Person"), inverse="wrote"),
    )
    mapping = folder / f"{name}.yaml"
    mapping.write_text(
        f"""name: {name}
schema: letters.gbs
source: {{path: "{path}", mode: {mode}}}
nodes:
  writer: {{entity: Person, attributes: {{name: Author}}}}
  letter: {{entity: Letter, attributes: {{shelfmark: Shelfmark, date: Written}}}}
arcs:
  - {{subject: letter, relationship: hasAuthor, object: writer}}
{more}
""",
        encoding="utf-8",
    )
    return mapping


def letters(numbers, year=1890):
    return "Shelfmark,Author,Written\n" + "".join(f"L{number},Ada,{year}\n" for number in numbers)


def years(graph):
    """Each letter's year, by its number."""
    rows = graph.rows("MATCH (l:Letter)-[:date]->(y) RETURN l.shelfmark AS mark, y.year AS year")
    return {int(row["mark"][1:]): row["year"] for row in rows}
