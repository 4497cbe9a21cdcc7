"""Pin a release's jars as Maven resolves them: `python tools/pin_neo4j.py VERSION`."""

import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from gbsflow.common.checksum import checksum
from gbsflow.database.server.java import find_java
from gbsflow.database.server.maven import Mvn, format_coordinates
from gbsflow.database.server.releases import Release, choose_release

BROWSER = ("org.neo4j.client", "neo4j-browser", "5.24.0")
LISTED = re.compile(
    r"^\s+(?P<group>[^:\s]+):(?P<artifact>[^:]+):jar:(?:(?P<classifier>[^:]+):)?(?P<version>[^:]+)"
    r":(?:compile|runtime):(?P<path>.+?\.jar)",
    re.MULTILINE,
)


def pin(release: Release, mvn: Mvn) -> None:
    roots = (("org.neo4j", "neo4j", release.version), BROWSER)
    dependencies = "".join(f"<dependency>{format_coordinates(*root)}</dependency>" for root in roots)
    options = ("-DincludeScope=runtime", "-DoutputAbsoluteArtifactFilename", "-DoutputFile=list")
    with TemporaryDirectory() as folder:
        mvn.run("list", f"<dependencies>{dependencies}</dependencies>", Path(folder), *options)
        listing = Path(folder, "list").read_text()
    lines = [f"# Written by: python tools/pin_neo4j.py {release.version}"]
    for jar in LISTED.finditer(listing):
        coordinates = ":".join(filter(None, jar.group("group", "artifact", "version", "classifier")))
        lines.append(f"{checksum(Path(jar['path']))} {coordinates}")
    release.pins.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    chosen = choose_release(sys.argv[1])
    pin(chosen, Mvn.find(find_java(chosen.oldest_java)) or sys.exit("Pinning needs Maven's mvn on PATH."))
