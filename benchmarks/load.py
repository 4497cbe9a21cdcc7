"""How fast gbsflow loads Neo4j, beside graphio, neo4j-etl-lib and the bare offline importer.

gbsflow starts from the raw files. The others start from clean files of the graph that it made. All run as
whole commands on fresh private servers with the same settings, in an order that turns round with each round,
and the graphs that they make are compared. The peers are in the `bench` extra.

scenarios:
  peers            Latin WordNet over Bolt, with no server running, unchanged, and the other snapshot
  shapes           a million lemmas that point at one node, and 100,000 rows with dates
  servers          a 512 MB heap, and the newest Neo4j under both its Cypher versions
  growth           a generated wordnet, and one of ten times its size
  growth-library   the same for MARC records
  growth-latinise  the same for a corpus
"""

import argparse
import compileall
import shutil
import tempfile
from importlib.util import find_spec
from pathlib import Path

from loading import generators
from loading.scenarios import SCENARIOS, Setup

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data" / "latin-wordnet"
PEERS = {"graphio": "graphio", "neo4j-etl-lib": "etl_lib"}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("scenarios", nargs="*", default=["peers"], metavar="SCENARIO", help='or "all" (default: peers)')
    add("--rounds", type=int, default=3, help="default: 3")
    add("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="default: both")
    add(
        "--snapshots",
        nargs=2,
        type=Path,
        default=[DATA / "2021-05-24", DATA / "2019-10-29.tar.gz"],
        metavar=("MAIN", "OTHER"),
        help="two snapshots of Latin WordNet, as folders or archives",
    )
    add("--generated", action="store_true", help="generate the two snapshots instead")
    add("--size", type=float, default=1, help="scales all generated sources; 0.01 is a quick trial")
    arguments = parser.parse_args()
    if "all" in arguments.scenarios:
        arguments.scenarios = list(SCENARIOS)
    for name in set(arguments.scenarios) - set(SCENARIOS):
        parser.error(f"there is no scenario {name}; choose from {', '.join(SCENARIOS)}")
    for path in arguments.snapshots:
        if not (arguments.generated or path.exists()):
            parser.error(f"{path} does not exist; name two snapshots with --snapshots, or use --generated")
    for peer in arguments.peers:
        if "peers" in arguments.scenarios and not find_spec(PEERS[peer]):
            parser.error(f"{peer} is not installed: pip install -e '.[bench]'")
    return arguments


def snapshot_folders(arguments: argparse.Namespace, work: Path) -> list[Path]:
    """Archives are unpacked beforehand, since no peer is timed on that."""
    folders = []
    for revision, path in enumerate(arguments.snapshots):
        folder = work / f"snapshot-{revision + 1}"
        if arguments.generated:
            folder.mkdir()
            generators.wordnet(folder, arguments.size, revision)
        elif path.is_file():
            shutil.unpack_archive(path, folder)
        else:
            folder = path.resolve()
        folders.append(folder)
    return folders


def compile_sources() -> None:
    """As pip did for the peers. Under PYTHONDONTWRITEBYTECODE, every command would compile a clone anew."""
    for folder in ("gbsflow", "connectors", "benchmarks"):
        compileall.compile_dir(ROOT / folder, quiet=1)


def main() -> None:
    arguments = parse_arguments()
    compile_sources()
    with tempfile.TemporaryDirectory(prefix="gbsflow-bench-") as work:
        snapshot, other = snapshot_folders(arguments, Path(work))
        setup = Setup(Path(work), snapshot, other, arguments.peers, arguments.size)
        try:
            for name in arguments.scenarios:
                for number in range(arguments.rounds):
                    print(f"{name}, round {number + 1} of {arguments.rounds}", flush=True)
                    SCENARIOS[name](setup, number)
        finally:
            setup.results.print()


if __name__ == "__main__":
    main()
