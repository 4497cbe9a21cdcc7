"""Downloads jars from a Maven repository, with the user's `mvn` or with the jgo library."""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from gbsflow.database.server.java import Java
from gbsflow.database.server.releases import Jar
from gbsflow.errors import FetchError

DEPENDENCY_PLUGIN = ("org.apache.maven.plugins", "maven-dependency-plugin", "3.8.1")
REMEDY = "Check the network and try again, or set GBSFLOW_MAVEN_URL to a mirror of Maven Central."


def format_coordinates(group: str, artifact: str, version: str) -> str:
    return f"<groupId>{group}</groupId><artifactId>{artifact}</artifactId><version>{version}</version>"


@dataclass(frozen=True)
class Mvn:
    """A working `mvn` command. It is preferred to jgo, because it uses the user's mirrors and proxies."""

    executable: str
    environment: dict[str, str]

    @classmethod
    def find(cls, java: Java) -> "Mvn | None":
        if executable := shutil.which("mvn"):
            # The system's Java comes first, since it has the certificates that the user's mirror needs.
            for environment in (dict(os.environ), os.environ | {"JAVA_HOME": str(java.home)}):
                if subprocess.run([executable, "-v"], env=environment, capture_output=True).returncode == 0:
                    return cls(executable, environment)
        return None

    def run(self, goal: str, project: str, folder: Path, *options: str) -> None:
        """Run a goal of the dependency plugin on a temporary project in `folder`."""
        name = format_coordinates("gbsflow", "neo4j", "1")
        pom = f"<project><modelVersion>4.0.0</modelVersion>{name}{project}</project>"
        (folder / "pom.xml").write_text(pom)
        done = subprocess.run(
            [self.executable, "--batch-mode", "--quiet", ":".join((*DEPENDENCY_PLUGIN, goal)), *options],
            cwd=folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode:
            errors = re.findall(r"ERROR\S*\] (.+?)(?: -> .*)?$", done.stdout, re.MULTILINE)
            cause = errors[0].rpartition(": ")[2].rstrip(". ") if errors else f"exit code {done.returncode}"
            cause = re.sub(r"://\S*@", "://", cause)
            raise FetchError(f"Maven could not download Neo4j ({cause}). {REMEDY}")

    def download(self, jars: Sequence[Jar], folder: Path) -> list[Path]:
        items = "".join(
            f"<artifactItem>{format_coordinates(jar.group, jar.artifact, jar.version)}"
            f"<classifier>{jar.classifier}</classifier></artifactItem>"
            for jar in jars
        )
        plugin = (
            f"<plugin>{format_coordinates(*DEPENDENCY_PLUGIN)}<configuration><outputDirectory>jars"
            f"</outputDirectory><artifactItems>{items}</artifactItems></configuration></plugin>"
        )
        self.run("copy", f"<build><plugins>{plugin}</plugins></build>", folder)
        return [folder / "jars" / jar.filename for jar in jars]


def download_with_jgo(jars: Sequence[Jar], folder: Path, url: str | None) -> list[Path]:
    """Download from `url` or Maven Central. Each jar is named, as jgo resolves versions unlike Maven."""
    from jgo.maven import MavenContext

    remotes = {"mirror": url.rstrip("/")} if url else None
    context = MavenContext(repo_cache=folder, remote_repos=remotes, timeout=60)
    where = f"the Maven repository at {urlsplit(url).netloc.rpartition('@')[2]}" if url else "Maven Central"

    def download(jar: Jar) -> Path:
        component = context.project(jar.group, jar.artifact).at_version(jar.version)
        # jgo's own messages are not passed on: they quote the URL, which may hold a password.
        try:
            return Path(component.artifact(classifier=jar.classifier).resolve())
        except RuntimeError:
            cause = "the repository does not have it"
        except OSError as error:
            cause = error.strerror or "the connection failed"
        raise FetchError(f"Could not download {jar.filename} from {where}: {cause}. {REMEDY}")

    with ThreadPoolExecutor(8) as pool:
        return list(pool.map(download, jars))
