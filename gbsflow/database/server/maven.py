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
_MOST_FAILED_CONNECTIONS = 8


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
            refused = re.search(r"\b40[13]\b", cause)
            remedy = "Check the mirror's login in Maven's settings.xml." if refused else REMEDY
            raise FetchError(f"Maven could not download Neo4j ({cause}). {remedy}")

    def download(self, jars: Sequence[Jar], folder: Path) -> list[Path]:
        """Download into `folder`. After a failure, Maven's local repository keeps the jars that arrived."""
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


def download_with_jgo(jars: Sequence[Jar], folder: Path, url: str | None) -> list[Path | FetchError]:
    """Download from `url` or Maven Central. Each jar is named, as jgo resolves versions unlike Maven.

    Return each jar's path, or else the reason why it did not arrive.
    """
    from jgo.maven import MavenContext

    remotes = {"mirror": url.rstrip("/")} if url else None
    context = MavenContext(repo_cache=folder, remote_repos=remotes, timeout=60)
    where = f"the Maven repository at {urlsplit(url).netloc.rpartition('@')[2]}" if url else "Maven Central"

    unreachable: list[FetchError] = []

    def download(jar: Jar) -> Path | FetchError:
        # A repository that keeps failing is not waited for once for each jar.
        if len(unreachable) >= _MOST_FAILED_CONNECTIONS:
            return unreachable[0]
        component = context.project(jar.group, jar.artifact).at_version(jar.version)
        failure = f"Could not download {jar.filename} from {where}"
        # jgo's own messages are not passed on: they quote the URL, which may hold a password.
        try:
            try:
                return Path(component.artifact(classifier=jar.classifier).resolve())
            except RuntimeError:
                [root, *_] = context.remote_repos.values()
                address = f"{root}/{Path(component.path_prefix).as_posix()}/{jar.filename}"
                return FetchError(f"{failure}: {_explain_refusal(address)}")
        except OSError as error:
            unreachable.append(
                FetchError(f"{failure}: {error.strerror or 'the connection failed'}. {REMEDY}")
            )
            return unreachable[-1]

    with ThreadPoolExecutor(8) as pool:
        return list(pool.map(download, jars))


def _explain_refusal(url: str) -> str:
    """Ask for a jar again, since jgo reports every status but 200 as a missing file."""
    from jgo.util import http

    with http.get(url, stream=True, timeout=60) as response:
        status = response.status_code
    if status in (401, 403):
        return (
            f"the repository refused the login (status {status}). Set GBSFLOW_MAVEN_URL to a mirror and its "
            "login, as in https://USER:PASSWORD@HOST/PATH."
        )
    if status in (404, 410):
        return "the repository does not have it. Set GBSFLOW_MAVEN_URL to a full mirror of Maven Central."
    return f"the transfer failed (status {status}). {REMEDY}"
