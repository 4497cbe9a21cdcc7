"""Retries a request after a transient error, for any HTTP client."""

import logging
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TypeVar

ATTEMPTS = 4
FIRST_WAIT = 0.5
LONGEST_WAIT = 300
TRANSIENT_STATUSES = {408, 425, 429, 500, 502, 503, 504}

log = logging.getLogger(__name__)
T = TypeVar("T")


class TransientError(Exception):
    """A failure that may be gone at the next attempt."""

    def __init__(self, cause: str, wait: float | None = None) -> None:
        super().__init__(cause)
        self.wait = wait


def call_with_retries(attempt: Callable[[], T], shown: str) -> T:
    """Call `attempt` again after each `TransientError`, waiting longer each time or as the server asks."""
    from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

    def failure(state: RetryCallState) -> BaseException | None:
        return state.outcome.exception() if state.outcome else None

    def wait(state: RetryCallState) -> float:
        if isinstance(last := failure(state), TransientError) and last.wait is not None:
            return last.wait
        return FIRST_WAIT * 2.0 ** (state.attempt_number - 1)

    def announce(state: RetryCallState) -> None:
        log.info("%s: %s; trying again in %g s", shown, failure(state), state.upcoming_sleep)

    retrying = Retrying(
        retry=retry_if_exception_type(TransientError),
        stop=stop_after_attempt(ATTEMPTS),
        wait=wait,
        before_sleep=announce,
        reraise=True,
    )
    return retrying(attempt)


def retry_after(header: str) -> float | None:
    """The seconds for which a `Retry-After` header asks, as a number or as a time."""
    from email.utils import parsedate_to_datetime

    try:
        if header.strip().isdecimal():
            return float(header)
        return max(0.0, (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds())
    except (ValueError, TypeError):
        return None
