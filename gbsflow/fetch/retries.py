"""Retries a request after a transient error, for any HTTP client."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TypeVar

ATTEMPTS = 4
FIRST_WAIT = 0.5
LONGEST_WAIT = 300
RATE_LIMIT_WAIT = 60
"""The seconds to wait after a 429 that names no time. Wikimedia asks for a minute."""
TRANSIENT_STATUSES = {408, 425, 429, 500, 502, 503, 504}

log = logging.getLogger(__name__)
T = TypeVar("T")


class TransientError(Exception):
    """A failure that may be gone at the next attempt. `wait` is the seconds that the server asked for."""

    def __init__(self, cause: str, wait: float | None = None) -> None:
        super().__init__(cause)
        self.wait = wait
        self.attempts = 1


@dataclass(frozen=True)
class RetryPolicy:
    """How far one request goes along with a server that asks it to wait."""

    longest_wait: float = LONGEST_WAIT
    """The limit of one wait, in seconds. All the waits together may take three times as long."""
    pauses: int = 0
    """How many requests to wait are flow control, and do not count as failed attempts."""


DEFAULT_POLICY = RetryPolicy()


def sleep(seconds: float) -> None:
    """Wait for a server. Every such wait is made here, so that a test can replace it."""
    time.sleep(seconds)


def call_with_retries(attempt: Callable[[], T], shown: str, policy: RetryPolicy = DEFAULT_POLICY) -> T:
    """Call `attempt` again after each `TransientError`, waiting longer each time or as the server asks."""
    from tenacity import RetryCallState, Retrying, retry_if_exception_type

    pauses = 0

    def failure(state: RetryCallState) -> TransientError:
        error = state.outcome.exception() if state.outcome else None
        assert isinstance(error, TransientError)
        return error

    def count(state: RetryCallState) -> None:
        nonlocal pauses
        failure(state).attempts = state.attempt_number
        pauses = min(policy.pauses, pauses + (failure(state).wait is not None))

    def wait(state: RetryCallState) -> float:
        asked = failure(state).wait
        return FIRST_WAIT * 2.0 ** (state.attempt_number - pauses - 1) if asked is None else asked

    def is_exhausted(state: RetryCallState) -> bool:
        asked = failure(state).wait or 0
        too_long = asked > policy.longest_wait or (asked and state.idle_for + asked > 3 * policy.longest_wait)
        return bool(too_long) or state.attempt_number - pauses >= ATTEMPTS

    def announce(state: RetryCallState) -> None:
        # A long silence would look like a hang.
        level = logging.WARNING if state.upcoming_sleep >= 30 else logging.INFO
        log.log(level, "%s: %s; trying again in %g s", shown, failure(state), round(state.upcoming_sleep, 1))

    retrying = Retrying(
        retry=retry_if_exception_type(TransientError),
        after=count,
        stop=is_exhausted,
        wait=wait,
        sleep=sleep,
        before_sleep=announce,
        reraise=True,
    )
    return retrying(attempt)


def requested_wait(status: int, retry_after: str, date: str = "") -> float | None:
    """Return the seconds for which an answer asks the client to wait, given two of its headers.

    A time in `Retry-After` is measured from the answer's `Date`, since the local clock may differ.
    """
    if retry_after.strip().replace(".", "", 1).isdecimal():
        return float(retry_after)
    if until := _parse_time(retry_after):
        return max(0.0, (until - (_parse_time(date) or datetime.now(UTC))).total_seconds())
    return RATE_LIMIT_WAIT if status == 429 else None


def _parse_time(header: str) -> datetime | None:
    from email.utils import parsedate_to_datetime

    try:
        moment = parsedate_to_datetime(header)
    except (ValueError, TypeError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
