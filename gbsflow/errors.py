"""Every exception that gbsflow raises to its caller. Each message says where, what was found and what to do.

GbsflowError            any failure of a call
    UsageError          the call itself is wrong
    SchemaError         a GBS schema cannot be used
    NeedsOption         a source cannot be read until an option is set
    FetchError          a source could not be reached, or arrived incomplete
        HttpStatusError the server refused the request for good
        PartlyLoaded    some URLs could not be fetched, and the other sources were loaded
    DamagedArchive      an archive cannot be unpacked
    Refused             a run stopped before it wrote anything
    Unimportable        Neo4j's offline importer cannot take the data
    Stopped             a backfill failed on one of its days
DateError               a ValueError: a text is not a date
"""

from __future__ import annotations

import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gbsflow.claims.summary import Summary
    from gbsflow.pipeline.backfilling import Backfill


class GbsflowError(Exception):
    """A call failed. The message is complete, so it can be shown to a person with no traceback.

    Example:
        >>> try:
        ...     gbsflow.ingest("letters.yaml")
        ... except gbsflow.GbsflowError as error:
        ...     print(error)
    """


class UsageError(GbsflowError):
    """The call is wrong: it names an unknown dataset, run or option. The command line exits with 2.

    Example:
        >>> gbsflow.undo("no-such-run")  # raises UsageError
    """


class SchemaError(GbsflowError):
    """A GBS schema cannot be used. The message lists each fault with its file and line.

    Example:
        >>> gbsflow.owl("broken.gbs")  # raises SchemaError
    """


class NeedsOption(GbsflowError):
    """A source cannot be read until an option of its connector is set. The message names the option.

    Example:
        >>> try:
        ...     gbsflow.ingest("letters.yaml")
        ... except gbsflow.NeedsOption:
        ...     gbsflow.ingest("letters.yaml", options={"encoding": "cp1250"})
    """


class FetchError(GbsflowError):
    """A source could not be reached, or arrived incomplete. Trying again later may help.

    Attributes:
        retry_after: The seconds for which the server asked not to be called, or None if it did not ask.

    Example:
        >>> gbsflow.ingest("letters.yaml", "http://localhost:1/letters.csv")  # raises FetchError
    """

    def __init__(self, *args: object, retry_after: float | None = None) -> None:
        super().__init__(*args)
        self.retry_after = retry_after


class HttpStatusError(FetchError):
    """A server answered with a status, such as 404, that another attempt would not change.

    Attributes:
        status: The HTTP status code.

    Example:
        >>> try:
        ...     gbsflow.ingest("letters.yaml", "https://example.org/letters.csv")
        ... except gbsflow.HttpStatusError as error:
        ...     print(error.status)
    """

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message, status)
        self.status = status

    def __str__(self) -> str:
        return str(self.args[0])


class PartlyLoaded(FetchError):
    """Some URLs could not be fetched. The run loaded its other sources, and can be undone like any other.

    Attributes:
        summary: The run's `Summary`, with the status "failed" and those URLs in `unreachable`.

    Example:
        >>> try:
        ...     gbsflow.ingest("letters.yaml", "north.csv", "http://localhost:1/south.csv")
        ... except gbsflow.PartlyLoaded as failure:
        ...     print(failure.summary.unreachable)
    """

    def __init__(self, message: str, summary: Summary) -> None:
        super().__init__(message, summary)
        self.summary = summary

    def __str__(self) -> str:
        return str(self.args[0])


class DamagedArchive(GbsflowError):
    """An archive is cut short, altered, or no archive at all.

    Example:
        >>> gbsflow.ingest("letters.yaml", "half-copied.zip")  # raises DamagedArchive
    """


class Refused(GbsflowError):
    """A run stopped before it wrote anything. Trying again with the same input will not help.

    Attributes:
        summary: The run's `Summary`, with its violations and the path of its rejected rows.

    Example:
        >>> try:
        ...     gbsflow.ingest("letters.yaml")
        ... except gbsflow.Refused as refusal:
        ...     print(refusal.summary.violations)
    """

    def __init__(self, message: str, summary: Summary) -> None:
        super().__init__(message, summary)
        self.summary = summary

    def __str__(self) -> str:
        return str(self.args[0])


class Unimportable(GbsflowError):
    """The file format of Neo4j's offline importer cannot hold the data. `ingest` can still load it.

    Example:
        >>> gbsflow.check("odd-names.yaml", import_files=Path("import"))  # raises Unimportable
    """


class Stopped(GbsflowError):
    """A backfill failed on one day. The days before it are loaded.

    Attributes:
        result: The backfill so far, with its `runs`, the day that `failed` and the `error`.
        account: Another name for `result`.

    Example:
        >>> try:
        ...     gbsflow.backfill("letters.yaml", "exports/{date}.csv")
        ... except gbsflow.Stopped as stop:
        ...     print(stop.result.failed)
    """

    def __init__(self, result: Backfill) -> None:
        super().__init__(result)
        self.result = self.account = result

    def __str__(self) -> str:
        return (
            f"{self.result.error}\nThe backfill of {self.result.dataset} stopped at {self.result.failed}. "
            "Run it again to resume there."
        )


class DateError(ValueError):
    """A text cannot be read as a date. The message is a sentence that quotes the text.

    Example:
        >>> gbsflow.read_date("31 February 1894")  # raises DateError
    """


def suggest(name: str, known: Iterable[str]) -> str:
    """The sentence that follows "no such name": the name that was probably meant, or else the valid names."""
    by_folded = {"".join(option.casefold().split()): option for option in sorted(known)}
    if close := get_close_matches("".join(name.casefold().split()), by_folded, n=1, cutoff=0.7):
        return f'Did you mean "{by_folded[close[0]]}"?'
    options = list(by_folded.values())
    if not options:
        return "There are none."
    more = f" and {len(options) - 12} more" if len(options) > 12 else ""
    return f"Choose from {', '.join(options[:12])}{more}."


@contextmanager
def disk_errors() -> Iterator[None]:
    """Python, Arrow and DuckDB each have their own way to say that a file could not be written."""
    try:
        yield
    except GbsflowError:
        raise
    except Exception as error:
        kind = type(error).__name__
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or "No space left" in str(error):
            raise GbsflowError(
                "The disk is full. Free some space, or point GBSFLOW_HOME at a larger disk, and run the "
                "command again: it finishes whatever was begun."
            ) from error
        if isinstance(error, OSError) or kind == "IOException":
            cause = str(error).partition("\n")[0] or kind
            raise GbsflowError(f"A file could not be read or written: {cause}") from error
        if kind == "OutOfMemoryException":
            raise GbsflowError(
                "The run needs more memory. Set GBSFLOW_MEMORY, for instance to 4GB."
            ) from error
        raise
