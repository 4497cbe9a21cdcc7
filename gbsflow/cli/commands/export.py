"""`gbsflow export`: the graph as RDF, a GraphBRAIN batch or Parquet."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

import gbsflow
from gbsflow.cli.output import JsonFlag, print_json
from gbsflow.errors import UsageError

_LISTED = 10


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A file, or - to print. For parquet, a folder.")
    ],
    format: Annotated[
        str | None,
        typer.Option(
            "--format", help="turtle, ntriples, graphbrain or parquet. By default the suffix decides."
        ),
    ] = None,
    domains: Annotated[
        list[str] | None, typer.Option("--domain", help="Only this domain. May be repeated.")
    ] = None,
    datasets: Annotated[
        list[str] | None, typer.Option("--dataset", help="Only this dataset. May be repeated.")
    ] = None,
    base: Annotated[str | None, typer.Option("--base-iri", "--base", help="The start of every IRI.")] = None,
    alignments: Annotated[
        list[str] | None,
        typer.Option(
            "--alignment",
            "--align",
            help="Add outside terms: ontolex, lrm or a Turtle file. May be repeated.",
        ),
    ] = None,
    with_ontology: Annotated[
        bool, typer.Option("--with-ontology", help="Put the OWL ontology in the same file.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write the graph, a domain or a dataset as RDF, a GraphBRAIN batch or Parquet."""
    from gbsflow.services.export.files import STANDARD_OUTPUT

    if as_json and output == STANDARD_OUTPUT:
        raise UsageError("--json and -o - both need standard output. Give a file.")
    done = gbsflow.export_graph(
        output,
        format,
        domains=domains or (),
        datasets=datasets or (),
        base=base,
        alignments=alignments or (),
        with_ontology=with_ontology,
    )
    if as_json:
        print_json(done.model_dump(mode="json"))
        return
    lines = [f"Exported {done.nodes:,} nodes and {done.arcs:,} arcs to {done.path}."]
    if done.left_out:
        lines.append("Left out, because the schema or the format has no place for them:")
        lines += [f"  {count:,} {what}" for what, count in list(done.left_out.items())[:_LISTED]]
        lines += ["  and more, which --json lists"] * (len(done.left_out) > _LISTED)
    if done.schema_file:
        load = ["gbsflow", "ingest", "graphbrain-batch", str(done.path), "--schema", str(done.schema_file)]
        lines.append(f"To load it: {shlex.join(load)}")
    print("\n".join(lines), file=sys.stderr if output == STANDARD_OUTPUT else sys.stdout)
