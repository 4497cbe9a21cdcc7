"""The last stage: a run's claims replace its dataset's in the graph."""

import shlex
from collections.abc import Callable

from gbsflow.claims.deletions import list_additions
from gbsflow.claims.model import State, replaced
from gbsflow.database.write.baseline import Baseline
from gbsflow.database.write.import_files import write_import_files
from gbsflow.database.write.offline import try_offline_import
from gbsflow.database.write.planning import plan, with_derived_claims
from gbsflow.database.write.transition import writing
from gbsflow.mapping.dataset import Dataset
from gbsflow.pipeline.corrections import with_current_corrections
from gbsflow.pipeline.run import Run, stamp


def preview(run: Run, dataset: Dataset) -> None:
    """Count the difference from the state in which the graph was last seen."""
    folder = run.request.import_files
    old = {} if folder else run.state
    new = replaced(old, dataset.name, run.version)
    if not folder:
        new = with_current_corrections(run.context, new, run.summary)
    new = with_derived_claims(run.context, old, new, run.summary)
    with run.context.duckdb(run.work) as db:
        plan(db, run.state_folder, Baseline(old), new, verify=True).add_to(run.summary)
        if folder:
            arguments = write_import_files(db, folder.resolve())
            command = shlex.join(["neo4j-admin", "database", "import", "full", "neo4j", *arguments])
            (folder / "import.sh").write_text(f"#!/bin/sh\n{command}\n", "utf-8")


def publish(run: Run, dataset: Dataset, restage: Callable[[Run, Dataset], None]) -> None:
    """Write the run's claims, by the offline importer if that is possible and quicker."""
    summary, state_folder = run.summary, run.state_folder
    if run.version and not run.state and try_offline_import(run.context, summary, run.version):
        summary.after = summary.run
        with run.context.duckdb(run.work) as db:
            summary.added = list_additions(db, state_folder, None, run.version)
        state_folder.save(summary)
        with writing(run.context, summary, imported=True):
            return
    staging_warnings = len(summary.warnings)
    with writing(run.context, summary) as writer:
        current = writer.state.get(dataset.name)
        if _is_out_of_date(run, dataset, writer.state):
            run.state = writer.state
            del summary.warnings[:staging_warnings]
            restage(run, dataset)
        version = run.version
        if current and version and current.has_same_inputs(version):
            # The claims and their source positions are the same, so the graph's backup can stay.
            version = current
        writer.replace(dataset.name, version, verify=True)


def _is_out_of_date(run: Run, dataset: Dataset, state: State) -> bool:
    """Whether the run's files, or any claims that it built on, have changed since it began."""
    built_on = (dataset.name, *run.built_on(dataset))
    return any(state.get(name) != run.state.get(name) for name in built_on) or run.stamps != stamp(run.files)
