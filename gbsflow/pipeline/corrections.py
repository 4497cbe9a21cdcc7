"""Keeps the graph's copy of the corrections equal to the user's file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gbsflow.claims.durable import write_atomically
from gbsflow.claims.model import CORRECTIONS, State, replaced
from gbsflow.claims.recording import operation
from gbsflow.claims.summary import Summary
from gbsflow.common.text import read_unicode
from gbsflow.database.context import Context
from gbsflow.errors import GbsflowError, Refused
from gbsflow.reconcile.corrections.file import (
    append_corrections,
    digest_corrections,
    is_corrections,
    parse_corrections,
    read_copy,
    store_corrections,
)
from gbsflow.source import File

if TYPE_CHECKING:
    from gbsflow.database.write.transition import Writer


def read_file(context: Context) -> str | None:
    """Read the user's file. Return None if there is none, so that the graph's copy stays in force."""
    path, is_named = context.settings.corrections, context.settings.names_corrections
    if not path.is_file():
        if is_named:
            raise GbsflowError(
                f"The corrections file {path} does not exist. Correct GBSFLOW_CORRECTIONS, or unset it "
                "to use the graph's copy, or create the file."
            )
        return None
    head = path.read_bytes()[:1000].decode(errors="ignore").lstrip("\ufeff").replace("\0", "")
    return read_unicode(File(path, path.name)) if is_named or is_corrections(head) else None


def write_file(context: Context, text: str) -> None:
    # The byte-order mark tells Excel that the file is UTF-8. A file in ASCII needs none.
    write_atomically(context.settings.corrections, text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def find_changes(context: Context, state: State) -> tuple[str | None, list[str]]:
    """Return the text of the user's file if it should replace the graph's copy, and any warnings.

    A file that only lacks some of the copy's rows, and is not the file that they came from, is out of date.
    """
    text, stored, path = read_file(context), state.get(CORRECTIONS), context.settings.corrections
    if text is None:
        return None, []
    rows = parse_corrections(text, path.name)
    if stored is None:
        return (text if rows else None), []
    if digest_corrections(rows) == stored.content:
        return None, []
    copied = set(parse_corrections(read_copy(context.state_folder, stored), path.name).values())
    lacking = len(copied - set(rows.values()))
    if lacking and stored.path != str(path) and copied.issuperset(rows.values()):
        return None, [
            f"{path} lacks {lacking:,} of the corrections that the graph has from {stored.path}. "
            "They stay in force. Update the file, or withdraw them with `gbsflow correct apply`."
        ]
    return text, [f"{lacking:,} earlier corrections are no longer in {path.name}, and are withdrawn."] * bool(
        lacking
    )


def with_current_corrections(context: Context, state: State, summary: Summary) -> State:
    """For a check: return the state with the corrections that an ingest would apply first."""
    text, _ = find_changes(context, state)
    if text is None:
        return state
    with context.duckdb(context.state_folder.work(summary.run)) as db:
        version = store_corrections(db, context.state_folder, summary.run, text, context.settings.corrections)
    return replaced(state, CORRECTIONS, version)


@contextmanager
def correcting(context: Context) -> Iterator["Writer"]:
    """Record a run that changes the corrections, and hold the write lock for it."""
    from gbsflow.database.write.transition import writing

    with (
        operation(context.state_folder, CORRECTIONS, "correct") as summary,
        writing(context, summary) as writer,
    ):
        yield writer


def apply_text(writer: "Writer", text: str) -> None:
    """Make a text the graph's corrections."""
    context, summary, current = writer.context, writer.summary, writer.state.get(CORRECTIONS)
    with context.duckdb(context.state_folder.work(summary.run)) as db:
        version = store_corrections(db, context.state_folder, summary.run, text, context.settings.corrections)
    is_unchanged = current and version and current.content == version.content
    writer.replace(CORRECTIONS, current if is_unchanged else version, verify=True)


def save_and_apply(writer: "Writer", text: str) -> None:
    """Write the user's file and apply it. If the corrections are refused, the file is put back."""
    path = writer.context.settings.corrections
    before = path.read_bytes() if path.exists() else None
    write_file(writer.context, text)
    try:
        apply_text(writer, text)
    except Refused:
        if before is None:
            path.unlink()
        else:
            write_atomically(path, before)
        raise


def follow_undo(context: Context, before: State, after: State, summary: Summary) -> None:
    """Take an undone correction out of the user's file too, or the next run would apply it again."""
    if (text := read_file(context)) is None:
        return
    path = context.settings.corrections
    in_force = parse_corrections(read_copy(context.state_folder, before.get(CORRECTIONS)), path.name)
    if parse_corrections(text, path.name) == in_force:
        write_file(
            context, read_copy(context.state_folder, after.get(CORRECTIONS)) or append_corrections("", [])
        )
    else:
        summary.warnings.append(
            f"{path} has been edited, so it is left as it is. The next ingest applies it."
        )
