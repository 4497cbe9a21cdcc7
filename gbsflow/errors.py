"""The errors that users see: where, what was found, and what to do."""

import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class GbsflowError(Exception):
    """A refused or failed run. The message is complete, so the command line prints no traceback."""


class UsageError(GbsflowError):
    """A wrong call: an unknown dataset, run or option."""


class NeedsOption(GbsflowError):
    """A source cannot be read until an option of its connector, which the message names, is set right."""


class FetchError(GbsflowError):
    """A source could not be reached, or arrived incomplete. Trying again later may help."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The sentence that follows "no such name": the likely slip, or else the valid names."""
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
            raise GbsflowError(
                f"A file could not be read or written: {str(error).splitlines()[0]}"
            ) from error
        if kind == "OutOfMemoryException":
            raise GbsflowError(
                "The run needs more memory. Set GBSFLOW_MEMORY, for instance to 4GB."
            ) from error
        raise
