"""Finds a run's files, and computes the digest that tells whether its inputs have changed."""

import hashlib
import inspect
import json
import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from importlib.resources import files as package_files
from pathlib import Path
from tempfile import mkdtemp

from gbsflow.claims.model import ClaimsVersion
from gbsflow.common.checksum import checksum
from gbsflow.errors import GbsflowError, UsageError
from gbsflow.fetch import as_path, is_url, redact
from gbsflow.fetch.agent import using_contact
from gbsflow.fetch.downloads import collect_open_ended
from gbsflow.fetch.locations import Gathering
from gbsflow.fetch.urls import hide_location, mask
from gbsflow.mapping.dataset import Dataset
from gbsflow.mapping.environment import read_variable
from gbsflow.mapping.yaml_file import shown
from gbsflow.pipeline.outages import Fetched, can_go_without
from gbsflow.pipeline.run import Request, Run
from gbsflow.source import Connector, File, Reading, Source
from gbsflow.stages.read.connectors import (
    choose_by_scheme,
    choose_for_dataset,
    find_connector,
    is_built_in,
    read_options,
    script_of,
    written_options,
)
from gbsflow.stages.read.registry import AnyFormat, Registry, declared_files
from gbsflow.stages.read.scripts import connector_errors
from gbsflow.stages.read.staged import Staged

log = logging.getLogger(__name__)


def locations(request: Request, dataset: Dataset) -> list[str]:
    """Return the paths and URLs of the request, or else those of the mapping."""
    if request.paths or request.frames or not dataset.mapping.reads_rows:
        return request.paths
    if not dataset.mapping.source.path:
        raise UsageError(f"{dataset.name} has no source of its own. Give a path or a URL after its name.")
    return own_locations(dataset)


def own_locations(dataset: Dataset) -> list[str]:
    """Return the mapping's paths and URLs. One that comes from the environment is hidden from then on."""
    found = []
    for given in dataset.mapping.source.path:
        path = (
            given
            if isinstance(given, str)
            else read_variable(given.env, dataset.lines.at(("source", "path")))
        )
        found.append(path if is_url(path) else shown(dataset.path.parent / as_path(path.replace("\\", "/"))))
        if not isinstance(given, str):
            hide_location(found[-1], f"${given.env}")
    return found


def source_for(run: Run, dataset: Dataset, connector: Connector) -> Source:
    """Build the `Source` that the connector is given."""
    claims = run.state_folder.claims(run.summary.run)
    recalled = run.state_folder.claims(run.last.run) / "memory" if run.last else None
    (claims / "memory").mkdir(parents=True, exist_ok=True)
    return Source(
        locations=locations(run.request, dataset),
        files=run.files,
        options={} if run.request.frames else read_options(dataset, connector, run.request.options),
        folder=dataset.path.parent,
        scratch=Path(mkdtemp(dir=run.work)),
        memory=claims / "memory",
        recalled=recalled if recalled and recalled.is_dir() else None,
        settings=run.context.settings,
        unreachable=list(run.fetched.failures),
    )


def connector_for(run: Run, dataset: Dataset) -> Connector:
    if run.request.frames:
        from gbsflow.stages.read.frames import read_frames

        return Connector(read_frames)
    if not locations(run.request, dataset):
        return Connector(_read_nothing)
    return find_connector(dataset, run.connector)


def _read_nothing(source: Source) -> Iterator[Reading]:
    """The connector of a mapping that has only rules about other datasets."""
    yield from ()


def find_files(run: Run, dataset: Dataset) -> tuple[str, list[File]]:
    """Fetch the run's files, and return them with the name of the connector that reads them.

    If the mapping names no connector, a URL's scheme or the files' suffixes choose it.
    The outcome for each URL is left in `run.fetched`.
    """
    if run.request.frames or not locations(run.request, dataset):
        return "", run.request.frames
    with using_contact(run.context.settings.contact):
        return _fetch_locations(run, dataset)


def _fetch_locations(run: Run, dataset: Dataset) -> tuple[str, list[File]]:
    section = dataset.mapping.source
    registry, given = Registry(), list(dict.fromkeys(locations(run.request, dataset)))
    name = section.connector or choose_by_scheme(registry, given)
    connector = find_connector(dataset, name) if name else None
    from_mapping = not run.request.paths
    gathering = Gathering(
        scratch=Path(mkdtemp(dir=run.work)),
        cache=run.context.settings.cache,
        suffixes=declared_files(connector) if connector else AnyFormat(registry),
        sha256=section.sha256 if from_mapping else None,
        once=section.once and from_mapping,
    )
    gathering.check(given)
    fetched = run.fetched = Fetched(given)
    found, errors = list[File](), []
    for location in given:
        try:
            files = _fetch_by_connector(run, dataset, connector, location)
            files = gathering.files_of(location) if files is None else files
            if is_url(location):
                fetched.by_url[location] = files
        except GbsflowError as error:
            if isinstance(error, UsageError) or not can_go_without(location, given):
                raise
            errors.append(error)
            fetched.failures[location] = mask(str(error).replace(location, redact(location)))
            log.info("%s could not be fetched, so the run goes on without it.", redact(location))
            # An old piece would overwrite the values of later ones, so nothing stands in for a piece.
            last, in_pieces = run.last.run if run.last else None, run.request.in_pieces(dataset)
            files = [] if in_pieces else fetched.stand_in(location, run.state_folder, last)
        found += files
    if len(errors) == len(given):
        raise errors[0]
    return name or choose_for_dataset(registry, dataset, found), found


def _fetch_by_connector(
    run: Run, dataset: Dataset, connector: Connector | None, location: str
) -> list[File] | None:
    """Let the connector fetch a location. Return None if it leaves that to the engine."""
    if not (connector and connector.fetch and connector.can_fetch(location)):
        return None
    files = connector.fetch(source_for(run, dataset, connector), location)
    if files is None:
        return None
    # A file's name is shown and stored, and a connector may have named it after the whole URL.
    return [replace(file, name=file.name.replace(location, redact(location))) for file in files]


def digest_inputs(run: Run, dataset: Dataset) -> str:
    """Hash everything that decides a run's claims: files, mapping, schema, options, decisions and code."""
    code = {Path(inspect.getsourcefile(inspect.unwrap(connector_for(run, dataset).read)) or __file__)}
    for package in ("gbsflow", "gbsflow.connectors"):
        code.update(Path(str(package_files(package))).rglob("*.py"))
    options = [] if run.request.frames else written_options(dataset, run.request.options)
    decisions = [
        link.decisions_file(dataset.path.parent, run.context.settings) for link in dataset.mapping.links
    ]
    with ThreadPoolExecutor(2) as pool:
        sources = list(pool.map(lambda file: (file.name, checksum(file.path), file.charset), run.files))
    parts = [
        dataset.mapping.model_dump_json(exclude={"description", "schedule", "full_schedule"}),
        dataset.schema.model_dump_json(exclude={"files", "warnings"}),
        run.request.model_dump_json(include={"options", "dated"}),
        run.request.in_pieces(dataset),
        options,
        sources,
        run.fetched.unreachable,
        sorted(checksum(path) for path in code),
        [checksum(path) for path in decisions if path.exists()],
    ]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def reads_only_its_files(run: Run) -> bool:
    """Whether the run's files decide its rows. A user's connector may read anything, such as a look-up."""
    return not run.connector or is_built_in(run.connector)


def digest_readings(run: Run, staged: Staged) -> str:
    """Hash all that a connector has yielded, and the files that it has left in its memory."""
    memory = sorted(path for path in (run.state_folder.claims(run.summary.run) / "memory").rglob("*"))
    parts = [
        staged.model_dump_json(exclude={"tables", "origin_columns", "origin_tables"}),
        [(table.name, table.columns, list(map(checksum, table.files))) for table in staged.tables.values()],
        [(path.name, checksum(path)) for path in memory if path.is_file()],
    ]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def contents(built_on: dict[str, ClaimsVersion | None]) -> dict[str, str | None]:
    return {name: version.content if version else None for name, version in built_on.items()}


@contextmanager
def reading(run: Run, dataset: Dataset) -> Iterator[None]:
    """Wrap the work of a connector: report its errors plainly, and note its downloads of unknown length."""
    with connector_errors(script_of(dataset)), collect_open_ended(run.open_ended):
        yield
