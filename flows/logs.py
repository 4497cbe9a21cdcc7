"""What a flow run's page says: the engine's notices, and its errors as they are written for users."""

import logging
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from prefect import State, get_run_logger
from prefect.context import FlowRunContext
from prefect.logging.handlers import APILogHandler
from prefect.states import Failed

from gbsflow.errors import GbsflowError, disk_errors

P = ParamSpec("P")
T = TypeVar("T")


def explained(work: Callable[P, T]) -> Callable[P, T | State[GbsflowError]]:
    """For a flow's function. A refusal becomes the flow run's message, and still reaches a caller."""

    @wraps(work)
    def run(*arguments: P.args, **named: P.kwargs) -> T | State[GbsflowError]:
        _forward_notices()
        try:
            with disk_errors():
                return work(*arguments, **named)
        except GbsflowError as error:
            get_run_logger().error("%s", error)
            return Failed(message=str(error), data=error)

    return run


def keep_off_the_terminal() -> None:
    """Prefect's own lines then go to its server alone."""
    logger = logging.getLogger("prefect")
    logger.propagate = False
    logger.addHandler(logging.NullHandler())


def _forward_notices() -> None:
    logger = logging.getLogger("gbsflow")
    if not logger.level:
        logger.setLevel(logging.INFO)
    if not any(isinstance(handler, APILogHandler) for handler in logger.handlers):
        handler = APILogHandler()
        handler.addFilter(lambda _: FlowRunContext.get() is not None)
        logger.addHandler(handler)
    for name in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(name).addFilter(_is_no_traceback_of_ours)


def _is_no_traceback_of_ours(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], GbsflowError))
