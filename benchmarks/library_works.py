"""Scores the gathering of records into works against BIB-R.

python benchmarks/library_works.py FOLDER, where FOLDER has catalogue.xml, catalogue-works.csv and t42/.
"""

import copy
import csv
import random
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import pymarc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.catalogues import marcxml, pairs, read, read_bytes


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def score(found: dict[str, str], gold: dict[str, str]) -> str:
    ours, theirs = pairs(found), pairs(gold)
    return f"{len(ours & theirs) / len(ours):.3f} | {len(ours & theirs) / len(theirs):.3f}"


def baseline(records: list[pymarc.Record]) -> dict[str, str]:
    """First author plus first uniform title, else title proper, without case or a first article."""
    keys = {}
    for record in records:
        author, *_ = [field.get("a") for field in record.get_fields("100")] or [""]
        title, *_ = [field.get("a") or "" for tag in ("240", "245") for field in record.get_fields(tag)]
        first, _, rest = title.lower().partition(" ")
        keys[record["001"].value()] = f"{author}/{rest if first in ('le', 'la', 'les') else title.lower()}"
    return keys


def _field(tag: str, **subfields: str) -> pymarc.Field:
    listed = [pymarc.Subfield(code[-1], text) for code, text in subfields.items()]
    return pymarc.Field(tag, pymarc.Indicators("1", " "), listed)


def _author_as_added_entry(record: pymarc.Record) -> None:
    for field in record.get_fields("100"):
        field.tag = "700"


def _contributors_as_main_entries(record: pymarc.Record) -> None:
    for field in record.get_fields("700"):
        record.fields.remove(field)
        field.tag = "100"
        record.fields.insert(1, field)


FAULTS: dict[str, Callable[[pymarc.Record], None]] = {
    "uniform title missing": lambda record: record.remove_fields("240"),
    "author missing": lambda record: record.remove_fields("100"),
    "author in 700": _author_as_added_entry,
    "contributors in 100, before the author": _contributors_as_main_entries,
    "a second uniform title, first": lambda record: record.fields.insert(
        1, _field("240", a=f"Titel {record['001'].value()}")
    ),
}


def catalogue(folder: Path) -> None:
    gold = {row["record_id"]: row["work"] for row in rows(folder / "catalogue-works.csv")}
    records = pymarc.parse_xml_to_array(str(folder / "catalogue.xml"))
    print("| Records | Precision | Recall | Baseline precision | Baseline recall |\n|---|---|---|---|---|")
    print(
        f"| as they are | {score(read(folder / 'catalogue.xml').work_of, gold)} | {score(baseline(records), gold)} |"
    )
    for name, spoil in FAULTS.items():
        spoilt = copy.deepcopy(records)
        for record in random.Random(1).sample(spoilt, len(spoilt) // 5):
            spoil(record)
        print(
            f"| {name} | {score(read_bytes(marcxml(*spoilt)).work_of, gold)} | {score(baseline(spoilt), gold)} |"
        )


def by_position(path: Path) -> dict[str, tuple[str, str]]:
    """For each record's position, its title and its work."""
    found = read(path)
    works = dict(found.column("expressions", "expression", "work"))
    return {
        str(row["at"][1]): (row["title"], works[row["expression"]]) for row in found.tables["manifestations"]
    }


def patterns(folder: Path) -> None:
    gold: dict[str, dict[str, str]] = defaultdict(dict)
    for row in rows(folder / "gold.csv"):
        if row["match"] == "unique":
            gold[row["test"]][row["position"]] = row["gold_work_id"]
    print(
        "\n| Test | Pattern | Scored records | Gold works | Works found | Same grouping | In both | UNIMARC agrees |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for test in sorted(gold, key=lambda test: [int(number) for number in test.split(".")]):
        (marc21,), (unimarc,) = (folder.glob(f"*/{test}/*{name}.xml") for name in ("marc21", "unimarc"))
        found = {at: work for at, (_, work) in by_position(marc21).items() if at in gold[test]}
        # The two files of a test do not always hold the same records, or in the same order.
        one, other = read(marc21).work_of, read(unimarc).work_of
        both = one.keys() & other.keys()
        agree = pairs({n: one[n] for n in both}) == pairs({n: other[n] for n in both})
        cells = [
            test,
            " ".join(marc21.stem.split("-")[:-1]),
            len(gold[test]),
            len(set(gold[test].values())),
            len(set(found.values())),
            "yes" if pairs(found) == pairs(gold[test]) and len(found) == len(gold[test]) else "no",
            len(both),
            f"{'yes' if agree else 'no'}, {sum(one[n] == other[n] for n in both)}",
        ]
        print("|", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    catalogue(Path(sys.argv[1]))
    patterns(Path(sys.argv[1]) / "t42")
