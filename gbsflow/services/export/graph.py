"""Export the graph, or a part of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from pydantic import BaseModel

from gbsflow.claims.model import ClaimsVersion, State, sources
from gbsflow.claims.state_folder import StateFolder
from gbsflow.common import progress
from gbsflow.database.connection import Graph
from gbsflow.database.context import Context
from gbsflow.database.manifest import read_manifest
from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.gbs import Schema, SchemaError, combine, to_gbs, with_time
from gbsflow.pipeline.stages import graph_state
from gbsflow.reconcile.compose import open_state
from gbsflow.services.export.alignment import load_alignments
from gbsflow.services.export.batch import batch_text
from gbsflow.services.export.files import is_stream, write_atomically, write_files_atomically, write_text
from gbsflow.services.export.ontology import ontology_text
from gbsflow.services.export.rdf import rdf_text
from gbsflow.services.export.scope import Reader, Scope, domain_labels
from gbsflow.services.export.selection import Selection, read_times
from gbsflow.services.export.tables import write_tables
from gbsflow.services.export.terms import DEFAULT_BASE, Terms

FORMATS = {
    "turtle": (".ttl",),
    "ntriples": (".nt",),
    "graphbrain": (".jsonl", ".json"),
    "parquet": (".parquet",),
}
"""Each format, with the suffixes that imply it."""
_RDF = ("turtle", "ntriples")


class Exported(BaseModel):
    path: Path
    format: str
    nodes: int
    arcs: int
    left_out: dict[str, int]
    """Counts of the nodes, arcs and values that the schema or the format cannot hold."""
    schema_file: Path | None = None
    """For a batch, the schema to load it under."""


def export_graph(
    context: Context,
    path: str | Path,
    format: str | None = None,
    *,
    domains: str | Sequence[str] = (),
    datasets: str | Sequence[str] = (),
    base: str | None = None,
    alignments: str | Path | Sequence[str | Path] = (),
    with_ontology: bool = False,
) -> Exported:
    """Write the graph as `turtle`, `ntriples`, `graphbrain` or `parquet`. By default the suffix decides.

    `path` is a file, or "-" for standard output; for Parquet, a folder. `base`, `alignments` (files or
    built-in names) and `with_ontology` are for RDF.
    """
    path = Path(path).expanduser()
    format = _choose_format(path, format)
    if format not in _RDF and (base or alignments or with_ontology):
        raise UsageError(f"A base IRI, alignments and the ontology are for RDF, not for {format}.")
    scope, state_folder = Scope(_names(domains), _names(datasets)), context.state_folder
    state = graph_state(context)[0]
    versions = scope.versions(state)
    schema = _combine_schemas(state_folder, versions)
    with (
        state_folder.scratch() as scratch,
        _open_selection(context, scratch, state, scope, schema, format) as selection,
    ):
        if format == "parquet":
            with write_files_atomically(path) as folder, _require_unchanged(selection.reader.graph, state):
                write_tables(selection, folder)
        else:
            if format == "graphbrain":
                parts = batch_text(selection, set(scope.domains) or domain_labels(versions), scratch)
            else:
                parts = _rdf_parts(selection, format, base, _names(alignments), with_ontology)
            with write_atomically(path) as stream, _require_unchanged(selection.reader.graph, state):
                stream.writelines(map(str.encode, parts))
    tally = selection.tally
    left_out = dict(tally.left_out.most_common())
    exported = Exported(path=path, format=format, nodes=tally.nodes, arcs=tally.arcs, left_out=left_out)
    if format == "graphbrain" and not is_stream(path):
        # The whole name is kept, so that letters.jsonl does not take the place of the user's letters.gbs.
        exported.schema_file = path.with_name(f"{path.name}.gbs")
        write_text(exported.schema_file, to_gbs(schema))
    return exported


def _choose_format(path: Path, given: str | None) -> str:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    format = given or next((name for name, suffixes in FORMATS.items() if suffix in suffixes), None)
    if format is None:
        raise UsageError(f'"{path}" does not tell the format. Give --format. {suggest("", FORMATS)}')
    if format not in FORMATS:
        raise UsageError(f'There is no format "{format}". {suggest(format, FORMATS)}')
    return format


def _names(given: str | Path | Sequence[str | Path]) -> list[str]:
    return [str(given)] if isinstance(given, str | Path) else list(map(str, given))


def _combine_schemas(state_folder: StateFolder, versions: Sequence[ClaimsVersion]) -> Schema:
    try:
        return combine([state_folder.schema(version.run) for version in versions])
    except SchemaError as error:
        raise GbsflowError(
            f"{error}\nThe schemas of {', '.join(version.dataset for version in versions)} conflict "
            "and cannot be merged. Export each separately, with --domain or --dataset."
        ) from None


@contextmanager
def _open_selection(
    context: Context, scratch: Path, state: State, scope: Scope, schema: Schema, format: str
) -> Iterator[Selection]:
    """Connect to Neo4j and DuckDB, and select the nodes and arcs in scope.

    Makes: the views `all_claimed_nodes`, `all_claimed_arcs` and the others of `open_claims`.
    """
    with context.connect() as graph, context.duckdb(scratch) as db, progress.step("Exporting") as advance:
        open_state(db, "all", context.state_folder, state)
        times = read_times(db)
        if times or format in _RDF:
            schema = with_time(schema)
        yield Selection(
            Reader(graph, db, scope), schema, domain_labels(sources(state).values()), times, advance
        )


@contextmanager
def _require_unchanged(graph: Graph, state: State) -> Iterator[None]:
    """Fail if the graph is not in `state` before and after the block, since Neo4j gives no read snapshot."""

    def check() -> None:
        manifest = read_manifest(graph)
        if manifest.pending or manifest.applied != state:
            raise GbsflowError(
                "A run is changing the graph, or was cut short, so an export would hold parts of two states. "
                "Export again once it has ended; the next ingest finishes one that was cut short."
            )

    check()
    yield
    check()


def _rdf_parts(
    selection: Selection, syntax: str, base: str | None, alignments: Sequence[str], with_ontology: bool
) -> Iterator[str]:
    terms = Terms(selection.schema, base or DEFAULT_BASE)
    graph = rdf_text(selection, terms, load_alignments(alignments, terms.schema), syntax == "turtle")
    return chain([ontology_text(terms, syntax), "\n"], graph) if with_ontology else graph
