"""Sends OAI-PMH requests to one endpoint, and tells the protocol's answers from HTTP failures."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from lxml import etree

from gbsflow.common.safe_xml import parse_xml_bytes
from gbsflow.connectors.remote.oai_pmh.responses import HEAD_SIZE, is_response_start
from gbsflow.errors import GbsflowError, HttpStatusError
from gbsflow.fetch import redact
from gbsflow.fetch.http import receive
from gbsflow.fetch.retries import TRANSIENT_STATUSES, RetryPolicy

if TYPE_CHECKING:
    import httpx

T = TypeVar("T")

_PAUSES = 50
_ERROR_CODE = re.compile(rb"""<(?:[\w.-]+:)?error\s[^<>]*?code\s*=\s*["'](\w+)""")


class Client:
    """An endpoint's address, with the rule for waiting when the endpoint asks for a pause."""

    def __init__(self, base: str, max_wait: float) -> None:
        self.name = redact(base)
        self._base = base
        self._policy = RetryPolicy(max_wait, _PAUSES)

    def ask(self, arguments: Mapping[str, str]) -> bytes:
        """Return the body of the answer, which may be one of the protocol's errors."""
        return self._receive(arguments, lambda answer: answer.read())

    def identify(self) -> etree._Element | None:
        """Return the answer to Identify, or None if the address is not an OAI-PMH endpoint."""
        try:
            body = self._receive({"verb": "Identify"}, _read_if_response)
        except HttpStatusError as refusal:
            # A file server may refuse the added parameter too, as with a signed URL.
            if self._is_endpoint():
                cause = str(refusal).removeprefix(f"{self.name} could not be fetched: ")
                message = f"{self.name} is an OAI-PMH endpoint, but refused the request Identify: {cause}"
                raise HttpStatusError(message, refusal.status) from None
            return None
        if not body:
            return None
        root = parse_xml_bytes(body, self.name)
        # A saved empty list is a file like any other.
        if (error := root.find("{*}error")) is not None and error.get("code") != "noRecordsMatch":
            raise GbsflowError(
                f"{self.name} answered the request Identify with the error {error.get('code')}. "
                "Check the address and its parameters."
            )
        return root if root.find("{*}Identify") is not None else None

    def list_formats(self) -> list[str]:
        root = parse_xml_bytes(self.ask({"verb": "ListMetadataFormats"}), self.name)
        return [(prefix.text or "").strip() for prefix in root.iter("{*}metadataPrefix")]

    def _is_endpoint(self) -> bool:
        """Whether the bare address answers with one of the protocol's errors, as an endpoint must."""
        with suppress(HttpStatusError):
            return bool(_ERROR_CODE.search(self._receive({}, _read_if_response)))
        return False

    def _receive(self, arguments: Mapping[str, str], consume: Callable[[httpx.Response], T]) -> T:
        return receive(
            self._base, consume, params=arguments, policy=self._policy, is_answer=_is_protocol_error
        )


def _read_if_response(answer: httpx.Response) -> bytes:
    """Read only an OAI-PMH response, since a file server ignores the request and may send a large file."""
    chunks = answer.iter_bytes(HEAD_SIZE)
    head = next(chunks, b"")
    return head + b"".join(chunks) if is_response_start(head) else b""


def _is_protocol_error(answer: httpx.Response) -> bool:
    """Whether an error status carries one of the protocol's errors. Invenio sends them all as 422."""
    if answer.status_code in {401, 403, 407} | (TRANSIENT_STATUSES - {500}):
        return False
    head = answer.read()[:HEAD_SIZE]
    found = _ERROR_CODE.search(head) if is_response_start(head) else None
    # A failing server is not believed when it says that the list is empty, since that deletes records.
    return found is not None and (answer.is_client_error or found[1] == b"badResumptionToken")
