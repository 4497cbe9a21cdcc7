"""`gbsflow query`."""

import json
from typing import Annotated, Any

import typer

import gbsflow
from gbsflow.cli.output import JsonFlag, parse_pairs, print_json, print_rows


def register(app: typer.Typer) -> None:
    app.command()(query)


def query(
    cypher: Annotated[str, typer.Argument(help="The query.")],
    parameters: Annotated[
        list[str] | None,
        typer.Option("--param", "-p", metavar="NAME=VALUE", help="The value of $NAME: JSON, or else text."),
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Allow the query to change the graph.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Run Cypher on the graph, read-only unless --write."""
    values = {name: _typed(text) for name, text in parse_pairs(parameters, "--param").items()}
    rows = gbsflow.query(cypher, values, write=write)
    (print_json if as_json else print_rows)(rows)


def _typed(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text
