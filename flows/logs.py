"""Sends the engine's log messages, and its errors without tracebacks, to a flow run's page."""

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


def reports_errors(work: Callable[P, T]) -> Callable[P, T | State[GbsflowError]]:
    """Decorate a flow's function, so that a GbsflowError is the flow run's message and still reaches a
    caller.
    """

    @wraps(work)
    def run(*arguments: P.args, **named: P.kwargs) -> T | State[GbsflowError]:
        _forward_logs()
        try:
            with disk_errors():
                return work(*arguments, **named)
        except GbsflowError as error:
            get_run_logger().error("%s", error)
            return Failed(message=str(error), data=error)

    return run


def hide_prefect_logs() -> None:
    """Keep Prefect's own log lines off the terminal. They still go to its server."""
    logger = logging.getLogger("prefect")
    logger.propagate = False
    logger.addHandler(logging.NullHandler())


def _forward_logs() -> None:
    logger = logging.getLogger("gbsflow")
    if not logger.level:
        logger.setLevel(logging.INFO)
    if not any(isinstance(handler, APILogHandler) for handler in logger.handlers):
        handler = APILogHandler()
        handler.addFilter(lambda _: FlowRunContext.get() is not None)
        logger.addHandler(handler)
    for name in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(name).addFilter(_has_no_gbsflow_traceback)


def _has_no_gbsflow_traceback(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], GbsflowError))
