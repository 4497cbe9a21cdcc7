"""The stages of `ingest` and `check`."""

import logging
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gbsflow.claims.model import State, links_of, sources
from gbsflow.claims.recording import recorded
from gbsflow.claims.summary import EXAMPLES, Columns, Summary
from gbsflow.common import progress
from gbsflow.database.context import Context
from gbsflow.errors import GbsflowError, PartlyLoaded, Refused, disk_errors
from gbsflow.fetch import redact
from gbsflow.mapping.dataset import Dataset, load_dataset
from gbsflow.pipeline import inputs
from gbsflow.pipeline.run import Request, Run, stamp
from gbsflow.pipeline.series import Series
from gbsflow.pipeline.templates import is_template
from gbsflow.stages.read.staged import Staged

log = logging.getLogger(__name__)


def begin(context: Context, request: Request) -> Run:
    """Check the mapping against its schema, and find out what the graph holds."""
    dataset = load_dataset(request.dataset, request.schema_file, request.name)
    with disk_errors():
        state_folder = context.state_folder
        state, intact = (
            (recorded_state(context), True) if request.check else graph_state(context, repair=True)
        )
        if missing := [name for name in dataset.mapping.requires if name not in state]:
            commands = "".join(f"\n  gbsflow ingest {name} ..." for name in missing)
            raise GbsflowError(f"{dataset.name} builds on {', '.join(missing)}. Load that first:{commands}")
        warnings, corrections_differ = list[str](), False
        if context.settings.names_corrections or context.settings.corrections.exists():
            warnings, corrections_differ = _follow_corrections(context, state, request.check)
        if corrections_differ:
            state, intact = (state, False) if request.check else graph_state(context)
        summary = state_folder.begin(dataset.name, "check" if request.check else "ingest")
    summary.warnings += warnings
    if count := len(dataset.schema.warnings):
        summary.warnings.append(f"The schema has {count} warnings, which `gbsflow schema check` lists.")
    return Run(context, request, summary, state, intact)


def _follow_corrections(context: Context, state: State, check: bool) -> tuple[list[str], bool]:
    """Apply an edited corrections file, as a run of its own. Return warnings, and whether it was edited."""
    from gbsflow.pipeline.corrections import apply_text, correcting, find_changes

    text, warnings = find_changes(context, state)
    if text is not None and not check:
        with correcting(context) as writer:
            apply_text(writer, text)
        warnings.append(
            f"The edited {context.settings.corrections.name} was applied by run {writer.summary.run}."
        )
        warnings += writer.summary.warnings if state else []
    return warnings, text is not None


def recorded_state(context: Context) -> State:
    """Return the state in which the graph was last seen. The database is needed only to restore damage."""
    state_folder = context.state_folder
    if not (damaged := state_folder.find_damage()):
        return state_folder.last_seen()
    cause = "There is no private database, and NEO4J_URI is not set."
    if not context.is_private or context.private_server.has_store:
        try:
            return graph_state(context)[0]
        except GbsflowError as error:
            cause = str(error)
    raise GbsflowError(
        f"{damaged} is damaged, and only the graph can restore it. {cause} Run the command where the graph "
        "can be reached, or point GBSFLOW_HOME at a new folder to work without the record of the graph."
    )


def graph_state(context: Context, repair: bool = False) -> tuple[State, bool]:
    """Read the graph's state, and whether it is intact. A private server with no database is not started.

    Damaged claims in the state folder are restored. With `repair`, so is a damaged backup in the graph.
    """
    if context.is_private and not context.private_server.has_store:
        return {}, True
    from gbsflow.database import claims_backup
    from gbsflow.database.integrity import is_intact, last_transaction
    from gbsflow.database.migrations import read_migrated

    state_folder = context.state_folder
    with context.connect() as graph:
        transaction, manifest = last_transaction(graph), read_migrated(graph)
        state = claims_backup.restore_missing(graph, state_folder, manifest.state)
        if lost := sorted(sources(state_folder.last_seen()).keys() - state.keys()):
            log.info("This graph does not hold %s, which the state folder last saw.", ", ".join(lost))
        state_folder.record_state(state)
        if repair and not manifest.pending:
            claims_backup.repair(graph, state_folder, state)
        complete = state == manifest.state
        return state, complete and (not state or is_intact(graph, manifest, state_folder, transaction))


def _fetch(run: Run, dataset: Dataset) -> None:
    """Find or download the files. If nothing has changed since the last run, that is the end."""
    if any(map(is_template, inputs.locations(run.request, dataset))):
        run.request = Series(run.request, dataset, run.context.settings).newest()
    run.summary.sources = [redact(location) for location in inputs.locations(run.request, dataset)]
    with progress.step("Fetching"), inputs.reading(run, dataset):
        run.connector, run.files = inputs.find_files(run, dataset)
        run.stamps, run.inputs = stamp(run.files), inputs.digest_inputs(run, dataset)
    if inputs.reads_only_its_files(run):
        _end_if_unchanged(run, dataset)


def _end_if_unchanged(run: Run, dataset: Dataset) -> None:
    last = run.last
    if (
        last
        and not run.request.force
        and run.intact
        and not run.fetched.failures
        and (last.fingerprint, last.built_on) == (run.fingerprint, inputs.contents(run.built_on(dataset)))
        and not (last.rows.rejected and (run.request.check or run.request.on_error == "abort"))
        and not run.request.import_files
    ):
        summary = run.summary
        summary.status, summary.before, summary.after = "unchanged", last.run, last.run
        summary.rows, summary.skipped, summary.notes = last.rows, last.skipped, last.notes
        if links := run.state.get(links_of(dataset.name)):
            summary.notes = summary.notes | links.notes
        with suppress(GbsflowError):
            full = run.state_folder.run(last.run)
            summary.violations, summary.rejects, summary.review = full.violations, full.rejects, full.review
            summary.columns = [Columns(files=c.files, unread=c.unread) for c in full.columns if c.unread]


def _read(run: Run, dataset: Dataset) -> None:
    """Stage the connector's tables as Parquet."""
    from gbsflow.stages.read.staging import stage

    built_in = inputs.reads_only_its_files(run)
    with progress.step("Reading") as advance, inputs.reading(run, dataset):
        connector = inputs.connector_for(run, dataset)
        readings = connector.read(inputs.source_for(run, dataset, connector))
        staged = stage(readings, run.work, advance, built_in=built_in)
    staged.has_header_option = connector.has_option("header")
    staged.save(run.work)
    run.readings = "" if built_in else inputs.digest_readings(run, staged)


def _read_and_compare(run: Run, dataset: Dataset) -> None:
    """Stage the connector's tables as Parquet. If they are those of the last run, that is the end."""
    _read(run, dataset)
    if run.readings:
        _end_if_unchanged(run, dataset)


def _map_rows(run: Run, dataset: Dataset) -> None:
    """Apply the mapping's rules, and report on the source's columns."""
    from gbsflow.pipeline.claiming import workspace
    from gbsflow.stages.transform.stage import map_tables
    from gbsflow.stages.validate.columns import report_columns

    staged = Staged.load(run.work)
    missing: list[GbsflowError] | None = [] if run.request.check else None
    with progress.step("Mapping"), workspace(run, dataset) as db:
        run.summary.warnings += map_tables(db, dataset, staged, run.work, missing)
    run.summary.columns = report_columns(staged, run.state_folder.claims(run.last.run) if run.last else None)
    if missing:
        raise Refused("\n".join(list(dict.fromkeys(map(str, missing)))[:EXAMPLES]), run.summary)


def _validate(run: Run, dataset: Dataset) -> None:
    """Validate the whole run, and store its claims."""
    from gbsflow.pipeline.claiming import make_claims

    with progress.step("Validating"):
        run.version = make_claims(run, dataset)


def _write(run: Run, dataset: Dataset) -> None:
    """Write the difference, or for a check just count it."""
    from gbsflow.pipeline.writing import preview, publish

    if run.request.check:
        preview(run, dataset)
    else:
        publish(run, dataset, _restage)


def _restage(run: Run, dataset: Dataset) -> None:
    """Make the claims again, because the source or the graph has changed while the run waited."""
    shutil.rmtree(run.state_folder.claims(run.summary.run))
    with inputs.reading(run, dataset):
        if not any(map(_is_pipe, inputs.locations(run.request, dataset))):
            run.open_ended.clear()
            run.connector, run.files = inputs.find_files(run, dataset)
        run.stamps, run.inputs = stamp(run.files), inputs.digest_inputs(run, dataset)
    _read(run, dataset)
    if run.stamps != stamp(run.files):
        # The digest may not be of the bytes that were read, so no later run may be called unchanged by it.
        run.inputs = ""
    _map_rows(run, dataset)
    _validate(run, dataset)


def _is_pipe(location: str) -> bool:
    with suppress(OSError):
        return Path(location).is_fifo() or Path(location).is_char_device()
    return False


def _stage(name: str, work: Callable[[Run, Dataset], None]) -> Callable[[Run], Run]:
    def stage(run: Run) -> Run:
        if run.summary.status == "running":
            run = replace(run, summary=run.summary.model_copy(deep=True))
            with recorded(run.state_folder, run.summary, name):
                work(run, run.dataset())
        return run

    stage.__name__ = stage.__qualname__ = name
    stage.__doc__ = work.__doc__
    return stage


fetch = _stage("fetch", _fetch)
read = _stage("read", _read_and_compare)
map_rows = _stage("map", _map_rows)
validate = _stage("validate", _validate)
write = _stage("write", _write)


def finish(run: Run) -> Summary:
    """Save the run's final summary, and delete the files of old runs. Raise an error if a URL failed."""
    summary = run.summary.model_copy()
    if run.fetched.failures:
        summary.status, summary.unreachable = "failed", run.fetched.unreachable
        outcome = (
            f"{len(summary.unreachable)} of {len(run.fetched.locations)} sources could not be fetched. "
            + (
                "The others were checked."
                if run.request.check
                else "The others were loaded, and the graph keeps what the failed ones last gave."
            )
        )
        summary.error = "\n".join([*run.fetched.failures.values(), outcome])
    elif summary.status == "running":
        summary.status = "done"
    with disk_errors():
        run.state_folder.end(summary)
        run.state_folder.prune(run.state_folder.last_seen())
    if summary.unreachable:
        raise PartlyLoaded(summary.error or "", summary)
    return summary
