"""The errors that users see: where, what was found, and what to do."""

from collections.abc import Iterable
from difflib import get_close_matches


class GbsflowError(Exception):
    """A refused or failed run. The message is complete, so the command line prints no traceback."""


class UsageError(GbsflowError):
    """A wrong call: an unknown dataset, run or option."""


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
