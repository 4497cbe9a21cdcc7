"""Asks an endpoint for the records that have changed since the last run, and saves its pages as files."""

from __future__ import annotations

import logging
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Self
from urllib.parse import parse_qsl, urlencode, urlsplit

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from gbsflow.connectors.remote.oai_pmh.client import Client
from gbsflow.connectors.remote.oai_pmh.responses import (
    HEAD_SIZE,
    Response,
    is_cut_short,
    is_response_start,
    read_response,
    repository_of,
    text_at,
)
from gbsflow.connectors.remote.oai_pmh.state import HARVEST_FILE, Bookmark, Harvest, State
from gbsflow.errors import FetchError, GbsflowError, HttpStatusError, UsageError, suggest
from gbsflow.fetch import redact
from gbsflow.source import File, Source

log = logging.getLogger(__name__)

_ATTEMPTS = 3
_DAY = len("YYYY-MM-DD")
_DATA_FILE = re.compile(r"\.(xml|json|json-?ld|zip|imscc|gz|tgz|tar|mrc|marc|iso|rdf|ttl|nt|html?)$", re.I)
_OPTIONS_IN_URL = {"from": "from", "until": "until", "set": "set", "metadataPrefix": "metadata_prefix"}


class HarvestOptions(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, populate_by_name=True, use_attribute_docstrings=True
    )

    from_: str | None = Field(None, alias="from")
    """The first day or time of a window. Without a window, a harvest goes on where the last one ended."""
    until: str | None = None
    """The last day or time of a window."""
    metadata_prefix: str | None = None
    """The format to ask for. By default, the best that the repository offers."""
    set: str | None = None
    full: bool = False
    """Harvest the whole list again, and delete the records that it lacks."""
    max_wait: float = Field(3600, ge=0, le=86400)
    """The longest wait, in seconds, that the repository may ask for without failing the run."""

    @field_validator("from_", "until", mode="before")
    @classmethod
    def _as_utc(cls, given: object) -> str | None:
        if given is None:
            return None
        if (stamp := _parse_datestamp(str(given))) is None:
            raise ValueError(f'"{given}" is not a day or time such as 2024-03-01 or 2024-03-01T12:00:00Z')
        return stamp

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.from_ and self.until and self.from_[: len(self.until)] > self.until:
            raise ValueError(f"from ({self.from_}) is later than until ({self.until})")
        return self


@dataclass(frozen=True)
class _Listing:
    """The saved pages of one ListRecords request. `damaged` and `short` mean that records may be missing."""

    files: list[File]
    began: str | None
    """When the list began, by the repository's clock, since the local clock may differ."""
    damaged: bool
    short: bool


def harvest(source: Source, url: str, prefixes: Sequence[str]) -> list[File] | None:
    """Harvest an endpoint and return its saved pages. Return None if `url` is a file.

    `prefixes` are the formats that the dataset reads, best first.
    """
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query, keep_blank_values=True))
    verb = query.pop("verb", None)
    if "resumptionToken" in query or verb not in {None, "Identify", "ListRecords"}:
        return None
    if verb is None and _DATA_FILE.search(parts.path):
        return None
    in_url = {
        option: query.pop(argument) for argument, option in _OPTIONS_IN_URL.items() if argument in query
    }
    base = parts._replace(query=urlencode(query), fragment="").geturl()
    client = Client(base, source.options.max_wait)
    repository = repository_of(base)
    mark = State.load(source.recalled).bookmarks.get(repository)
    if (identity := client.identify()) is None:
        if mark:
            # Read as a file, a maintenance page would withdraw all the repository's records.
            raise FetchError(
                f"{client.name} was harvested before, and now does not answer the OAI-PMH request Identify. "
                "Try later, or check the address."
            )
        return None
    options = _merge_options(source.options, in_url, url)
    prefix = options.metadata_prefix or _choose_format(client, prefixes)
    window = bool(options.from_ or options.until)
    since = None
    if mark and (mark.metadata_prefix, mark.set) == (prefix, options.set) and not (window or options.full):
        if text_at(identity, "*/{*}deletedRecord") == "no":
            log.info("%s keeps no track of deletions, so it is harvested whole", redact(base))
        else:
            since = mark.since
    seconds = "hh" in text_at(identity, "*/{*}granularity")
    arguments = {
        "verb": "ListRecords",
        "metadataPrefix": prefix,
        "set": options.set,
        "from": _fit_granularity(options.from_ or since, seconds, "T00:00:00Z"),
        "until": _fit_granularity(options.until, seconds, "T23:59:59Z"),
    }
    folder = Path(tempfile.mkdtemp(prefix="oai-pmh-", dir=source.scratch))
    listing = _list_records(client, {name: value for name, value in arguments.items() if value}, folder)
    # After an incomplete list the bookmark stays where it was, so that the next run asks again.
    complete = not (window or listing.damaged or listing.short)
    bookmark = None
    if complete and listing.began:
        bookmark = Bookmark(metadata_prefix=prefix, set=options.set, since=listing.began)
    done = Harvest(repository=repository, whole=complete and since is None, window=window, bookmark=bookmark)
    (folder / HARVEST_FILE).write_text(done.model_dump_json(), encoding="utf-8")
    return listing.files


def _merge_options(given: HarvestOptions, in_url: Mapping[str, str], url: str) -> HarvestOptions:
    own = given.model_dump(include=set(HarvestOptions.model_fields), by_alias=True, exclude_none=True)
    try:
        return HarvestOptions.model_validate({**{k: v for k, v in in_url.items() if v}, **own})
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise UsageError(f"{redact(url)}: {cause}.") from None


def _parse_datestamp(text: str) -> str | None:
    try:
        if len(text) <= _DAY:
            return date.fromisoformat(text).isoformat()
        time = datetime.fromisoformat(text)
        time = time.astimezone(UTC) if time.tzinfo else time
    except (ValueError, OverflowError):
        return None
    return time.replace(tzinfo=None).isoformat(timespec="seconds") + "Z"


def _fit_granularity(stamp: str | None, seconds: bool, time_of_day: str) -> str | None:
    """Write a datestamp as a day or to the second, whichever the repository uses.

    A repository refuses times finer than its own, and a `from` and `until` that differ in form.
    """
    if stamp is None or not seconds:
        return stamp and stamp[:_DAY]
    return stamp if len(stamp) > _DAY else stamp + time_of_day


def _choose_format(client: Client, prefixes: Sequence[str]) -> str:
    try:
        offered = client.list_formats()
    except HttpStatusError:
        # Only a refusal says that the verb is missing. After an outage, a guess could change the format.
        offered = []
    if not offered:
        # The protocol obliges every repository to offer Dublin Core.
        return "oai_dc" if "oai_dc" in prefixes else prefixes[0]
    for wanted in prefixes:
        for prefix in offered:
            if prefix.lower() == wanted.lower():
                return prefix
    raise GbsflowError(
        f"{client.name} offers the formats {', '.join(offered)}, and this dataset asks for "
        f"{', '.join(prefixes)}. If one of them is the same under another name, give it as the option "
        "metadata_prefix."
    )


def _list_records(client: Client, arguments: Mapping[str, str], folder: Path) -> _Listing:
    """Save every page of a list, and start again if a resumption token expires."""
    for _ in range(_ATTEMPTS):
        if listing := _follow_tokens(client, arguments, folder):
            return listing
        # A list is in no particular order, so there is no date from which to go on.
        log.info("%s: the resumption token has expired; starting the list again", client.name)
    raise FetchError(
        f"{client.name} refused its own resumption token (badResumptionToken) in {_ATTEMPTS} attempts. "
        "Try later, or harvest shorter windows with the options from and until."
    )


def _follow_tokens(client: Client, arguments: Mapping[str, str], folder: Path) -> _Listing | None:
    """Save each page of a list by following its resumption tokens. Return None if a token has expired."""
    name = f"{client.name}{'&' if '?' in client.name else '?'}{urlencode(arguments, safe=':')}"
    files: list[File] = []
    tokens: set[str] = set()
    began, damaged, count, estimate = None, False, 0, 0
    while True:
        number = len(files) + 1
        files.append(File(folder / f"{number}.xml", f"{name} (page {number})", remembered=True))
        page = _fetch_page(client, arguments, files[-1])
        if "badResumptionToken" in page.errors and tokens:
            return None
        if page.fault:
            remedy = _suggest_remedy(client, page, arguments)
            raise GbsflowError(f"{files[-1].name}: the repository answered {page.fault}. {remedy}")
        began = began if tokens else _parse_datestamp(page.answered)
        damaged |= bool(page.rejected)
        count += len(page.versions) + len(page.rejected)
        estimate = page.list_size or estimate
        log.info("%s: page %d, %d records so far", client.name, number, count)
        if not page.token:
            break
        if page.token in tokens:
            raise FetchError(f"{files[-1].name} repeats a resumption token, so the list would never end.")
        tokens.add(page.token)
        arguments = {"verb": "ListRecords", "resumptionToken": page.token}
    if short := is_cut_short(page, count, estimate, resumed=bool(tokens)):
        log.warning("%s ended early, after %d records, so only marked deletions are applied", name, count)
    return _Listing(files, began, damaged, short)


def _fetch_page(client: Client, arguments: Mapping[str, str], file: File) -> Response:
    """Save and parse one page. Retry, since proxies may send a web page or half a response as status 200."""
    for _ in range(_ATTEMPTS):
        body = client.ask(arguments)
        file.path.write_bytes(body)
        if is_response_start(body[:HEAD_SIZE]):
            page = read_response(file)
            if not page.cut and (page.verb == "ListRecords" or page.errors):
                return page
    raise FetchError(f"{file.name} was cut off, or no list of records, in {_ATTEMPTS} attempts. Try later.")


def _suggest_remedy(client: Client, page: Response, arguments: Mapping[str, str]) -> str:
    if "cannotDisseminateFormat" in page.errors:
        guess = suggest(arguments.get("metadataPrefix", ""), client.list_formats())
        return f"Change the option metadata_prefix. {guess}"
    return "Check the options set, from and until."
