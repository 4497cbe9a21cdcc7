"""Serving schedules from one process, with no work pool."""

import asyncio
import logging
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, cast

from prefect import Flow
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner
from prefect.types.entrypoint import EntrypointType

from gbsflow.errors import GbsflowError
from gbsflow.flows import dataset, graphs
from gbsflow.flows.commands import api_problem
from gbsflow.flows.notifications import check_target, set_notifications
from gbsflow.flows.schedules import Job

log = logging.getLogger(__name__)

FLOWS: dict[str, Flow[..., Any]] = {
    "dataset": dataset.ingest,
    "backfill": dataset.backfill,
    "latin": graphs.latin,
    "library": graphs.library,
    "learning": graphs.learning,
}


def serve(
    jobs: Sequence[Job], stops: Iterable[signal.Signals], ready: Callable[[], None], notify: str | None = None
) -> None:
    """Run the jobs on time, and any flow on demand. A signal cancels the runs and pauses the schedules.

    `notify` is the target to tell of failed and missed runs.
    """
    if notify:
        check_target(notify)
    deployments = [_make_deployment(flow, "on-demand") for flow in FLOWS.values()]
    deployments += [
        # Without the limit, all the runs that fell due during a pause would start together.
        _make_deployment(
            FLOWS[job.flow],
            job.name,
            schedule=_parse_schedule(job),
            parameters=job.parameters,
            concurrency_limit=1,
        )
        for job in jobs
    ]
    if problem := api_problem():
        raise GbsflowError(f"{problem}; start it, or set PREFECT_API_URL= to have a local one started.")
    runner = Runner("gbsflow-serve")

    for deployment in deployments:
        runner.add_deployment(deployment)
    if notify:
        set_notifications(notify)
    signals: list[int] = []
    for stop in stops:
        signal.signal(stop, lambda number, _: signals.append(number))
    with ThreadPoolExecutor(1, initializer=_block_ctrl_c) as thread:
        ready()
        running = thread.submit(asyncio.run, runner.start())
        while wait([running], timeout=0.2).not_done:
            if signals and runner.started:
                log.info("Stopping. Runs in progress are cancelled.")
                runner.execute_in_background(runner.astop)
                break
        running.result()


def _block_ctrl_c() -> None:
    """Block SIGINT, which the runs' processes inherit, so that Ctrl-C leaves them to be cancelled."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _make_deployment(flow: Flow[..., Any], name: str, **more: Any) -> RunnerDeployment:
    # Prefect would take the end of a name such as "letters.v2" for a file's suffix.
    made = flow.to_deployment(name.replace(".", "-"), entrypoint_type=EntrypointType.MODULE_PATH, **more)
    return cast(RunnerDeployment, made)


def _parse_schedule(job: Job) -> CronSchedule:
    try:
        return CronSchedule(cron=job.cron, timezone="UTC")
    except ValueError:
        raise GbsflowError(
            f'{job.where}: "{job.cron}" is not a cron expression. Give minute, hour, day, month and weekday, '
            'as in "0 2 * * *" for 02:00 UTC.'
        ) from None
