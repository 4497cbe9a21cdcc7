"""HTTP requests that are retried after a transient error, and that fail with a one-sentence message."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeVar

from gbsflow.errors import FetchError, GbsflowError, HttpStatusError
from gbsflow.fetch.agent import user_agent
from gbsflow.fetch.retries import (
    DEFAULT_POLICY,
    TRANSIENT_STATUSES,
    RetryPolicy,
    TransientError,
    call_with_retries,
    requested_wait,
)
from gbsflow.fetch.urls import redact

if TYPE_CHECKING:
    import httpx

TIMEOUT = 60.0

T = TypeVar("T")


def get(
    url: str,
    params: Mapping[str, str] | None = None,
    *,
    headers: Mapping[str, str] | None = None,
    timeout: float = TIMEOUT,
) -> httpx.Response:
    """A successful answer, read whole. `params` are added to those in the URL."""

    def whole(response: httpx.Response) -> httpx.Response:
        response.read()
        return response

    return receive(url, whole, params=params, headers=headers, timeout=timeout)


def receive(
    url: str,
    consume: Callable[[httpx.Response], T],
    *,
    params: Mapping[str, str] | None = None,
    headers: Mapping[str, str] | None = None,
    timeout: float = TIMEOUT,
    policy: RetryPolicy = DEFAULT_POLICY,
    is_answer: Callable[[httpx.Response], bool] | None = None,
) -> T:
    """Give a streamed answer to `consume`, which is called afresh if the answer breaks off.

    An answer with an error status is consumed only if `is_answer` says that it belongs to the protocol.
    """
    # It costs a fifth of a second to import, which a run on local files need not pay.
    import httpx

    shown = redact(url)
    logging.getLogger("httpx").addFilter(_hide_secrets)

    def attempt() -> T:
        try:
            target = httpx.URL(url).copy_merge_params(params) if params else httpx.URL(url)
            named = {"User-Agent": user_agent(target.host), **(headers or {})}
            sent = [(name.encode(), _encode_header(value)) for name, value in named.items()]
            with httpx.stream("GET", target, headers=sent, timeout=timeout, follow_redirects=True) as answer:
                if not (answer.is_error and is_answer and is_answer(answer)):
                    _check_status(answer, shown)
                return consume(answer)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError):
            raise GbsflowError(f"{shown} is not a valid web address, or redirects to none.") from None
        except httpx.TooManyRedirects:
            raise FetchError(f"{shown} could not be fetched: it redirects without end.") from None
        except httpx.TimeoutException:
            raise TransientError(f"the server was silent for {timeout:g} seconds") from None
        except (httpx.ConnectError, httpx.ProxyError) as error:
            raise TransientError(f"the server cannot be reached ({error})") from None
        except httpx.RequestError:
            raise TransientError("the answer broke off before its end") from None

    try:
        return call_with_retries(attempt, shown, policy)
    except TransientError as failure:
        tried = f" in {failure.attempts} attempts" if failure.attempts > 1 else ""
        if failure.wait:
            raise FetchError(
                f"{shown} could not be fetched{tried}: {failure}, and asks for a wait of "
                f"{failure.wait:.0f} seconds; try again then.",
                retry_after=failure.wait,
            ) from None
        raise FetchError(
            f"{shown} could not be fetched{tried}: {failure}; check the address and your "
            "connection, or try later."
        ) from None


def _encode_header(value: str) -> bytes:
    """Encode a header as Latin-1, in which each character stands for the byte that a server sent."""
    try:
        return value.encode("latin-1")
    except UnicodeError:
        return value.encode(errors="replace")


def _check_status(response: httpx.Response, shown: str) -> None:
    if response.is_success or response.status_code == 304:
        return
    cause = f"the server answered {response.status_code} {response.reason_phrase}".rstrip()
    if response.status_code not in TRANSIENT_STATUSES:
        what = "your access to it" if response.status_code in (401, 403) else "the address"
        raise HttpStatusError(f"{shown} could not be fetched: {cause}; check {what}.", response.status_code)
    times = (response.headers.get(name, "") for name in ("Retry-After", "Date"))
    raise TransientError(cause, requested_wait(response.status_code, *times))


def _hide_secrets(record: logging.LogRecord) -> bool:
    """Redact the URLs in a log record, since httpx logs them with their passwords."""
    if isinstance(record.args, tuple):
        record.args = tuple(redact(str(part)) if "://" in str(part) else part for part in record.args)
    return True
