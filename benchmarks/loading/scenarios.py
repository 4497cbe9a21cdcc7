"""One round of each scenario."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from loading import generators
from loading.commands import Bench, Timing, fresh
from loading.graphs import Fingerprint, fingerprint, save_clean_files
from loading.results import Results

NEWEST_NEO4J = "2026.08.1"

Generator = Callable[[Path, float], generators.Arguments]


@dataclass
class Setup:
    work: Path
    snapshot: Path
    other_snapshot: Path
    peers: Sequence[str]
    size: float
    results: Results = field(default_factory=Results)
    _expected: dict[Path, Fingerprint] = field(default_factory=dict)
    _generated: dict[str, generators.Arguments] = field(default_factory=dict)

    def prepare(self) -> None:
        """Note each snapshot's graph and save the peers' files. These loads are not timed."""
        numbers: dict[int, int] = {}
        for snapshot in () if self._expected else (self.snapshot, self.other_snapshot):
            with fresh(self.work) as bench:
                bench.ingest("latin-wordnet", snapshot)
                save_clean_files(bench.address, self.clean(snapshot), numbers)
                graph = self._expected[snapshot] = fingerprint(bench.address)
            print(f"  {snapshot.name} is {graph.nodes:,} nodes and {graph.arcs:,} arcs", flush=True)

    def clean(self, snapshot: Path) -> Path:
        return self.work / ("clean" if snapshot == self.snapshot else "clean-other")

    def check(self, bench: Bench, loader: str, snapshot: Path) -> None:
        if (found := fingerprint(bench.address)) != self._expected[snapshot]:
            sys.exit(f"{loader} made another graph of {snapshot}: {found}, not {self._expected[snapshot]}.")

    def generated(self, generator: Generator, times: int = 1) -> generators.Arguments:
        name = f"{generator.__name__}-{times}"
        if name not in self._generated:
            (self.work / name).mkdir()
            self._generated[name] = generator(self.work / name, self.size * times)
        return self._generated[name]


def peers(setup: Setup, number: int) -> None:
    """Latin WordNet by every loader: over Bolt, with no server running, unchanged, and the other snapshot."""
    setup.prepare()
    loaders = [*setup.peers[:1], "gbsflow", "importer", *setup.peers[1:]]
    seconds: dict[str, dict[str, float]] = {}
    for loader in loaders[:: -1 if number % 2 else 1]:
        cases = _importer(setup) if loader == "importer" else _over_bolt(setup, loader)
        if loader == "gbsflow":
            with fresh(setup.work) as bench:
                cases["no server"] = bench.ingest("latin-wordnet", setup.snapshot)
                setup.check(bench, loader, setup.snapshot)
        seconds[loader] = {case: setup.results.time(case, loader, run).seconds for case, run in cases.items()}
    ours = seconds["gbsflow"]
    targets = {"Bolt": "2, aim 3", "no server": "3.5, aim 6", "unchanged": "30", "other snapshot": "5"}
    for case, target in targets.items() if setup.peers else ():
        fastest = min(seconds[peer][case] for peer in setup.peers)
        setup.results.ratio(f"{case}: faster peer / gbsflow", f"at least {target}", fastest / ours[case])
    limit = seconds["importer"]["no server"]
    setup.results.ratio("no server: gbsflow / bare importer", "near 1", ours["no server"] / limit)


def _over_bolt(setup: Setup, loader: str) -> dict[str, Timing]:
    with fresh(setup.work) as bench:

        def load(snapshot: Path) -> Timing:
            if loader == "gbsflow":
                return bench.ingest("latin-wordnet", snapshot)
            return bench.peer(loader, setup.clean(snapshot))

        start = bench.start()
        cases = {"Bolt": load(setup.snapshot), "unchanged": load(setup.snapshot)}
        setup.check(bench, loader, setup.snapshot)
        cases["other snapshot"] = load(setup.other_snapshot)
        # The peers delete nothing, so only gbsflow can arrive at the other snapshot's graph.
        if loader == "gbsflow":
            setup.check(bench, loader, setup.other_snapshot)
        else:
            cases["no server"] = replace(cases["Bolt"], seconds=start + cases["Bolt"].seconds)
        return cases


def _importer(setup: Setup) -> dict[str, Timing]:
    with fresh(setup.work) as bench:
        timing = bench.peer("importer", setup.clean(setup.snapshot))
        setup.check(bench, "the importer", setup.snapshot)
        return {"no server": timing}


def growth(generator: Generator, setup: Setup, number: int) -> None:
    """A generated source and one of ten times its size, with no server running."""
    name, seconds = f"generated {generator.__name__}", {}
    for times in (10, 1) if number % 2 else (1, 10):
        arguments = setup.generated(generator, times)
        with fresh(setup.work) as bench:
            seconds[times] = setup.results.time(
                f"{name} x{times}", "gbsflow", bench.ingest(*arguments)
            ).seconds
    setup.results.ratio(f"{name}: time x10 / time x1", "at most 12", seconds[10] / seconds[1])


def shapes(setup: Setup, number: int) -> None:
    """The rate over Bolt of one huge hub and of dated rows, beside Latin WordNet's."""
    sources = [
        ("hub", setup.generated(generators.hub)),
        ("Bolt", ["latin-wordnet", setup.snapshot]),
        ("dated rows", setup.generated(generators.dated)),
    ]
    rates = {}
    for case, arguments in sources[:: -1 if number % 2 else 1]:
        with fresh(setup.work) as bench:
            bench.start()
            timing = setup.results.time(case, "gbsflow", bench.ingest(*arguments))
        rates[case] = timing.written / timing.seconds
    for case in ("hub", "dated rows"):
        setup.results.ratio(f"{case}: rate / Latin WordNet's", "at least 0.5", rates[case] / rates["Bolt"])


def servers(setup: Setup, number: int) -> None:
    """Both snapshots over Bolt into a small server, and into the newest one under both Cypher versions."""
    setup.prepare()
    newest = {"GBSFLOW_NEO4J_VERSION": NEWEST_NEO4J}
    for case, settings, cypher in (
        ("512 MB heap", {"GBSFLOW_NEO4J_HEAP": "512m"}, None),
        (f"{NEWEST_NEO4J}, Cypher 5", newest, 5),
        (f"{NEWEST_NEO4J}, Cypher 25", newest, 25),
    ):
        with fresh(setup.work, **settings) as bench:
            if cypher:
                bench.configure(f"db.query.default_language=CYPHER_{cypher}")
            bench.start()
            for name, snapshot in ((case, setup.snapshot), (f"{case}, other snapshot", setup.other_snapshot)):
                setup.results.time(name, "gbsflow", bench.ingest("latin-wordnet", snapshot))
                setup.check(bench, f"gbsflow ({case})", snapshot)


SCENARIOS: dict[str, Callable[[Setup, int], None]] = {
    "peers": peers,
    "shapes": shapes,
    "servers": servers,
    "growth": partial(growth, generators.wordnet),
    "growth-library": partial(growth, generators.library),
    "growth-latinise": partial(growth, generators.latinise),
}
