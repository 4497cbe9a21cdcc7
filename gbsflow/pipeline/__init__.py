"""A run's stages as plain functions, each from one small `Run` to the next.

    run = begin(context, request)
    for stage in STAGES:
        run = stage(run)
    summary = finish(run)

Data stays in files, so the stages can be the tasks of a Prefect flow. Each imports its machinery only when it
has work to do, which makes a run on unchanged input quick.
"""

from gbsflow.claims.summary import Summary
from gbsflow.database.context import Context
from gbsflow.pipeline.run import Request, Run
from gbsflow.pipeline.stages import begin, fetch, finish, map_rows, read, validate, write

__all__ = [
    "STAGES",
    "Request",
    "Run",
    "begin",
    "execute",
    "fetch",
    "finish",
    "map_rows",
    "read",
    "validate",
    "write",
]

STAGES = (fetch, read, map_rows, validate, write)


def execute(context: Context, request: Request) -> Summary:
    run = begin(context, request)
    for stage in STAGES:
        run = stage(run)
    return finish(run)
