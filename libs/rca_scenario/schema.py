"""The JSON Schema of scenario files, for editors and other tools."""

import json
import warnings
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from rca_scenario.model.scenario import Scenario


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def scenario_schema() -> str:
    # pydantic warns of a whole number as the default of a field that may also be `off`, but writes it rightly.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        schema = Scenario.model_json_schema(schema_generator=_Generator)
    definitions = schema["$defs"]
    # The short forms that the models' validators take: a bare edge id for a piece, and one item for a list of them.
    definitions["Piece"] = {"anyOf": [{"type": ["string", "number"]}, definitions["Piece"]]}
    sources = definitions["Train"]["properties"]["formed_from"]
    sources["anyOf"] = [sources["items"], {key: sources.pop(key) for key in ("type", "items", "maxItems")}]
    return json.dumps({"$schema": _Generator.schema_dialect, **_with_short_forms(schema)}, indent=2) + "\n"


def _with_short_forms(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_with_short_forms(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    if schema.get("items") == {"$ref": "#/$defs/Piece"}:
        listed = {key: schema[key] for key in ("type", "items", "minItems") if key in schema}
        return {key: schema[key] for key in schema if key not in listed} | {"anyOf": [schema["items"], listed]}
    if schema.get("const") == "off":
        # YAML 1.1 readers take a bare `off` for false.
        return {"enum": ["off", False]}
    return {key: _with_short_forms(value) for key, value in schema.items()}
