"""Scoring works against the BIB-R benchmarks: a catalogue, and the 42 patterns of T42."""

import copy
import csv
import random
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import pymarc
from support.catalogues import pairs, read, record

FAMILIES = ("core", "augmentation", "derivation", "aggregation", "complementary")


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def gold_works(folder: Path) -> dict[str, str]:
    return {row["record_id"]: row["work"] for row in _rows(folder / "catalogue-works.csv")}


def precision_and_recall(found: dict[str, str], gold: dict[str, str]) -> tuple[float, float]:
    ours, theirs = pairs(found), pairs(gold)
    return len(ours & theirs) / len(ours), len(ours & theirs) / len(theirs)


def _author_as_added_entry(one: pymarc.Record) -> None:
    for field in one.get_fields("100"):
        field.tag = "700"


def _contributors_as_main_entries(one: pymarc.Record) -> None:
    for field in one.get_fields("700"):
        one.fields.remove(field)
        field.tag = "100"
        one.fields.insert(1, field)


FAULTS = {
    "uniform title missing": lambda one: one.remove_fields("240"),
    "author missing": lambda one: one.remove_fields("100"),
    "author in 700": _author_as_added_entry,
    "contributors in 100, before the author": _contributors_as_main_entries,
    "another uniform title first": lambda one: one.fields.insert(
        1, record(f"240 10$aTitel {one['001'].value()}")["240"]
    ),
}


def spoilt(records: list[pymarc.Record], fault: str) -> list[pymarc.Record]:
    """The records, a fifth of them with this fault."""
    records = copy.deepcopy(records)
    for one in random.Random(1).sample(records, len(records) // 5):
        FAULTS[fault](one)
    return records


class Pattern(NamedTuple):
    scored: int
    right: int
    """Records that share their work with just those that the experts say."""
    agreed: bool
    """Whether MARC21 and UNIMARC group the records that both have in the same way."""


def _pattern(folder: Path, gold: dict[str, str]) -> Pattern:
    marc21, unimarc = (read(next(folder.glob(f"*{name}.xml"))) for name in ("marc21", "unimarc"))
    works = marc21.work_of_expression
    placed = {str(row["at"][1]): works[row["expression"]] for row in marc21.tables["manifestations"]}
    wrong = {at for pair in pairs({at: placed[at] for at in gold}) ^ pairs(gold) for at in pair}
    one, other = marc21.work_of, unimarc.work_of
    both = one.keys() & other.keys()
    agreed = pairs({n: one[n] for n in both}) == pairs({n: other[n] for n in both})
    return Pattern(len(gold), len(gold) - len(wrong), agreed)


def patterns(folder: Path) -> dict[str, Pattern]:
    """By the number of the test, such as "3.6"."""
    gold: dict[str, dict[str, str]] = defaultdict(dict)
    for row in _rows(folder / "t42" / "gold.csv"):
        if row["match"] == "unique":
            gold[row["test"]][row["position"]] = row["gold_work_id"]
    return {test: _pattern(next(folder.glob(f"t42/*/{test}")), works) for test, works in gold.items()}


def pattern_table(found: dict[str, Pattern]) -> str:
    variants = (
        *("complete", "no date", "no record id", "no type or form", "title linkage error"),
        *("no uniform title", "no original title", "responsibility linkage error", "no relator code"),
        *("no authority for the name", "local practices"),
    )
    lines = [["variant", *(f"{n} {name}" for n, name in enumerate(FAMILIES, 1))], ["---"] * 6]
    for number, variant in enumerate(variants):
        tests = (found.get(f"{family}.{number}") for family in range(1, 6))
        lines.append([f".{number} {variant}", *(f"{t.right}/{t.scored}" if t else "–" for t in tests)])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
