"""Load three truth-discovery sets through a mapping with `resolve: vote`, and score the values that win.

    python benchmarks/voting.py FOLDER

FOLDER holds truth-books, truth-heritages and truth-weather, each with claims.csv (source, item, value) and
gold.csv (item, value). The baseline is a plain Accu, written here apart from gbsflow's, on the same canonical
values. No database is needed.
"""

import argparse
import csv
import html
import json
import math
import time
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow.parquet as pq

import gbsflow
from gbsflow import pipeline
from gbsflow.names.normalise import plain_text
from gbsflow.voting import canonical

SCHEMA = """<domain name="truth" author="gbsflow" version="1"><entities><entity name="Item">
<attribute name="name" datatype="string" mandatory="true"/><attribute name="answer" datatype="string"/>
</entity></entities></domain>"""
MAPPING = """name: truth
schema: truth.gbs
nodes:
  item:
    entity: Item
    attributes: {name: item, answer: {column: value, resolve: vote}}
"""


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return [{name: cell.strip() for name, cell in row.items()} for row in csv.DictReader(file)]


def through_mapping(claims: Path, witness: bool) -> dict[str, str]:
    """Run the stages up to the write, and read the answers from the run's claims."""
    with TemporaryDirectory() as folder, gbsflow.Project(Path(folder, "state"), neo4j_uri="") as project:
        Path(folder, "truth.gbs").write_text(SCHEMA)
        (mapping := Path(folder, "truth.yaml")).write_text(MAPPING + "    witness: source\n" * witness)
        request = pipeline.Request(dataset=str(mapping), paths=[str(claims)], check=True)
        run = pipeline.begin(project.context, request)
        for stage in pipeline.STAGES[:-1]:
            run = stage(run)
        nodes = pq.read_table(run.state_folder.claims(run.summary.run) / "nodes.parquet")
        pipeline.finish(run)
    return {node["name"]: node.get("answer", "") for node in map(json.loads, nodes["props"].to_pylist())}


def plain_accu(claims: list[dict[str, str]]) -> dict[str, str]:
    """Accu with ten false values, a first accuracy of 0.8, two pseudo-claims and twenty rounds."""
    voters: dict[str, dict[object, set[str]]] = defaultdict(lambda: defaultdict(set))
    spelling = {}
    for claim in sorted(claims, key=lambda claim: (claim["source"], claim["value"])):
        voters[claim["item"]][form := canonical(claim["value"])].add(claim["source"])
        spelling.setdefault((claim["item"], form), claim["value"])
    counts = Counter(source for forms in voters.values() for sources in forms.values() for source in sources)
    accuracy = dict.fromkeys(counts, 0.8)
    answers = {}
    for _ in range(20):
        weight = {source: math.log(10 * each / (1 - each)) for source, each in accuracy.items()}
        right: dict[str, float] = defaultdict(float)
        for item, forms in voters.items():
            scores = {form: math.fsum(map(weight.get, sources)) for form, sources in forms.items()}
            best = max(scores, key=scores.get)
            answers[item] = spelling[item, best]
            odds = {form: math.exp(score - scores[best]) for form, score in scores.items()}
            total = sum(odds.values())
            for form, sources in forms.items():
                for source in sources:
                    right[source] += odds[form] / total
        accuracy = {source: (right[source] + 1.6) / (count + 2) for source, count in counts.items()}
    return answers


def has_authors(answer: str, gold: str, claimed: set[str]) -> bool:
    """Every gold surname, and at most one unknown word of three letters or more for each gold author."""
    authors = [author for author in gold.split(";") if author.strip()]
    surnames = {word for author in authors for word in plain_text(author.partition(",")[0]).split()}
    words = set(plain_text(html.unescape(answer)).split())
    unknown = {word for word in words - set(plain_text(gold).split()) if len(word) >= 3}
    return surnames <= words and len(unknown) <= len(authors)


def is_narrowest_place(answer: str, gold: str, claimed: set[str]) -> bool:
    """The narrowest place on the gold path that any source claims."""
    return answer == next((place for place in map(str.strip, gold.split(",")) if place in claimed), None)


def is_equal_number(answer: str, gold: str, claimed: set[str]) -> bool:
    return canonical(answer) == canonical(gold)


SETS = {"truth-books": has_authors, "truth-heritages": is_narrowest_place, "truth-weather": is_equal_number}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    print("| Set | Claims | Plain Accu | With `witness` | Without | CPU seconds with `witness` |")
    for name, is_right in SETS.items():
        claims, gold = (read_rows(folder / name / file) for file in ("claims.csv", "gold.csv"))
        claimed = defaultdict(set)
        for claim in claims:
            claimed[claim["item"]].add(claim["value"])
        unweighted = through_mapping(folder / name / "claims.csv", witness=False)
        started = time.process_time()
        weighted = through_mapping(folder / name / "claims.csv", witness=True)
        seconds = time.process_time() - started
        shares = [
            sum(is_right(answers.get(row["item"], ""), row["value"], claimed[row["item"]]) for row in gold)
            / len(gold)
            for answers in (plain_accu(claims), weighted, unweighted)
        ]
        print(
            f"| {name} | {len(claims):,} | {' | '.join(f'{each:.3f}' for each in shares)} | {seconds:.1f} |"
        )


if __name__ == "__main__":
    main()
