"""Small mappings over the schema of the manual, and the graphs that they make."""

import json
import re
from pathlib import Path

MANUAL = (Path(__file__).parents[2] / "docs" / "mappings.md").read_text("utf-8")


def titled_blocks(markdown):
    return dict(re.findall(r'^```\w+ title="(.+?)"\n(.*?)^```', markdown, re.M | re.S))


def write_dataset(rules, source="path: '*.csv'", name="post", **tables):
    """In the current folder. The rules start on line 4 of the mapping."""
    files = {
        "letters.gbs": titled_blocks(MANUAL)["letters.gbs"],
        f"{name}.yaml": f"name: {name}\nschema: letters.gbs\nsource: {{{source}}}\n{rules}\n",
        **{f"{table}.csv": text for table, text in tables.items()},
    }
    for file, text in files.items():
        Path(file).write_text(text, encoding="utf-8")
    return f"{name}.yaml"


def drawn(graph):
    """The domain's nodes and then their arcs, each a line, as the manual shows them."""
    nodes = graph.rows("MATCH (n:letters) WHERE NOT n:TemporalSpecification RETURN properties(n) AS n")
    arcs = graph.rows(
        "MATCH (s:letters)-[r]->(o) WHERE NOT s:TemporalSpecification "
        "RETURN coalesce(s.name, s.shelfmark) AS s, type(r) AS type, "
        "CASE WHEN o:TemporalSpecification THEN {} ELSE properties(r) END AS values, "
        "coalesce(o.name, o.shelfmark) AS o"
    )
    return [
        *sorted(row["n"].pop("specialization") + _braced(row["n"]) for row in nodes),
        *sorted(f"{arc['s']} -{arc['type']}{_braced(arc['values'])}-> {arc['o']}" for arc in arcs),
    ]


def _braced(values):
    own = [f"{key}: {json.dumps(values[key], ensure_ascii=False)}" for key in sorted(values) if key[0] != "_"]
    return f" {{{', '.join(own)}}}" if own else ""
