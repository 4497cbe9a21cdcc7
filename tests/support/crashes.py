"""Runs gbsflow in a process that can be killed, and that writes in many small transactions."""

import multiprocessing
import os
from pathlib import Path

import gbsflow
from gbsflow.database.write import batches, offline

_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(
    [
        __name__,
        "gbsflow.pipeline.api",
        "gbsflow.pipeline.claiming",
        "gbsflow.pipeline.writing",
        "gbsflow.stages.read.staging",
    ]
)


def launch(function, *arguments, large=offline.LARGE):
    """Call a function of gbsflow. The exit code is 1 after a clear error, and 3 after any other."""
    call = (dict(os.environ), Path.cwd(), large, function, arguments)
    process = _PROCESSES.Process(target=_call, args=call)
    process.start()
    return process


def _call(environment, folder, large, function, arguments):
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    batches.MAX_ROWS, offline.LARGE = 50, large
    try:
        getattr(gbsflow, function)(*arguments)
    except BaseException as error:
        print(repr(error))
        os._exit(1 if isinstance(error, gbsflow.GbsflowError) else 3)
