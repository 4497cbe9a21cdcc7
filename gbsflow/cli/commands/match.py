"""`gbsflow match`."""

from pathlib import Path
from typing import Annotated

import typer

from gbsflow.cli.output import JsonFlag, parse_pairs, print_json
from gbsflow.errors import UsageError


def register(app: typer.Typer) -> None:
    app.command()(match)


def match(
    left: Annotated[str, typer.Argument(help="A table: a file, folder, archive or URL.")],
    right: Annotated[
        str | None, typer.Argument(help="A second table. Without it, LEFT is matched with itself.")
    ] = None,
    id_column: Annotated[
        str, typer.Option("--id", metavar="COLUMN", help="The column that identifies a row.")
    ] = "id",
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The CSV file of pairs to write.")
    ] = Path("pairs.csv"),
    unique: Annotated[
        str | None, typer.Option(metavar="left|right|both", help="The tables that hold each thing once.")
    ] = None,
    source: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The column of sources, each of which holds each thing once."),
    ] = None,
    connector: Annotated[
        str | None,
        typer.Option(help="The format, if the suffix does not tell it, or your own FILE.py:FUNCTION."),
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option("--option", metavar="NAME=VALUE", help="An option of the connector, such as encoding."),
    ] = None,
    right_id: Annotated[str | None, typer.Option(metavar="COLUMN", help="Replaces --id for RIGHT.")] = None,
    right_connector: Annotated[str | None, typer.Option(help="Replaces --connector for RIGHT.")] = None,
    right_options: Annotated[
        list[str] | None,
        typer.Option("--right-option", metavar="NAME=VALUE", help="Replaces --option for RIGHT."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the rows that describe one thing, in one table or between two."""
    from gbsflow.services import match as service

    service.check_request(right is not None, unique, source)
    _check_output(output, [left] if right is None else [left, right])
    inputs = [service.read_input(left, id_column, connector, parse_pairs(options, "--option"))]
    if right is not None:
        pairs = parse_pairs(right_options or options, "--right-option")
        inputs.append(service.read_input(right, right_id or id_column, right_connector or connector, pairs))
    matches = service.match_inputs(inputs, unique, source)
    service.write_pairs(matches, output)
    same, review = matches.count("same"), matches.count("review")
    if as_json:
        columns = {"compared": matches.compared, "unpaired": matches.unpaired}
        print_json(
            {"records": matches.records, "same": same, "review": review, **columns, "output": str(output)}
        )
        return
    print(f"Compared {matches.records:,} records on: {', '.join(matches.compared) or 'nothing'}.")
    if matches.unpaired:
        print(f"In one table only: {', '.join(matches.unpaired)}.")
    print(f"Wrote {output}: {same:,} same, {review:,} to review.")


def _check_output(output: Path, locations: list[str]) -> None:
    """Refuse a path that cannot be written before the work is done, not after."""
    if output.is_dir():
        raise UsageError(f"--output: {output} is a folder. Name a file.")
    if not output.parent.is_dir():
        raise UsageError(f"--output: there is no folder {output.parent}.")
    if output.resolve() in [Path(location).resolve() for location in locations]:
        raise UsageError(f"--output: {output} is one of the tables to match. Name another file.")
