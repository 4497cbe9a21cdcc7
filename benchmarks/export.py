"""How fast, and in how much memory, the graph is exported, beside the bare driver's time to read it.

The targets are under 1 GB, and at most twice the time of the driver, which reads a row for each node with its
arcs and keeps nothing. A row for each arc would take it five times as long. All run as whole commands.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

from gbsflow.cli.output import print_table

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
LATIN = {
    "latin-wordnet": ["latin-wordnet/2021-05-24"],
    "semeval-latin": ["semeval-latin/annotated_LatinISE"],
    "wikidata-authors": ["wikidata"],
    "latin-links": ["semeval-latin", "wordnet"],
}
GBSFLOW = [sys.executable, "-m", "gbsflow"]
FORMATS = ("turtle", "ntriples", "graphbrain", "parquet")
BARE = """
import sys, neo4j
from gbsflow.database.server import PrivateServer
from gbsflow.settings import Settings
address = PrivateServer(Settings.from_environment()).start()
login = (address.username, address.password)
driver = neo4j.GraphDatabase.driver(address.uri, auth=login, telemetry_disabled=True)
with driver, driver.session(database=address.database, fetch_size=20_000) as session:
    for record in session.run(sys.argv[1]):
        pass
"""
READ = """MATCH (n:_Node)
RETURN n._id, labels(n), properties(n),
       COLLECT { MATCH (n)-[r]->(o) RETURN [type(r), o._id, properties(r)] }"""


def measure(command: list[str]) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of the process's own CPU, and its peak megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command} failed.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak / 1e6


def compare(work: Path, rounds: int, formats: list[str]) -> None:
    commands = {"bare driver": [sys.executable, "-c", BARE, READ]}
    measure(commands["bare driver"])  # Fills the server's cache, which nobody should pay for.
    for name in formats:
        commands[name] = [*GBSFLOW, "export", "--format", name, "-o", str(work / name / "graph")]
    runs = defaultdict(list)
    for number in range(rounds):
        for name in reversed(commands) if number % 2 else commands:
            runs[name].append(measure(commands[name]))
            print(f"round {number + 1}, {name}: {runs[name][-1][0]:.1f} s", flush=True)
    rows = []
    for name in commands:
        seconds, cpu, peaks = zip(*runs[name], strict=True)
        ratio = median(own / bare[0] for own, bare in zip(seconds, runs["bare driver"], strict=True))
        size = sum(file.stat().st_size for file in (work / name).rglob("*") if file.is_file()) / 1e6
        figures = [round(median(seconds), 1), round(ratio, 2), round(median(cpu), 1), round(max(peaks))]
        rows.append([name, *figures, round(size) if size else None])
    print_table(["", "seconds", "times the driver", "CPU seconds", "peak MB", "MB written"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of real data")
    parser.add_argument("--current", action="store_true", help="use the graph at hand, and load nothing")
    parser.add_argument("--rounds", type=int, default=3, help="default: 3")
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=list(FORMATS), help="default: all")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="gbsflow-bench-") as work:
        if arguments.current:
            compare(Path(work), arguments.rounds, arguments.formats)
            return
        for name in [name for name in os.environ if name.startswith(("NEO4J_", "PREFECT_"))]:
            del os.environ[name]
        os.environ["GBSFLOW_HOME"] = f"{work}/home"
        try:
            for dataset, paths in LATIN.items():
                measure([*GBSFLOW, "ingest", dataset, *(str(arguments.data / path) for path in paths)])
            compare(Path(work), arguments.rounds, arguments.formats)
        finally:
            measure([*GBSFLOW, "db", "stop"])


if __name__ == "__main__":
    main()
