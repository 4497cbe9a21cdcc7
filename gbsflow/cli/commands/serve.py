"""`gbsflow serve`."""

import os
import signal
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Annotated

import typer

from gbsflow.cli.commands.notify import TARGET_HELP
from gbsflow.cli.output import print_table
from gbsflow.errors import UsageError

if TYPE_CHECKING:
    from gbsflow.flows.schedules import Job


def register(app: typer.Typer) -> None:
    app.command()(serve)


def serve(
    named: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[MAPPING_OR_GRAPH]...",
            help="Mapping files, folders of them, latin, library or learning. By default, the mappings with "
            "a schedule in this folder and in mappings/, and the graphs that sources.yaml has sources for.",
        ),
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="The local server's port. By default 4200, if free.")
    ] = None,
    full_schedule: Annotated[
        str | None,
        typer.Option(
            metavar="CRON", help="Also harvest the library and learning graphs in full, this often."
        ),
    ] = None,
    notify: Annotated[
        str | None, typer.Option(metavar="TARGET", help=f"Report failed and missed runs. {TARGET_HELP}")
    ] = None,
) -> None:
    """Run schedules until stopped, on a local Prefect server if none is configured."""
    from gbsflow.flows.local_server import local_server
    from gbsflow.flows.schedules import find_jobs
    from gbsflow.settings import prefect_api

    stops = [signal.SIGINT, signal.SIGTERM]
    # nohup asks for a closed terminal to be ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        stops.append(signal.SIGHUP)
    for stop in stops:
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        jobs, api = find_jobs(named or [], full_schedule), prefect_api()
        if api and port is not None:
            raise UsageError("--port is for a local server, and Prefect is configured to use another.")
        if not api:
            os.environ.update(stack.enter_context(local_server(port)))
        # Prefect reads the environment as it is imported.
        from gbsflow.flows import serving

        serving.serve(jobs, stops, ready=lambda: _announce(jobs, api), notify=notify)


def _announce(jobs: Sequence["Job"], configured: str | None) -> None:
    from gbsflow.fetch import redact

    if jobs:
        print_table(["name", "schedule (UTC)", "from"], ([job.name, job.cron, job.where] for job in jobs))
    else:
        print('Nothing is scheduled. Give a mapping a line such as schedule: "0 2 * * *", or name a graph.')
    api = redact(configured or os.environ["PREFECT_API_URL"])
    print(f"Serving through Prefect at {api.removesuffix('/api')} until Ctrl-C.", flush=True)
