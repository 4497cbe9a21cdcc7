"""`gbsflow notify`."""

from typing import Annotated

import typer

from gbsflow.errors import GbsflowError, UsageError

TARGET_HELP = "A Prefect notification block as TYPE/NAME, or env:VARIABLE for a webhook's URL."


def register(app: typer.Typer) -> None:
    app.command()(notify)


def notify(
    target: Annotated[str | None, typer.Argument(help=TARGET_HELP)] = None,
    off: Annotated[bool, typer.Option("--off", help="Delete gbsflow's automations.")] = False,
) -> None:
    """Have the configured Prefect server report failed and missed runs."""
    from gbsflow.settings import prefect_api

    if off == bool(target):
        raise UsageError("Give either a target to notify, or --off.")
    if not prefect_api():
        raise UsageError("No Prefect server is configured. Set PREFECT_API_URL, or use serve --notify.")
    from gbsflow.flows.commands import api_problem
    from gbsflow.flows.notifications import set_notifications

    if problem := api_problem():
        raise GbsflowError(f"{problem}; start it, or correct PREFECT_API_URL.")
    names = set_notifications(target)
    print("Prefect has these automations:" if names else "Notifications are off.", *names, sep="\n  ")
