"""`gbsflow status`."""

from datetime import timedelta
from textwrap import indent
from typing import Annotated

import typer

import gbsflow
from gbsflow.cli.output import JsonFlag, print_json, print_table


def register(app: typer.Typer) -> None:
    app.command()(status)


def status(
    datasets: Annotated[
        list[str] | None, typer.Argument(metavar="[DATASET]...", help="Only the datasets of these names.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Give each dataset's health, and exit with 1 unless all are well."""
    from gbsflow.services.health import describe_age

    found = gbsflow.status(*datasets or [])
    if as_json:
        print_json([each.model_dump(mode="json") for each in found])
    elif not found:
        print("No dataset is loaded. Check the working folder and GBSFLOW_HOME.")
    else:
        rows = [
            (
                each.name,
                each.health,
                None if each.age_seconds is None else describe_age(timedelta(seconds=each.age_seconds)),
                each.rows and each.rows.read,
                each.rows and each.rows.rejected,
                each.last_run,
            )
            for each in found
        ]
        print_table(("dataset", "health", "age", "rows", "rejected", "last run"), rows, grouped=True)
        for each in found:
            if each.problems:
                print(f"{each.name}:", indent("\n".join(each.problems), "  "), sep="\n")
    if not found or any(each.problems for each in found):
        raise typer.Exit(1)
