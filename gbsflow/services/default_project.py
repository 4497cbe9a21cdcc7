"""The public functions: each calls the method of its name on the project that the environment describes."""

import inspect
import os
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Concatenate, ParamSpec, TypeVar

from gbsflow.services.project import Project
from gbsflow.settings import Settings

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def default_project() -> Project:
    """The project of the current environment and working folder. It is reused until either changes."""
    return _project_for(Settings.from_environment(), os.getpid())


@lru_cache(maxsize=1)
def _project_for(settings: Settings, process: int) -> Project:
    """The arguments are the cache's key. A forked process must not use its parent's connections."""
    return Project()


def _as_function(method: Callable[Concatenate[Project, Arguments], Result]) -> Callable[Arguments, Result]:
    @wraps(method)
    def function(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return method(default_project(), *args, **kwargs)

    signature = inspect.signature(method)
    without_self = signature.replace(parameters=list(signature.parameters.values())[1:])
    vars(function)["__signature__"] = without_self
    function.__module__, function.__qualname__ = "gbsflow", method.__name__
    return function


audit = _as_function(Project.audit)
backfill = _as_function(Project.backfill)
check = _as_function(Project.check)
conflicts = _as_function(Project.conflicts)
correct = _as_function(Project.correct)
datasets = _as_function(Project.datasets)
demo = _as_function(Project.demo)
export_graph = _as_function(Project.export_graph)
ingest = _as_function(Project.ingest)
query = _as_function(Project.query)
remove = _as_function(Project.remove)
review = _as_function(Project.review)
runs = _as_function(Project.runs)
status = _as_function(Project.status)
undo = _as_function(Project.undo)
why = _as_function(Project.why)
write_report = _as_function(Project.write_report)
