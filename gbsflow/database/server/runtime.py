"""A release, ready to run: its Java and its jars."""

import os
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gbsflow.database.server.jars import install
from gbsflow.database.server.java import Java, find_java, java_environment
from gbsflow.database.server.releases import Release


@dataclass(frozen=True)
class Runtime:
    release: Release
    java: Java
    folder: Path
    jars: Sequence[Path]

    @classmethod
    def of(cls, release: Release, cache: Path) -> "Runtime":
        java = find_java(release.oldest_java)
        folder = cache / "neo4j" / release.version
        return cls(release, java, folder, install(release.jars(), folder / "lib", java))

    def command(self, *arguments: str) -> list[str]:
        return [str(self.java.executable), *self.java.flags(), *arguments]

    def run(
        self, *arguments: str, timeout: float | None, **variables: str
    ) -> subprocess.CompletedProcess[str]:
        """Run Java to its end, with extra environment `variables`. All its output goes to `stdout`."""
        return subprocess.run(
            self.command(*arguments),
            env=self.environment(**variables),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=timeout,
        )

    def server_command(self, folder: Path, heap_megabytes: int, *flags: str) -> list[str]:
        heap = f"-Xms{heap_megabytes}m", f"-Xmx{heap_megabytes}m"
        options = "--console-mode", f"--home-dir={folder}", f"--config-dir={folder / 'conf'}"
        return self.command(*flags, *heap, self.release.main_class, *options)

    def environment(self, **variables: str) -> dict[str, str]:
        return java_environment(CLASSPATH=os.pathsep.join(map(str, self.jars)), **variables)
