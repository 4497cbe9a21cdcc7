"""Runs gbsflow in a process that can be killed, and that writes in many small transactions."""

import multiprocessing
import os

import gbsflow
from gbsflow.write import batches

_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(
    [__name__, "gbsflow.api", "gbsflow.pipeline.claiming", "gbsflow.pipeline.writing", "gbsflow.read.staging"]
)


def launch(function, *arguments):
    """Call a function of gbsflow. The exit code is 1 after a clear error, and 3 after any other."""
    process = _PROCESSES.Process(target=_call, args=(dict(os.environ), os.getcwd(), function, arguments))  # noqa: PTH109
    process.start()
    return process


def _call(environment, folder, function, arguments):
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    batches.MAX_ROWS = 50
    try:
        getattr(gbsflow, function)(*arguments)
    except BaseException as error:
        print(repr(error))
        os._exit(1 if isinstance(error, gbsflow.GbsflowError) else 3)
