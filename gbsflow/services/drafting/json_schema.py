"""The JSON Schema of a mapping file, by which editors complete keys and mark typos."""

from importlib.metadata import distribution
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from gbsflow.mapping.model import Mapping, SourceSection
from gbsflow.stages.read.registry import GROUP, Registry


def mapping_schema() -> dict[str, Any]:
    """Draft 7, which every YAML editor reads. It knows the options of the built-in connectors."""
    options: dict[str, type[BaseModel]] = {
        entry.name: model
        for entry in distribution("gbsflow").entry_points.select(group=GROUP)
        if (model := getattr(entry.load(), "options", None))
    }
    models: list[type[BaseModel]] = [Mapping, *options.values()]
    references, schema = models_json_schema(
        [(model, "validation") for model in models], schema_generator=_LenientGenerator
    )
    parts = schema["$defs"]

    def with_options(connector: str) -> JsonSchemaValue:
        own = parts[references[options[connector], "validation"]["$ref"].rpartition("/")[2]]
        common: JsonSchemaValue = {key: {} for key in SourceSection.model_fields}
        properties = {key: _or_variable(value) for key, value in own["properties"].items()}
        return {"properties": common | properties, "additionalProperties": False}

    for key, value in parts["SourceSection"]["properties"].items():
        parts["SourceSection"]["properties"][key] = value if key == "path" else _or_variable(value)

    parts["SourceSection"]["allOf"] = [
        {
            "if": {"not": {"required": ["connector"]}},
            "then": {"anyOf": [with_options(name) for name in Registry().formats() if name in options]},
        },
        *(
            {
                "if": {"properties": {"connector": {"const": name}}, "required": ["connector"]},
                "then": with_options(name),
            }
            for name in options
        ),
    ]
    parts["Value"]["oneOf"] = [{"required": [key]} for key in ("column", "value", "template")]
    parts["Reference"]["oneOf"] = [{"required": ["node"]}, {"required": ["entity", "find"]}]
    root = parts.pop("Mapping") | {"title": "gbsflow mapping"}
    return {"$schema": "http://json-schema.org/draft-07/schema#", **root, "$defs": parts}


def _or_variable(value: JsonSchemaValue) -> JsonSchemaValue:
    described = {"description": value["description"]} if "description" in value else {}
    return {"anyOf": [value, {"$ref": "#/$defs/Variable"}], **described}


class _LenientGenerator(GenerateJsonSchema):
    """Generates a JSON Schema that accepts every way in which a mapping may write a value.

    gbsflow reads every scalar as text, but an editor's parser takes 1890 for a number and may not take
    `yes` for a boolean.
    """

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        return super().str_schema(schema) | {"type": ["string", "number", "boolean"]}

    def int_schema(self, schema: core_schema.IntSchema) -> JsonSchemaValue:
        return super().int_schema(schema) | {"type": ["integer", "string"], "pattern": "^-?[0-9]+$"}

    def bool_schema(self, schema: core_schema.BoolSchema) -> JsonSchemaValue:
        return {"enum": [True, False, "true", "false", "yes", "no", "on", "off"]}

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        """Such a validator lets one item stand for a list, unless it names its own input."""
        inner = self.generate_inner(schema["schema"])
        if inner.get("type") == "array":
            return {"anyOf": [inner["items"], inner]}
        return super().function_before_schema(schema)

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        """A list or a section may be left with nothing under its key."""
        found = super().default_schema(schema)
        if found.get("type") in ("array", "object"):
            return found | {"type": [found["type"], "null"]}
        return found

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> JsonSchemaValue:
        return {"anyOf": [self.generate_inner(choice) for choice in schema["choices"].values()]}

    def field_title_should_be_set(self, schema: object) -> bool:
        return False
