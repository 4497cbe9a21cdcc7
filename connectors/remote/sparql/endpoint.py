"""Asks a SPARQL endpoint one query at a time, and accepts only a whole answer."""

import hashlib
import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPException, InvalidURL
from typing import Any
from urllib.error import HTTPError
from urllib.parse import parse_qsl, quote, unquote, urlsplit
from urllib.request import build_opener

from filelock import FileLock, Timeout
from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, PositiveInt

from gbsflow.connectors.remote.sparql.reasons import find_reason
from gbsflow.connectors.remote.sparql.redirects import QueryRedirects
from gbsflow.connectors.remote.sparql.results import Answer, parse_answer
from gbsflow.errors import FetchError, GbsflowError, UsageError
from gbsflow.fetch import redact, retries
from gbsflow.fetch.agent import user_agent
from gbsflow.fetch.retries import (
    LONGEST_WAIT,
    TRANSIENT_STATUSES,
    TransientError,
    call_with_retries,
    requested_wait,
)
from gbsflow.settings import Settings

_LONGEST_GET = 2000
_LONGEST_ERROR = 1 << 20
_OUT_OF_TIME = re.compile(r"time[d -]*out|out of time|execution time", re.IGNORECASE)
_REMEDIES = {
    400: "Correct the query.",
    401: "Put a user and a password in the URL.",
    403: "It may have barred this client for a while, so it is not asked again. Check the option `contact`.",
}

log = logging.getLogger(__name__)


class EndpointOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    contact: str | None = Field(None, description="An e-mail address or URL. By default, GBSFLOW_CONTACT.")
    page_size: PositiveInt = Field(10_000, description="The rows asked for at a time.")
    # A little over Wikidata's own limit, so that its report of a time-out arrives.
    timeout: PositiveInt = Field(70, description="The seconds of silence after which a request fails.")
    pause: NonNegativeFloat = Field(0.2, le=3600, description="The seconds between two requests.")
    max_age: NonNegativeFloat = Field(12, description="The hours for which a cached result is used.")
    refresh: bool = Field(False, description="Whether to ask again even if the result is cached.")


class SortLimitError(GbsflowError):
    """Virtuoso refused to sort beside a LIMIT and an OFFSET that reach past its limit, by default 10,000."""


def require_contact(host: str, contact: str | None) -> None:
    if not contact and f".{host}".endswith(".wikidata.org"):
        raise UsageError(
            "Wikidata asks its clients for a contact. Give your e-mail address with "
            "`--option contact=ADDRESS` or in GBSFLOW_CONTACT, or give the path of a saved result."
        )


class Endpoint:
    def __init__(self, url: str, options: EndpointOptions, settings: Settings) -> None:
        self.name = redact(url)
        self._options = options
        try:
            parts = urlsplit(url)
        except ValueError:
            raise GbsflowError(f"{self.name} is not a valid web address.") from None
        self._parts = parts
        self._server = parts.netloc.rpartition("@")[2]
        host, contact = parts.hostname or "", options.contact or settings.contact
        require_contact(host, contact)
        self._agent = user_agent(host, contact)
        hidden = {value for _, value in parse_qsl(parts.query)} - {
            value for _, value in parse_qsl(self.name.partition("?")[2])
        }
        self._secrets = [
            form for s in (unquote(parts.password or ""), *hidden) for form in (s, quote(s, safe=""))
        ]
        # On disk, because a wait that the server asks for also applies to later and concurrent runs.
        self._not_before = settings.cache / "sparql" / hashlib.sha256(self._server.encode()).hexdigest()[:16]

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Hold a file lock, so that only one of the user's runs queries this server at a time."""
        self._not_before.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self._not_before.with_suffix(".lock"))
        try:
            lock.acquire(blocking=False)
        except Timeout:
            log.info("%s: waiting for another run's queries", self.name)
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def ask(self, query: str) -> Answer:
        try:
            return call_with_retries(lambda: self._attempt(query), self.name)
        except TransientError as failure:
            if failure.wait:
                raise self._error_for_wait(failure.wait, f" ({failure})") from None
            remedy = (
                "Try later, or split the query into smaller ones."
                if _OUT_OF_TIME.search(str(failure))
                else "Check the address and the query, or try later."
            )
            raise FetchError(
                f"{self.name} gave no whole answer in {failure.attempts} attempts: {failure}. Nothing was "
                f"loaded. {remedy}"
            ) from None

    def _attempt(self, query: str) -> Answer:
        self._wait()
        try:
            with self._make_client(query).query().response as response:
                body, headers = response.read(), response.headers
        except HTTPError as error:
            with error:
                raise self._error_for_status(error) from None
        except (InvalidURL, ValueError):
            raise GbsflowError(f"{self.name} is not a valid web address, or redirects to none.") from None
        except (OSError, HTTPException) as error:
            raise TransientError(self._describe_interruption(error)) from None
        self._delay_next_request(self._options.pause)
        # Virtuoso answers a query that ran out of time with the rows that it has so far.
        if headers["X-SQL-State"] == "S1TAT":
            raise TransientError("the query ran out of time")
        try:
            return parse_answer(body)
        except ValueError as error:
            raise TransientError(f"the answer is {error}") from None

    def _make_client(self, query: str) -> Any:
        # It imports rdflib, which a run on saved results need not wait for.
        from SPARQLWrapper import JSON, POST, SELECT, SPARQLWrapper

        class Client(SPARQLWrapper):  # type: ignore[misc]
            def _query(self) -> tuple[Any, str]:
                opener = build_opener(QueryRedirects)
                return opener.open(self._createRequest(), timeout=self.timeout), self.returnFormat

        parts = self._parts
        address = parts._replace(netloc=self._server, query="", fragment="").geturl()
        client = Client(address, returnFormat=JSON, agent=self._agent)
        client.setOnlyConneg(True)
        client.setTimeout(self._options.timeout)
        # setQuery guesses the kind from any keyword in the text, and would send some queries as updates.
        client.queryString, client.queryType = query, SELECT
        for name, value in parse_qsl(parts.query):
            client.addParameter(name, value)
        if parts.username:
            client.setCredentials(unquote(parts.username), unquote(parts.password or ""))
        if len(quote(query)) > _LONGEST_GET:
            client.setMethod(POST)
        return client

    def _describe_interruption(self, error: Exception) -> str:
        reason = getattr(error, "reason", None)
        if isinstance(reason or error, TimeoutError):
            return f"the server was silent for {self._options.timeout} seconds"
        return f"the server cannot be reached ({reason})" if reason else "the answer broke off before its end"

    def _error_for_status(self, error: HTTPError) -> Exception:
        if error.code < 400 and "Location" in error.headers:
            return GbsflowError(
                f"{self.name} redirects without end, or to no web address. Check the address."
            )
        cause, reason = f"the server answered {error.code} {error.reason}".rstrip(), ""
        with suppress(OSError, HTTPException):
            reason = find_reason(error.read(_LONGEST_ERROR), self._secrets)
        if reason and reason not in cause:
            cause += f" ({reason})"
        if "SR353" in reason:
            return SortLimitError(
                f"{self.name} refused the query: {cause}. Remove its own ORDER BY and LIMIT."
            )
        if error.code in TRANSIENT_STATUSES:
            wait = requested_wait(
                error.code, *(str(error.headers.get(h, "")) for h in ("Retry-After", "Date"))
            )
            self._delay_next_request(wait or 0)
            return TransientError(cause, wait)
        remedy = _REMEDIES.get(error.code, "Check the address.")
        if error.code == 401 and self._parts.username:
            remedy = "Check the user and password. They do not follow a redirect to another server."
        return GbsflowError(f"{self.name} refused the query: {cause}. {remedy}")

    def _error_for_wait(self, seconds: float, cause: str = "") -> FetchError:
        message = f"{self.name} has asked not to be called for {seconds:.0f} seconds{cause}. Try again then."
        return FetchError(message, retry_after=seconds)

    def _delay_next_request(self, seconds: float) -> None:
        self._not_before.write_text(str(time.time() + seconds))

    def _wait(self) -> None:
        wait = 0.0
        with suppress(FileNotFoundError, ValueError):
            wait = float(self._not_before.read_text()) - time.time()
        if wait > max(LONGEST_WAIT, self._options.pause):
            raise self._error_for_wait(wait)
        if wait > self._options.pause:
            log.info("%s: waiting %.0f s, as it asks", self.name, wait)
        retries.sleep(max(wait, 0))
