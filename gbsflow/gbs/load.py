"""Find a schema's file, and follow its imports."""

import os
from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path, PureWindowsPath

from gbsflow.common.safe_xml import parse_xml
from gbsflow.errors import GbsflowError, SchemaError, suggest
from gbsflow.gbs.declarations import Domain
from gbsflow.gbs.dialects import read_domain
from gbsflow.gbs.findings import Findings, Place
from gbsflow.gbs.merge import Merged
from gbsflow.gbs.model import Schema
from gbsflow.gbs.resolve import resolve
from gbsflow.gbs.write import to_xml
from gbsflow.source import File

MAX_IMPORT_DEPTH = 32


def built_in_schemas() -> dict[str, Path]:
    return {path.stem: path for path in _schemas_in(Path(str(files("gbsflow.schemas"))))}


def load_schema(schema: str | Path) -> Schema:
    """Read a .gbs file, or a built-in schema by its name, with all that it imports."""
    path, built_in = Path(schema), built_in_schemas()
    if not _is_file(path):
        if str(schema) not in built_in:
            known = [*built_in, *map(str, _schemas_in(path.parent))]
            raise SchemaError(f'There is no schema "{schema}". {suggest(str(schema), known)}')
        path = built_in[str(schema)]
    findings = Findings()
    domains: dict[Path, Domain] = {}
    _read_with_imports(path, (), domains, findings)
    return _merge(list(domains.values()), tuple(domains), findings)


def combine(schemas: Sequence[Schema]) -> Schema:
    """Merge schemas as if one file imported them in order, for a graph that several datasets share."""
    if all(schema == schemas[0] for schema in schemas):
        return schemas[0]
    findings = Findings()
    domains = [read_domain(to_xml(schema), f'the schema "{schema.name}"', findings) for schema in schemas]
    name = "-".join(dict.fromkeys(schema.name for schema in schemas))
    paths = tuple(dict.fromkeys(path for schema in schemas for path in schema.files))
    return _merge([*domains, Domain(name, Place(name))], paths, findings)


def find_schema(name: str, beside: Path) -> Path | None:
    """The schema that the file `beside` means by this name: one in its folder, else a built-in one."""
    return next((path for path in _find_candidates(name, beside.parent) if not path.samefile(beside)), None)


def _find_candidates(name: str, folder: Path) -> Iterator[Path]:
    # GraphBRAIN's users import by a path on their own Windows machine, without the suffix.
    written = name.replace("\\", "/")
    if not written.startswith("//"):  # Windows would ask another machine for such a path.
        yield from filter(_is_file, (folder / f"{written}.gbs", folder / written))
    stem = PureWindowsPath(name).name.casefold().removesuffix(".gbs")
    for path in (*_schemas_in(folder), *built_in_schemas().values()):
        if path.stem.casefold() == stem:
            yield path


def _is_file(path: Path) -> bool:
    # Unlike Path.is_file, this takes a name too long for the file system as "no".
    return os.path.isfile(path)  # noqa: PTH113


def _schemas_in(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() == ".gbs" and _is_file(path))
    except OSError:
        return []


def _read_with_imports(
    path: Path, importers: tuple[Path, ...], domains: dict[Path, Domain], findings: Findings
) -> None:
    """Add a file to `domains` after its imports. A file that is imported twice counts once."""
    shown = f"{path.name} (built in)" if path in built_in_schemas().values() else str(path)
    try:
        root = parse_xml(File(path, shown))
    except GbsflowError as error:
        raise SchemaError(str(error)) from error
    domain = read_domain(root, shown, findings)
    findings.raise_errors()
    chain = (*importers, path.resolve())
    for mention in domain.imports:
        found = find_schema(mention.name, path)
        if found is None:
            known = [
                *built_in_schemas(),
                *(other.stem for other in _schemas_in(path.parent) if other != path),
            ]
            raise SchemaError(
                f'{mention.place}: the import "{mention.name}" is no other file beside this one, and no '
                f"built-in schema. {suggest(PureWindowsPath(mention.name).stem, known)}"
            )
        if found.resolve() in chain:
            cycle = " imports ".join(step.name for step in (*chain[chain.index(found.resolve()) :], found))
            raise SchemaError(f"{mention.place}: the imports form a cycle: {cycle}. Remove one of them.")
        if len(chain) > MAX_IMPORT_DEPTH:
            raise SchemaError(
                f"{mention.place}: imports are nested more than {MAX_IMPORT_DEPTH} deep, which is the limit. "
                "Import the files side by side."
            )
        if found.resolve() not in domains:
            _read_with_imports(found, chain, domains, findings)
    domains[chain[-1]] = domain


def _merge(domains: list[Domain], paths: tuple[Path, ...], findings: Findings) -> Schema:
    merged = Merged(findings)
    for domain in domains:
        merged.add(domain)
    schema = resolve(merged, domains[-1])
    findings.raise_errors()
    return schema.model_copy(update={"files": paths, "warnings": tuple(findings.warnings)})
