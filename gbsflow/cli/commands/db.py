"""`gbsflow db`: the private Neo4j server."""

import sys
from dataclasses import asdict
from typing import TYPE_CHECKING

import typer

from gbsflow.cli.output import JsonFlag, print_json

if TYPE_CHECKING:
    from gbsflow.database.server import PrivateServer


def register(app: typer.Typer) -> None:
    db = typer.Typer(help="Start, stop, prepare or look at the private Neo4j server.", no_args_is_help=True)
    for command in (start, stop, status, prepare):
        db.command()(command)
    app.add_typer(db, name="db")


def start(as_json: JsonFlag = False) -> None:
    """Start the server, unless it is running."""
    server = _server()
    server.start(check_login=True)
    _show(server, as_json)


def stop(as_json: JsonFlag = False) -> None:
    """Stop the server. Its graph is kept."""
    server = _server()
    if server.stop() and not as_json:
        print("Stopped the private Neo4j server.")
    else:
        _show(server, as_json)


def status(as_json: JsonFlag = False) -> None:
    """Say whether the server is running, and how to reach it."""
    _show(_server(), as_json)


def prepare(as_json: JsonFlag = False) -> None:
    """Download Neo4j, and build Java caches that shorten every later start and import. Optional."""
    installation = _server().prepare()
    if as_json:
        print_json(asdict(installation))
    elif installation.caches:
        print(f"Neo4j {installation.version} and its Java caches are ready in {installation.folder}.")
    else:
        print(
            f"Neo4j {installation.version} is ready in {installation.folder}. Caches need Java 25 or later."
        )


def _server() -> "PrivateServer":
    from gbsflow.database.server import PrivateServer
    from gbsflow.settings import Settings

    settings = Settings.from_environment()
    if settings.neo4j_uri:
        print("NEO4J_URI is set, so other commands use that server and not this one.", file=sys.stderr)
    return PrivateServer(settings)


def _show(server: "PrivateServer", as_json: bool) -> None:
    now = server.status()
    if as_json:
        print_json(asdict(now))
    elif now.running:
        print(f"The private Neo4j {now.version} is running (process {now.pid}).")
        print(f"  Browser   {now.browser}\n  Bolt      {now.uri}")
        print(f"  Username  {now.username}\n  Password  in {now.password_file}")
    else:
        print("The private Neo4j server is not running.")
