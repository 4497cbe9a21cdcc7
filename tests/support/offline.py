"""Runs that take effect in the state folder alone, for tests of everything before the write."""

from pathlib import Path

from support.letters import SCHEMA
from support.projects import state_folder

from gbsflow import pipeline
from gbsflow.claims.deletions import list_additions, list_deletions
from gbsflow.services.default_project import default_project

RULES = "nodes: {letter: {entity: Letter, attributes: {shelfmark: mark, title: title}}}"


def write_mapping(source="path: shelf", rules=RULES):
    Path("letters.gbs").write_text(SCHEMA)
    Path("post.yaml").write_text(f"name: post\nschema: letters.gbs\nsource: {{{source}}}\n{rules}\n")


def table(prefix, count):
    return "mark,title\n" + "".join(f"{prefix}{number},On tides {number}\n" for number in range(count))


def write_files(folder, files):
    for name, text in files.items():
        (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def load(*paths, dataset="post.yaml", remember=True, **settings):
    """Do an ingest up to its write, and record its claims as if they had been written."""
    context = default_project().context
    run = pipeline.begin(context, pipeline.Request(dataset=dataset, name=settings.get("name"), check=True))
    run.request = pipeline.Request(dataset=dataset, paths=list(paths), **settings)
    run.summary.action = "ingest" if remember else "check"
    for stage in pipeline.STAGES[:-1]:
        run = stage(run)
    if run.version:
        state = {run.summary.dataset: run.version}
        with context.duckdb(run.work) as db:
            run.summary.deleted = list_deletions(db, state_folder(), run.last, state)
            run.summary.added = list_additions(db, state_folder(), run.last, run.version)
        run.summary.before, run.summary.after = run.last and run.last.run, run.version.run
        if remember:
            state_folder().record_state(state)
    return pipeline.finish(run)


def claims(dataset="post"):
    return state_folder().last_seen()[dataset]
