"""GraphBRAIN Schemas: files are read (`dialects`), merged (`merge`) and resolved into a `Schema`."""

from gbsflow.errors import SchemaError
from gbsflow.gbs.load import built_in_schemas, combine, find_schema, load_schema
from gbsflow.gbs.model import TIME, Attribute, Datatype, Element, Entity, Relationship, Schema
from gbsflow.gbs.time import with_time
from gbsflow.gbs.write import to_gbs

__all__ = [
    "TIME",
    "Attribute",
    "Datatype",
    "Element",
    "Entity",
    "Relationship",
    "Schema",
    "SchemaError",
    "built_in_schemas",
    "combine",
    "find_schema",
    "load_schema",
    "to_gbs",
    "with_time",
]
