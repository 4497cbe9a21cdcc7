"""Asks a SPARQL endpoint one query at a time, and accepts only a whole answer."""

import hashlib
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPException, InvalidURL
from importlib.metadata import version
from typing import Any
from urllib.error import HTTPError
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from filelock import FileLock, Timeout
from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, PositiveInt

from gbsflow.connectors.remote.sparql.results import Answer, parse_answer
from gbsflow.errors import FetchError, GbsflowError, UsageError
from gbsflow.fetch import redact
from gbsflow.fetch.retries import (
    ATTEMPTS,
    LONGEST_WAIT,
    TRANSIENT_STATUSES,
    TransientError,
    call_with_retries,
    retry_after,
)
from gbsflow.settings import Settings

_LONGEST_GET = 2000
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


def user_agent(host: str, contact: str | None) -> str:
    if not contact and f".{host}".endswith(".wikidata.org"):
        raise UsageError(
            "Wikidata asks its clients for a contact. Give your e-mail address with "
            "`--option contact=ADDRESS` or in GBSFLOW_CONTACT, or give the path of a saved result."
        )
    product = f"gbsflow/{version('gbsflow')}"
    return f"{product} ({quote(contact, safe='@:/+ ?=&#%,;<>')})" if contact else product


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
        self._agent = user_agent(parts.hostname or "", options.contact or settings.contact)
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
            raise FetchError(
                f"{self.name} gave no whole answer in {ATTEMPTS} attempts: {failure}. Nothing was "
                "loaded. Check the address, try later, or ask for less with the option `page_size`."
            ) from None

    def _attempt(self, query: str) -> Answer:
        from SPARQLWrapper.SPARQLExceptions import SPARQLWrapperException

        self._wait()
        try:
            with self._make_client(query).query().response as response:
                body, headers = response.read(), response.headers
        except HTTPError as error:
            with error:
                raise self._error_for_status(error, "") from None
        except SPARQLWrapperException as error:
            # SPARQLWrapper has read the body of these statuses, and left the rest on the context.
            cause = error.__context__
            assert isinstance(cause, HTTPError)
            with cause:
                raise self._error_for_status(cause, str(error).partition("Response:")[2]) from None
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
            def _createRequest(self) -> Any:
                # urllib would pass an ordinary header on to whatever host a redirect names.
                request = super()._createRequest()
                if credentials := request.headers.pop("Authorization", None):
                    request.add_unredirected_header("Authorization", credentials)
                return request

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

    def _error_for_status(self, error: HTTPError, body: str) -> Exception:
        cause = f"the server answered {error.code} {error.reason}".rstrip()
        if error.code in TRANSIENT_STATUSES:
            self._delay_next_request(retry_after(error.headers.get("Retry-After", "")) or 0)
            return TransientError(cause)
        if error.code == 400 and body.strip():
            cause += f" ({_find_error_line(body)})"
        remedy = _REMEDIES.get(error.code, "Check the address.")
        return GbsflowError(f"{self.name} refused the query: {cause}. {remedy}")

    def _delay_next_request(self, seconds: float) -> None:
        self._not_before.write_text(str(time.time() + seconds))

    def _wait(self) -> None:
        wait = 0.0
        with suppress(FileNotFoundError, ValueError):
            wait = float(self._not_before.read_text()) - time.time()
        if wait > max(LONGEST_WAIT, self._options.pause):
            raise FetchError(
                f"{self.name} has asked not to be called for {wait:.0f} seconds. Try again then."
            )
        if wait > self._options.pause:
            log.info("%s: waiting %.0f s, as it asks", self.name, wait)
        time.sleep(max(wait, 0))


def _find_error_line(body: str) -> str:
    """Return the line that states the error. Blazegraph puts it between the query and a Java trace."""
    lines = body.strip().removeprefix("b")[1:-1].split("\\n")
    return next((line for line in lines if "Exception" in line), lines[0])[:200]
