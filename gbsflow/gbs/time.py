"""The entities and relationships of time nodes, which a graph has whether or not its schema mentions them."""

from gbsflow.gbs.load import built_in_schemas, combine, load_schema
from gbsflow.gbs.model import TIME, Relationship, Schema


def with_time(schema: Schema) -> Schema:
    """The schema with the time part of the general schema added."""
    general = load_schema(built_in_schemas()["general"])
    times = general.members(TIME)
    time = Schema(
        name=general.name,
        entities={name: entity for name, entity in general.entities.items() if name in times},
        relationships={
            name: Relationship(name=name, lineage=(name,), pairs=pairs)
            for name, relationship in general.relationships.items()
            if (pairs := tuple(pair for pair in relationship.pairs if times.issuperset(pair)))
        },
    )
    return combine([schema, time]).model_copy(
        update=schema.model_dump(include={"name", "author", "version", "files", "warnings"})
    )
