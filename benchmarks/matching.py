"""Measure the matcher: its F1 on ten public sets, its CPU time beside Splink's, and a million records.

    python benchmarks/matching.py sets FOLDER [NAME ...]
    python benchmarks/matching.py splink FOLDER        # needs the extra `bench`
    python benchmarks/matching.py generated [--records 1000000]

FOLDER has a folder for each set, with `left.csv` and `right.csv` or `records.csv`, and `gold.csv`. Every run
is a whole command in a process of its own, which is given nothing but `--unique` or `--source`.
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import time
from collections import Counter
from itertools import accumulate
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple

from gbsflow.matching import Clusters

SETS = {
    "artist-variants-a": ["--unique", "right"],
    "artists-whitney-nga": ["--unique", "both"],
    "dblp-acm": ["--unique", "both"],
    "doremus-ht": ["--unique", "both"],
    "febrl4": ["--unique", "both"],
    "fodors-zagats": ["--unique", "both"],
    "cora": [],
    "historical-50k": [],
    "musicbrainz-a": ["--source", "source"],
    "settlements-a": ["--source", "source"],
}
SYLLABLES = [a + b + c for a in "bcdfghjklmnprstvwz" for b in "aeiou" for c in ("", "n", "r", "l", "s")]

Pairs = set[tuple[str, str]]


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.cpu:.1f} CPU s, {self.wall:.1f} s, {self.megabytes:.0f} MB"


def run(*command: object) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command} failed.")
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / 1024)


def read_pairs(path: Path) -> Pairs:
    with path.open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        return {(row["left_id"], row["right_id"]) for row in rows if row.get("verdict", "same") == "same"}


def count_connected(found: Pairs, gold: Pairs) -> tuple[int, int, int]:
    """Count the pairs that are connected in both, in `found`, and in `gold`."""
    ids = {each for pair in found | gold for each in pair}
    labels = []
    for pairs in (found, gold):
        clusters: Clusters[str] = Clusters()
        for pair in pairs:
            clusters.unite(*pair)
        labels.append([clusters.find(each) for each in ids])
    both, first, second = (
        sum(size * (size - 1) // 2 for size in Counter(each).values())
        for each in (zip(*labels, strict=True), *labels)
    )
    return both, first, second


def report(name: str, output: Path, folder: Path, cost: Cost) -> float:
    """Print a run's figures, and return its F1. In a single table, a chain of pairs counts as all of them."""
    found, gold = read_pairs(output), read_pairs(folder / "gold.csv")
    is_single = (folder / "records.csv").exists()
    right, given, wanted = (
        count_connected(found, gold) if is_single else map(len, (found & gold, found, gold))
    )
    f1 = 2 * right / (given + wanted)
    print(
        f"{name:22} precision {right / max(1, given):.3f}  recall {right / wanted:.3f}  F1 {f1:.3f}  {cost}"
    )
    return f1


def measure(folder: Path, flags: list[str], scratch: Path) -> float:
    tables = [path for name in ("left", "right", "records") if (path := folder / f"{name}.csv").exists()]
    output = scratch / "pairs.csv"
    cost = run(sys.executable, "-m", "gbsflow", "match", *tables, "--id", "id", "-o", output, *flags)
    return report(folder.name, output, folder, cost)


def generate(folder: Path, records: int) -> None:
    """Write invented people, whose names are as unevenly common as real ones. Some have faulty copies."""
    rng = random.Random(0)

    def vocabulary(size: int) -> tuple[list[str], list[float]]:
        words = ["".join(rng.choices(SYLLABLES, k=rng.randint(2, 3))).title() for _ in range(size)]
        return words, list(accumulate(1 / (rank + 10) for rank in range(size)))

    def draw(words: list[str], weights: list[float]) -> str:
        return rng.choices(words, cum_weights=weights)[0]

    def spoil(text: str) -> str:
        chance, at = rng.random(), rng.randrange(len(text))
        typo = rng.choice("0123456789" if text[at].isdigit() else "aeioulnrst")
        return "" if chance < 0.1 else text[:at] + typo + text[at + 1 :] if chance < 0.2 else text

    given, family, towns, trades = map(vocabulary, (5_000, 200_000, 20_000, 300))
    folder.mkdir()
    with (folder / "records.csv").open("w") as table, (folder / "gold.csv").open("w") as gold:
        table.write("id,name,born,town,occupation\n")
        gold.write("left_id,right_id\n")
        ids = [f"r{number}" for number in rng.sample(range(records), records)]
        while ids:
            first, last = draw(*given), draw(*family)
            born = f"{rng.randint(1700, 1999)}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"
            others = [born, draw(*towns), draw(*trades)]
            original = ids.pop()
            table.write(",".join([original, f"{first} {last}", *others]) + "\n")
            for _ in range(min(len(ids), rng.choice((0, 0, 1, 2)))):
                copy = ids.pop()
                name = rng.choice(("{0} {1}", '"{1}, {0}"')).format(
                    spoil(first) or first[0], spoil(last) or last
                )
                table.write(",".join([copy, name, *map(spoil, others)]) + "\n")
                gold.write(f"{original},{copy}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    sets, splink, generated = map(commands.add_parser, ("sets", "splink", "generated"))
    sets.add_argument("folder", type=Path)
    sets.add_argument("names", nargs="*", default=list(SETS))
    splink.add_argument("folder", type=Path)
    splink.add_argument("--python", default=sys.executable, help="an interpreter that has Splink")
    generated.add_argument("--records", type=int, default=1_000_000)
    arguments = parser.parse_args()
    with TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        if arguments.command == "sets":
            scores = [measure(arguments.folder / name, SETS[name], scratch) for name in arguments.names]
            print(f"mean F1 {fmean(scores):.3f}")
        elif arguments.command == "splink":
            folder, output = arguments.folder / "historical-50k", scratch / "splink.csv"
            peer = Path(__file__).with_name("matching_splink.py")
            cost = run(arguments.python, peer, folder / "records.csv", output)
            measure(folder, [], scratch)
            report("Splink", output, folder, cost)
        else:
            generate(scratch / "generated", arguments.records)
            measure(scratch / "generated", [], scratch)


if __name__ == "__main__":
    main()
