"""Finds the installed connector that declares a file's suffix or a URL's scheme.

Reading a declaration means importing the connector, which can be slow. So the built-in connectors are asked
first, one at a time, and those of other packages only if no built-in one answers.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from importlib.metadata import EntryPoint, entry_points
from pathlib import PurePath

from gbsflow.errors import GbsflowError
from gbsflow.fetch import SuffixFilter, redact, url_scheme
from gbsflow.source import Connector

log = logging.getLogger(__name__)

GROUP = "gbsflow.connectors"
"""The group of entry points under which packages register connectors."""

_BUILT_IN = "gbsflow.connectors."
_BUILT_IN_FORMATS = "gbsflow.connectors.formats."


class Registry:
    """The installed connectors, each imported when it is first needed."""

    def __init__(self) -> None:
        self._loaded: dict[str, Connector | None] = {}
        self._failures: dict[str, str] = {}

    def find_by_suffix(self, file_name: str) -> str | None:
        """Return the name of the connector that a file's suffix chooses, if there is one."""
        if claimants := self.find_claimants(file_name):
            return _only_one(list(claimants), f"the suffix of {file_name}")
        return None

    def find_claimants(self, file_name: str) -> dict[str, Connector]:
        """Return the built-in format that declares a file's suffix, or else all other connectors that do."""
        # A connector is often named after its suffix, as csv is. Asking it first spares the other imports.
        likely = PurePath(file_name).suffix.lower().removeprefix(".")
        formats = [entry for entry in self._entries if entry.value.startswith(_BUILT_IN_FORMATS)]
        return self._search(
            sorted(formats, key=lambda entry: entry.name != likely),
            lambda connector: connector.chosen_by_suffix and declared_files(connector).matches(file_name),
        )

    def find_by_scheme(self, url: str) -> str:
        """Return the name of the connector that fetches a URL, whose scheme is not http or https."""
        built_in = [entry for entry in self._entries if entry.value.startswith(_BUILT_IN)]
        scheme = f'the scheme "{url_scheme(url)}"'
        if claimants := self._search(built_in, lambda connector: connector.can_fetch(url)):
            return _only_one(list(claimants), scheme)
        raise GbsflowError(
            f"{redact(url)} cannot be fetched: no installed connector declares {scheme}. Install one, name "
            f"your own as `connector` under source, or use a path or an http(s) address.{self.failures()}"
        )

    def formats(self) -> dict[str, Connector]:
        """Import and return, by name, every connector that a suffix can choose."""
        built_in = [entry for entry in self._entries if entry.value.startswith(_BUILT_IN_FORMATS)]
        return {name: each for name, each in self._load([*built_in, *self._others]) if each.chosen_by_suffix}

    def failures(self) -> str:
        """Describe the connectors that could not be imported, as sentences to append to a message."""
        return "".join(
            f' The connector "{name}" cannot be loaded ({cause}).' for name, cause in self._failures.items()
        )

    @cached_property
    def _entries(self) -> list[EntryPoint]:
        return sorted(entry_points(group=GROUP), key=lambda entry: entry.name)

    @property
    def _others(self) -> list[EntryPoint]:
        return [entry for entry in self._entries if not entry.value.startswith(_BUILT_IN)]

    def _search(
        self, built_in: Sequence[EntryPoint], claims: Callable[[Connector], bool]
    ) -> dict[str, Connector]:
        for name, connector in self._load(built_in):
            if claims(connector):
                return {name: connector}
        return {name: connector for name, connector in self._load(self._others) if claims(connector)}

    def _load(self, entries: Sequence[EntryPoint]) -> Iterator[tuple[str, Connector]]:
        """Import each entry point. Bare functions declare nothing, so they are left out, as are failures."""
        for entry in entries:
            if entry.value not in self._loaded:
                try:
                    found = entry.load()
                except Exception as error:  # A broken package must not stop runs that do not need it.
                    log.debug('The connector "%s" cannot be loaded.', entry.name, exc_info=True)
                    self._failures[entry.name], found = str(error), None
                self._loaded[entry.value] = found if isinstance(found, Connector) else None
            if connector := self._loaded[entry.value]:
                yield entry.name, connector


class AnyFormat(SuffixFilter):
    """Takes the files whose suffix chooses some installed connector."""

    def __init__(self, registry: Registry) -> None:
        super().__init__()
        self._registry = registry

    def takes_all(self) -> bool:
        return False

    def matches(self, name: str) -> bool:
        return bool(self._registry.find_claimants(name))

    def is_fallback(self, name: str) -> bool:
        claimants = self._registry.find_claimants(name).values()
        return bool(claimants) and all(declared_files(each).is_fallback(name) for each in claimants)

    def suffixes(self) -> Sequence[str]:
        return [suffix for connector in self._registry.formats().values() for suffix in connector.suffixes]


def declared_files(connector: Connector) -> SuffixFilter:
    """Return the filter for the files that a connector takes from a folder or an archive."""
    return SuffixFilter(connector.suffixes, connector.fallback_suffixes)


def _only_one(names: Sequence[str], claimed: str) -> str:
    if len(names) > 1:
        raise GbsflowError(
            f"The connectors {' and '.join(names)} each declare {claimed}. "
            "Name one of them as `connector` under source."
        )
    return names[0]
