"""An installed release of Neo4j: its Java, its jars, and the commands that run them."""

import os
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gbsflow.database.server.jars import install
from gbsflow.database.server.java import Java, find_java, make_java_environment
from gbsflow.database.server.releases import Release


@dataclass(frozen=True)
class Runtime:
    release: Release
    java: Java
    folder: Path
    jars: Sequence[Path]

    @classmethod
    def install(cls, release: Release, cache: Path) -> "Runtime":
        """Find Java, and download the release's jars unless they are in the cache folder."""
        java = find_java(release.oldest_java)
        folder = cache / "neo4j" / release.version
        return cls(release, java, folder, install(release.jars(), folder / "lib", java))

    def make_command(self, *arguments: str) -> list[str]:
        return [str(self.java.executable), *self.java.flags(), *arguments]

    def run(
        self, *arguments: str, timeout: float | None, **variables: str
    ) -> subprocess.CompletedProcess[str]:
        """Run Java to its end, with extra environment `variables`. All its output goes to `stdout`."""
        return subprocess.run(
            self.make_command(*arguments),
            env=self.make_environment(**variables),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=timeout,
        )

    def make_server_command(self, folder: Path, heap_megabytes: int, *flags: str) -> list[str]:
        heap = f"-Xms{heap_megabytes}m", f"-Xmx{heap_megabytes}m"
        options = "--console-mode", f"--home-dir={folder}", f"--config-dir={folder / 'conf'}"
        return self.make_command(*flags, *heap, self.release.main_class, *options)

    def make_environment(self, **variables: str) -> dict[str, str]:
        return make_java_environment(CLASSPATH=os.pathsep.join(map(str, self.jars)), **variables)
