"""Putting a dataset back as it was, or taking it out."""

from pathlib import Path

from gbsflow.claims.model import CORRECTIONS, ClaimsVersion, sources
from gbsflow.claims.recording import operation
from gbsflow.claims.state_folder import KEPT_CHANGES, StateFolder
from gbsflow.claims.summary import Summary
from gbsflow.database.context import Context
from gbsflow.database.write.transition import writing
from gbsflow.errors import GbsflowError, Refused, UsageError, suggest
from gbsflow.mapping.dataset import built_in, find_mapping
from gbsflow.mapping.yaml_file import read_mapping
from gbsflow.pipeline.corrections import follow_undo
from gbsflow.pipeline.stages import graph_state


def undo(context: Context, run: str) -> Summary:
    """Give a run's dataset the claims that it had before. "last" is the latest load or removal."""
    state_folder = context.state_folder
    undone = _latest_change(state_folder) if run == "last" else state_folder.run(run)
    if undone.before == undone.after:
        raise GbsflowError(f"Run {undone.run} changed nothing, so there is nothing to undo.")
    with operation(state_folder, undone.dataset, "undo") as summary, writing(context, summary) as writer:
        current = writer.state.get(undone.dataset)
        if _has_claims_of(state_folder, current, undone.before):
            writer.replace(undone.dataset, current)
            return summary
        if not _has_claims_of(state_folder, current, undone.after):
            since = f"by run {current.run}" if current else "by its removal"
            raise Refused(
                f"{undone.dataset} was changed after run {undone.run}, {since}. Undo that first.", summary
            )
        earlier = state_folder.fetch_version(undone.before) if undone.before else None
        if undone.before and not earlier:
            raise Refused(
                f"What {undone.dataset} held before run {undone.run} is damaged, or no longer in the state "
                f"folder, which keeps the last {KEPT_CHANGES} changes of a dataset. The graph backs up only "
                "the current claims. Ingest the older source instead.",
                summary,
            )
        before = writer.state
        writer.replace(undone.dataset, earlier)
        if undone.dataset == CORRECTIONS:
            follow_undo(context, before, writer.state, summary)
    return summary


def remove(context: Context, dataset: str) -> Summary:
    """Take a dataset, given by its name or its mapping file, out of the graph. This can be undone."""
    state_folder = context.state_folder
    known = {
        *sources(graph_state(context)[0]),
        *built_in(),
        *(summary.dataset for summary in state_folder.runs()),
    }
    if dataset not in known and Path(dataset).is_file():
        dataset = read_mapping(find_mapping(dataset))[0].name
    elif dataset not in known:
        raise UsageError(f'There is no dataset "{dataset}". {suggest(dataset, known)}')
    with operation(state_folder, dataset, "remove") as summary, writing(context, summary) as writer:
        writer.replace(dataset, None)
    return summary


def _latest_change(state_folder: StateFolder) -> Summary:
    """Find the latest change that is not an undo, so that repeating an undo does not reverse it."""
    for summary in reversed(state_folder.runs()):
        if summary.action != "undo" and summary.before != summary.after:
            state_folder.require_summaries_after(summary)
            return summary
    state_folder.require_summaries_after(None)
    raise UsageError(f"No run in {state_folder.path} has changed the graph.")


def _has_claims_of(state_folder: StateFolder, current: ClaimsVersion | None, run: str | None) -> bool:
    """Whether the dataset has the claims of that run, perhaps from a later run that made the same claims."""
    if current is None or run is None:
        return current is None and run is None
    other = state_folder.fetch_version(run)
    return current.run == run or (other is not None and other.has_same_claims(current))
