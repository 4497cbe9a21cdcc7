"""Times whole commands, each in a process of its own, on servers that start empty."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest.mock import patch

import psutil

from gbsflow.database.server import Address, PrivateServer
from gbsflow.settings import Settings

# The process reports its own peak: a parent's figure would count the Java programs that it runs.
_MEASURED = """
import atexit, importlib, re, resource, sys
from pathlib import Path

def report(path, status=Path("/proc/self/status")):
    if status.exists():
        peak = int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) * 1024
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    Path(path).write_text(str(peak))

atexit.register(report, sys.argv.pop(1))
importlib.import_module(sys.argv.pop(1)).main()
"""


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    summary: dict[str, Any] = field(default_factory=dict)
    """What gbsflow printed."""
    stolen: float = 0
    """The CPU seconds that a virtual machine's host gave to others meanwhile."""

    @property
    def stages(self) -> dict[str, float]:
        return self.summary["stages"]

    @property
    def written(self) -> int:
        changes = ("created", "updated", "deleted")
        return sum(self.summary[kind][change] for kind in ("nodes", "arcs") for change in changes)


class Bench:
    """A fresh home. Until `start`, commands find no server running and no NEO4J_URI."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.server = PrivateServer(Settings.from_environment(state_folder=folder / "home"))
        self._variables = {"GBSFLOW_HOME": str(folder / "home")}

    def configure(self, setting: str) -> None:
        (self.server.folder / "conf").mkdir(parents=True)
        (self.server.folder / "conf" / "local.conf").write_text(setting + "\n")

    def start(self) -> float:
        """Start the server, and give the seconds that it took. Commands then see only its Bolt address."""
        began = time.perf_counter()
        address = self.server.start()
        seconds = time.perf_counter() - began
        self._variables = {
            "GBSFLOW_HOME": str(self._folder / "client"),
            "NEO4J_URI": address.uri,
            "NEO4J_USERNAME": address.username,
            "NEO4J_PASSWORD": address.password,
            "NEO4J_DATABASE": address.database or "neo4j",
        }
        # No loader should pay for the rest of the start, which goes on after Bolt answers.
        self.server.start()
        return seconds

    @property
    def address(self) -> Address:
        return self.server.start()

    def ingest(self, *args: str | Path) -> Timing:
        return self._run("gbsflow.cli", "ingest", *args, "--json")

    def peer(self, name: str, files: Path) -> Timing:
        return self._run("loading.peers", name, files)

    def _run(self, module: str, *args: str | Path) -> Timing:
        peak = self._folder / "peak"
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("NEO4J_", "PREFECT_"))}
        began, stolen = time.perf_counter(), _stolen()
        done = subprocess.run(
            [sys.executable, "-c", _MEASURED, peak, module, *args],
            env=inherited | self._variables,
            cwd=Path(__file__).parents[1],
            capture_output=True,
            text=True,
        )
        seconds = time.perf_counter() - began
        if done.returncode:
            sys.exit(f"{module} {' '.join(map(str, args))} failed:\n{done.stderr[-3000:]}")
        summary = json.loads(done.stdout) if "--json" in args else {}
        return Timing(seconds, int(peak.read_text()) / 1e6, summary, _stolen() - stolen)


def _stolen() -> float:
    return getattr(psutil.cpu_times(), "steal", 0)


@contextmanager
def fresh(work: Path, **settings: str) -> Iterator[Bench]:
    """A bench whose server is stopped and deleted afterwards. `settings` are environment variables."""
    bench = Bench(folder := Path(tempfile.mkdtemp(dir=work)))
    with patch.dict(os.environ, settings):
        try:
            bench.server.prepare()
            yield bench
        finally:
            bench.server.stop()
            shutil.rmtree(folder)
