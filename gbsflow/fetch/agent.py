"""The User-Agent header, which tells a server's operator what is calling and whom to write to."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from urllib.parse import quote

from gbsflow.settings import Settings

_WIKIMEDIA = (".wikidata.org", ".wikimedia.org", ".wikipedia.org", ".wikisource.org", ".wiktionary.org")
_contact = ContextVar[str | None]("contact", default=None)

log = logging.getLogger(__name__)


@contextmanager
def using_contact(contact: str) -> Iterator[None]:
    """Name this contact in the block's requests, including those that a user's connector makes."""
    token = _contact.set(contact)
    try:
        yield
    finally:
        _contact.reset(token)


def user_agent(host: str, contact: str | None = None) -> str:
    """Build the header. The default contact is that of `using_contact`, or else GBSFLOW_CONTACT."""
    from importlib.metadata import version

    contact = contact or _contact.get()
    if contact is None:
        contact = Settings.from_environment().contact
    product = f"gbsflow/{version('gbsflow')}"
    if contact:
        return f"{product} ({quote(contact, safe='@:/+ ?=&#%,;<>')})"
    if f".{host}".endswith(_WIKIMEDIA):
        _warn_once(host)
    return product


@cache
def _warn_once(host: str) -> None:
    log.warning("%s may refuse a client that names no contact. Set GBSFLOW_CONTACT to your address.", host)
