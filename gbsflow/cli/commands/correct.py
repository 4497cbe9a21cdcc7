"""`gbsflow correct`: one subcommand for each kind of correction."""

from typing import Annotated

import typer

import gbsflow
from gbsflow.cli.output import JsonFlag
from gbsflow.cli.summaries import show_run

_KEY = 'A node, as in "name=Ada" or "museum: id=17".'

Entity = Annotated[str, typer.Argument(help="The node's entity.")]
Key = Annotated[str, typer.Argument(help=_KEY)]
Other = Annotated[str, typer.Argument(help="The other node.")]
OtherEntity = Annotated[str, typer.Argument(help="The other node's entity.")]
Attribute = Annotated[str, typer.Argument(help="The attribute's name.")]
Relationship = Annotated[str, typer.Argument(help="The relationship's name or inverse name.")]
Why = Annotated[str, typer.Option(help="The reason or the source, for whoever reads the correction later.")]
Who = Annotated[str, typer.Option(help="Your name. By default, your login name.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Correct the graph in a way that outlasts every reload.", no_args_is_help=True)
    group.command("set", context_settings={"ignore_unknown_options": True})(set_value)
    for command in (unset, remove, add_arc, remove_arc, same, different, apply):
        group.command()(command)
    app.add_typer(group, name="correct")


def set_value(
    entity: Entity,
    key: Key,
    attribute: Attribute,
    value: Annotated[str, typer.Argument(help="The right value. With --to, the key of a node.")],
    to: Annotated[
        str,
        typer.Option(metavar="ENTITY", help="For an attribute that refers to a node, that node's entity."),
    ] = "",
    why: Why = "",
    who: Who = "",
    as_json: JsonFlag = False,
) -> None:
    """Give an attribute a value, whatever the sources say."""
    text, other = ("", value) if to else (value, "")
    show_run(
        lambda: gbsflow.correct(
            "set", entity, key, attribute, text, other=other, other_entity=to, why=why, who=who
        ),
        as_json,
    )


def unset(
    entity: Entity, key: Key, attribute: Attribute, why: Why = "", who: Who = "", as_json: JsonFlag = False
) -> None:
    """Take an attribute's value away."""
    show_run(lambda: gbsflow.correct("unset", entity, key, attribute, why=why, who=who), as_json)


def remove(entity: Entity, key: Key, why: Why = "", who: Who = "", as_json: JsonFlag = False) -> None:
    """Take a node and its arcs out of the graph."""
    show_run(lambda: gbsflow.correct("remove", entity, key, why=why, who=who), as_json)


def add_arc(
    entity: Entity,
    key: Key,
    relationship: Relationship,
    other_entity: OtherEntity,
    other: Other,
    values: Annotated[str, typer.Option(metavar="NAME=VALUE; ...", help="The arc's attributes.")] = "",
    why: Why = "",
    who: Who = "",
    as_json: JsonFlag = False,
) -> None:
    """Add an arc between two nodes."""
    named = {"other": other, "other_entity": other_entity, "why": why, "who": who}
    show_run(lambda: gbsflow.correct("add-arc", entity, key, relationship, values, **named), as_json)


def remove_arc(
    entity: Entity,
    key: Key,
    relationship: Relationship,
    other_entity: OtherEntity,
    other: Other,
    why: Why = "",
    who: Who = "",
    as_json: JsonFlag = False,
) -> None:
    """Take the arcs of one relationship between two nodes out of the graph."""
    named = {"other": other, "other_entity": other_entity, "why": why, "who": who}
    show_run(lambda: gbsflow.correct("remove-arc", entity, key, relationship, **named), as_json)


def same(
    entity: Entity, key: Key, other: Other, why: Why = "", who: Who = "", as_json: JsonFlag = False
) -> None:
    """Say that two nodes are one thing, and merge them."""
    show_run(lambda: gbsflow.correct("same", entity, key, other=other, why=why, who=who), as_json)


def different(
    entity: Entity, key: Key, other: Other, why: Why = "", who: Who = "", as_json: JsonFlag = False
) -> None:
    """Say that two nodes are different things, and keep them apart."""
    show_run(lambda: gbsflow.correct("different", entity, key, other=other, why=why, who=who), as_json)


def apply(as_json: JsonFlag = False) -> None:
    """Apply corrections.csv as it is now. Every ingest does this too."""
    from gbsflow.services.curation import apply_corrections
    from gbsflow.services.default_project import default_project

    show_run(lambda: apply_corrections(default_project().context), as_json)
