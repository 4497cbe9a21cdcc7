"""`gbsflow schema`: check, show and convert GBS files."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gbsflow.cli.output import JsonFlag, print_json

SchemaFile = Annotated[str, typer.Argument(metavar="FILE", help="A .gbs file, or a built-in schema's name.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Check, show and convert GBS schemas.", no_args_is_help=True)
    for command in (check, show, owl, mapping):
        group.command()(command)
    app.add_typer(group, name="schema")


def check(file: SchemaFile, as_json: JsonFlag = False) -> None:
    """Load a schema with its imports, and say what is odd or wrong in it."""
    from gbsflow.gbs import load_schema

    schema = load_schema(file)
    counts = {"entities": len(schema.entities), "relationships": len(schema.relationships)}
    if as_json:
        print_json({**schema.model_dump(mode="json", include={"name", "files", "warnings"}), **counts})
        return
    for warning in schema.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    counts |= {"files": len(schema.files), "warnings": len(schema.warnings)}
    print(f"{schema.name} is valid. " + ", ".join(f"{what}: {n}" for what, n in counts.items()).capitalize())


def show(
    file: SchemaFile,
    name: Annotated[
        str | None, typer.Argument(help="One entity or relationship, with all that it inherits.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Print a schema as it stands once its imports are merged."""
    from gbsflow.gbs import load_schema
    from gbsflow.gbs.outline import find_element, outline

    schema = load_schema(file)
    if as_json:
        print_json((find_element(schema, name) if name else schema).model_dump(mode="json"))
    else:
        print(outline(schema, name))


def owl(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Schemas; several make one ontology.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="A file, or - to print.")] = Path("-"),
    syntax: Annotated[
        str | None,
        typer.Option("--format", help="turtle, ntriples or rdfxml. By default the file's suffix decides."),
    ] = None,
    base: Annotated[str | None, typer.Option("--base-iri", "--base", help="The start of every IRI.")] = None,
) -> None:
    """Write a schema as an OWL ontology."""
    from gbsflow.services.export import ontology
    from gbsflow.services.export.files import write_text

    write_text(output, ontology.owl(*files, base=base, syntax=syntax or ontology.syntax_for(output)))


def mapping() -> None:
    """Print the JSON Schema of mapping files, for an editor."""
    from gbsflow.services.drafting.json_schema import mapping_schema

    print_json(mapping_schema())
