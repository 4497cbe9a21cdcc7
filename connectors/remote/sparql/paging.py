"""Pages through a query's result, proves that it is complete, and caches it."""

import hashlib
import json
import logging
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from urllib.parse import unquote

from gbsflow.connectors.remote.sparql.endpoint import Endpoint, EndpointOptions, SortLimitError
from gbsflow.connectors.remote.sparql.results import CACHED, SUFFIXES, Answer, Solution
from gbsflow.connectors.remote.sparql.select import COUNT, Select, scan_query
from gbsflow.errors import FetchError, GbsflowError
from gbsflow.fetch import redact
from gbsflow.settings import Settings
from gbsflow.source import File

_DOWNLOADS = (*SUFFIXES, ".zip", ".gz", ".tgz", ".bz2", ".xz", ".tar")

log = logging.getLogger(__name__)


def is_endpoint(url: str) -> bool:
    """Whether a URL is to be queried, or is a saved result to be downloaded."""
    return "#" not in url and not unquote(url.partition("?")[0]).lower().endswith(_DOWNLOADS)


def fetch_results(
    url: str, queries: Mapping[str, str], options: EndpointOptions, settings: Settings
) -> list[File]:
    """Run each query and return its cached file, for `read_result`. Only a complete result is cached."""
    selects = {name: scan_query(query, name) for name, query in queries.items()}
    files = []
    for name, select in selects.items():
        key = hashlib.sha256(f"{url}\n{queries[name]}".encode()).hexdigest()[:32]
        file = File(settings.cache / "sparql" / key / f"{name}{CACHED}", f"{redact(url)}#{name}")
        files.append(file)
        if not _is_fresh(file, options):
            endpoint = Endpoint(url, options, settings)
            try:
                with endpoint.lock():
                    _save(_fetch_pages(endpoint, select, file.name, options.page_size), file.path)
            except OSError as error:
                raise GbsflowError(
                    f"{file.name} cannot be cached in {settings.cache} ({error.strerror}). "
                    "Set GBSFLOW_CACHE to a folder that can be written."
                ) from None
    return files


def _is_fresh(file: File, options: EndpointOptions) -> bool:
    if options.refresh or not file.path.is_file():
        return False
    hours = (time.time() - file.path.stat().st_mtime) / 3600
    if hours >= options.max_age:
        return False
    log.info("%s: using the result of %.1f hours ago; --option refresh=true asks again", file.name, hours)
    return True


def _save(pages: Iterator[Answer], path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    partial = path.with_suffix(".partial")
    try:
        with partial.open("w", encoding="utf-8") as stream:
            for number, page in enumerate(pages):
                lines = [page.variables, *page.solutions] if number == 0 else page.solutions
                stream.writelines(json.dumps(line, sort_keys=True) + "\n" for line in lines)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _fetch_pages(endpoint: Endpoint, select: Select, name: str, size: int) -> Iterator[Answer]:
    """Yield every page, checked against the endpoint's row count, since a short page may be a capped one."""
    expected = _count_rows(endpoint, select, name)
    seen: set[bytes] = set()
    sort_inside = False
    while True:
        offset = len(seen)
        try:
            page = endpoint.ask(select.page(offset, size, sort_inside=sort_inside))
        except SortLimitError:
            if sort_inside:
                raise
            sort_inside = True
            continue
        seen.update(_digest(solution, offset + index) for index, solution in enumerate(page.solutions))
        if len(seen) != offset + len(page.solutions):
            raise FetchError(
                f"{name}: the endpoint gave the same row twice, so another may be missing. It ignores "
                "OFFSET, or its data changed meanwhile. Nothing was loaded. Try again, or raise the option "
                "`page_size`."
            )
        if len(seen) > expected or (len(seen) < expected and not page.solutions):
            raise FetchError(
                f"{name}: the endpoint counts {expected:,} rows but gave {len(seen):,}. It caps its "
                "results, or its data changed meanwhile. Nothing was loaded. Try again, or split the query "
                "into smaller ones."
            )
        yield page
        log.info("%s: %s of %s rows", name, f"{len(seen):,}", f"{expected:,}")
        if len(seen) == expected and len(page.solutions) < size:
            return


def _count_rows(endpoint: Endpoint, select: Select, name: str) -> int:
    solutions = endpoint.ask(select.count()).solutions
    # Some engines answer the count of nothing with no row.
    count = solutions[0].get(COUNT, {}).get("value", "") if solutions else "0"
    if not count.isdecimal():
        raise FetchError(
            f"{name}: the endpoint does not count the result's rows, so nothing shows that it is complete. "
            "Use an endpoint that speaks SPARQL 1.1, or save the result and give its path."
        )
    return int(count)


def _digest(solution: Solution, position: int) -> bytes:
    # A blank node's label holds for one answer only, so its row cannot be compared with others.
    blank = any(term.get("type") == "bnode" for term in solution.values())
    text = json.dumps(position if blank else solution, sort_keys=True)
    return hashlib.blake2b(text.encode(), digest_size=12).digest()
