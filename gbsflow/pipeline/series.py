"""A source that comes day by day: dated files, folders, archives or URLs."""

import hashlib
import json
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from gbsflow.common.checksum import checksum
from gbsflow.errors import FetchError, GbsflowError, HttpStatusError
from gbsflow.fetch import http, is_url, is_web_url, redact
from gbsflow.fetch.agent import using_contact
from gbsflow.mapping.dataset import Dataset
from gbsflow.pipeline import templates
from gbsflow.pipeline.inputs import locations
from gbsflow.pipeline.run import Dated, Request
from gbsflow.settings import Settings
from gbsflow.source import Source
from gbsflow.stages.read.connectors import find_connector, read_options

SEARCHED_DAYS = 366
"""A server cannot be asked what it has, so the newest file is looked for this far back."""


class Series:
    def __init__(self, request: Request, dataset: Dataset, settings: Settings) -> None:
        self.request, self.dataset, self.settings = request, dataset, settings
        self.pieces = request.in_pieces(dataset)
        given = locations(request, dataset)
        if not request.paths and not any(map(templates.is_template, given)):
            given = [_beside(location, dataset) for location in given]
        self.shown = ", ".join(map(redact, given))
        patterns = list(filter(templates.is_template, given))
        self.remote = list(filter(is_web_url, patterns))
        self.local = {
            pattern: templates.on_disk(pattern) for pattern in patterns if pattern not in self.remote
        }
        self.undated = [location for location in given if location not in patterns]
        """The locations that are read along with every day."""
        if not patterns:
            listed, self.undated = _by_name(given)
            self.local = {self.shown: listed} if listed else {}

    def __bool__(self) -> bool:
        return bool(self.remote or self.local)

    def days(self, first: date, last: date) -> list[date]:
        """List the days for which the source may have a file, oldest first."""
        days = {day for found in self.local.values() for day in found}
        days.update(*(templates.days_between(template, first, last) for template in self.remote))
        return sorted(day for day in days if first <= day <= last)

    def digest(self, day: date) -> str:
        """Digest a day's source: local files by content, so that a fixed one reloads; URLs by name."""
        paths = [path for found in self.local.values() for path in found.get(day, [])]
        parts = [is_url(path) and redact(path) for path in (*paths, *self.remote)]
        parts += [checksum(Path(file)) for path in paths for file in templates.files_of(path)]
        return short_digest(parts, self.request.options)

    def on(self, day: date) -> Request | None:
        """The run that loads a day, or None if the day is missing."""
        found = {pattern: days.get(day, []) for pattern, days in self.local.items()}
        for template in self.remote:
            url = templates.filled(template, day)
            found[template] = [url] if self._is_served(url) else []
        paths = [path for some in found.values() for path in some]
        if not paths:
            return None
        if not self.pieces and (lacking := [pattern for pattern, some in found.items() if not some]):
            raise GbsflowError(f"The snapshot of {day} lacks {redact(templates.filled(lacking[0], day))}.")
        dated = Dated(day=day, digest=self.digest(day))
        return self.request.model_copy(update={"paths": [*paths, *self.undated], "dated": dated})

    def newest(self) -> Request:
        # It is already tomorrow somewhere.
        last = date.today() + timedelta(1)
        span = (last - timedelta(SEARCHED_DAYS), last) if self.remote else (date.min, date.max)
        for day in reversed(self.days(*span)):
            if request := self.on(day):
                return request
        if self.remote:
            raise GbsflowError(
                f"{self.shown} has no file of the last {SEARCHED_DAYS} days. Check the address, or load "
                "older days with gbsflow backfill."
            )
        raise GbsflowError(f"No file matches {self.shown}.")

    def _is_served(self, url: str) -> bool:
        try:
            with using_contact(self.settings.contact):
                if not (url.endswith("/") and self._fetch_folder(url)):
                    http.receive(url.partition("#")[0], lambda answer: None)
        except FetchError as error:
            # The day's run would ask again at once, which the server has forbidden.
            if error.retry_after:
                raise
            # Any other failure is for the day's run to retry, and to record.
            return not (isinstance(error, HttpStatusError) and error.status in (404, 410))
        return True

    def _fetch_folder(self, url: str) -> bool:
        """Servers seldom list a folder, but a connector may know what is in it. Its downloads are cached."""
        name = self.dataset.mapping.source.connector
        connector = find_connector(self.dataset, name) if name else None
        if not (connector and connector.fetch and connector.can_fetch(url)):
            return False
        options = read_options(self.dataset, connector, self.request.options)
        with TemporaryDirectory() as scratch:
            source = Source(
                [url],
                [],
                options,
                self.dataset.path.parent,
                Path(scratch),
                Path(scratch),
                settings=self.settings,
            )
            return connector.fetch(source, url) is not None


def short_digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=str, sort_keys=True).encode()).hexdigest()[:12]


def _beside(location: str, dataset: Dataset) -> str:
    """Turn a mapping's dated path into a template, unless the date is in the name of the mapping's folder."""
    days = templates.dates_in(location)
    is_folders = days and not is_url(location) and days[-1].isoformat() in str(dataset.path.parent)
    return location if is_folders else templates.as_template(location)


def _by_name(given: list[str]) -> tuple[dict[date, list[str]], list[str]]:
    """Group the dated locations, and the dated entries of folders, by day. Also return the undated ones."""
    listed, undated = defaultdict(list), []
    for location in given:
        path = Path(location)
        entries = [location]
        if not is_url(location) and not templates.dates_in(path.name) and path.is_dir():
            entries = [
                str(entry) for entry in sorted(path.iterdir()) if not entry.name.startswith((".", "~$"))
            ]
        names = {entry: entry if is_url(entry) else Path(entry).name for entry in entries}
        dated = {entry: days[-1] for entry, name in names.items() if (days := templates.dates_in(name))}
        for entry, day in dated.items():
            listed[day].append(entry)
        undated += [] if dated else [location]
    return dict(listed), undated
