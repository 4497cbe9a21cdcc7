"""GraphBRAIN Schemas: files are read (`dialects`), merged (`merge`) and resolved into a `Schema`."""

from gbsflow.gbs.findings import SchemaError
from gbsflow.gbs.load import built_in_schemas, combine, find_schema, load_schema
from gbsflow.gbs.model import Attribute, Datatype, Element, Entity, Relationship, Schema

__all__ = [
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
]
