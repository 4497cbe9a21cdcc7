"""A harvest cut into windows of the calendar, so that two backfills over the same months ask the same."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from typing import Literal, TypeAlias

from gbsflow.fetch import is_url, redact
from gbsflow.mapping.dataset import Dataset
from gbsflow.pipeline.inputs import locations
from gbsflow.pipeline.run import Dated, Request
from gbsflow.pipeline.series import short_digest
from gbsflow.stages.read.connectors import find_connector

Window: TypeAlias = Literal["day", "week", "month", "year"]

_NAMES: dict[Window, str] = {"day": "%Y-%j", "week": "%G-%V", "month": "%Y-%m", "year": "%Y"}


def takes_windows(request: Request, dataset: Dataset) -> bool:
    """Whether the source is endpoints, and its connector has the options `from` and `until`."""
    name = dataset.mapping.source.connector
    options = find_connector(dataset, name).options if name else None
    known = {field.alias or key for key, field in options.model_fields.items()} if options else set()
    return {"from", "until"} <= known and all(map(is_url, locations(request, dataset)))


def windows(
    request: Request, dataset: Dataset, first: date, last: date, window: Window
) -> Iterator[tuple[Dated, Request]]:
    endpoints = [redact(location) for location in locations(request, dataset)]
    days = (first + timedelta(number) for number in range((last - first).days + 1))
    for _, group in groupby(days, lambda day: day.strftime(_NAMES[window])):
        within = list(group)
        options = request.options | {"from": within[0].isoformat(), "until": within[-1].isoformat()}
        # A window that is still open is never done.
        is_open = within[-1] >= datetime.now(UTC).date()
        digest = "" if is_open else short_digest(endpoints, dataset.mapping.source.model_extra, options)
        dated = Dated(day=within[0], digest=digest, window=True)
        yield dated, request.model_copy(update={"options": options, "dated": dated})
