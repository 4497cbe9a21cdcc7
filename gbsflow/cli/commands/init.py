"""`gbsflow init`."""

import shlex
from typing import Annotated

import typer

from gbsflow.cli.output import JsonFlag, parse_pairs, print_json, print_table


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    name: Annotated[str, typer.Argument(help="The dataset's name. NAME.gbs and NAME.yaml are written.")],
    source: Annotated[str, typer.Option("--from", metavar="FILE", help="A file, folder, archive or URL.")],
    connector: Annotated[
        str | None,
        typer.Option(help="The format, if the suffix does not tell it, or your own FILE.py:FUNCTION."),
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--option", "-o", metavar="NAME=VALUE", help="A key of the mapping's source, such as encoding."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the two files if they exist.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Draft a schema and a mapping from a data file."""
    from gbsflow.services import drafting as scaffold

    pairs = parse_pairs(options, "--option")
    written = scaffold.init(name, source, connector=connector, options=pairs, force=force)
    if as_json:
        print_json(written.model_dump(mode="json"))
        return
    rows = [
        (entity, attribute, datatype, "key" if attribute in written.keys[entity] else "")
        for entity, attributes in written.entities.items()
        for attribute, datatype in attributes.items()
    ]
    print_table(["entity", "attribute", "datatype", ""], rows)
    for relationship, (subject, object_) in written.relationships.items():
        print(f"({subject})-[:{relationship}]->({object_})")
    print(f"\nWrote {written.schema_file} and {written.mapping_file}. Edit them, or load the data as it is:")
    for key, variable in written.variables.items():
        given = "--from" if key == "path" else f"the option {key}"
        print(f"  export {variable}=...  # the value of {given}, which holds a secret and was not written")
    print(f"  gbsflow ingest {shlex.quote(str(written.mapping_file))}")
