"""The JSON Schema of scenario files, for editors.

A file is one layer of a scenario, so any key may be missing or null. `cosim check` is stricter.
"""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from cosim.fmi.settings import FmuOptions, PartOptions
from cosim.scenario import plugins
from cosim.scenario.models import ModelOptions
from cosim.scenario.scenario import ScenarioSettings
from cosim.settings import Settings

Schema = dict[str, Any]


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def schema_text() -> str:
    """A line for each definition, so that a change shows where it is."""
    schema = _scenario_schema()
    lines = [f"  {json.dumps(name)}: {json.dumps(d)}" for name, d in schema.pop("$defs").items()]
    return json.dumps(schema)[:-1] + ', "$defs": {\n' + ",\n".join(lines) + "\n}}\n"


def _scenario_schema() -> Schema:
    models = {name: plugins.model_class(name).Parameters for name in plugins.model_names()}
    agents = {name: plugins.agent_class(name).Parameters for name in plugins.agent_names()}
    classes: list[type[Settings]] = [ScenarioSettings, ModelOptions, FmuOptions, PartOptions]
    classes += [*models.values(), *agents.values()]
    references, whole = models_json_schema(
        [(kind, "validation") for kind in dict.fromkeys(classes)], schema_generator=_Untitled
    )
    found = {name: _as_layer(definition) for name, definition in whole["$defs"].items()}

    def keys(*kinds: type[Settings]) -> Schema:
        names = (references[kind, "validation"]["$ref"].rpartition("/")[2] for kind in kinds)
        return {key: value for name in names for key, value in found[name]["properties"].items()}

    top = keys(ScenarioSettings)
    top["extends"] = {"type": ["string", "null"], "description": "A bundled name or a path"}
    own: Schema = {"fmu": _only(keys(FmuOptions, PartOptions))}
    own |= {f"model.{name}": _only(keys(kind, ModelOptions)) for name, kind in models.items()}
    type_key = {"type": keys(ModelOptions)["type"]}
    own |= {f"agent.{name}": _only(keys(kind) | type_key) for name, kind in agents.items()}
    top["models"] = _section("model", list(models))
    top["agents"] = _section("agent", list(agents))
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "zeb-cosim scenario",
        **_only(top),
        "$defs": _reached(found | own, top),
    }


def _only(properties: Schema) -> Schema:
    return {"type": ["object", "null"], "properties": properties, "additionalProperties": False}


def _as_layer(definition: Schema) -> Schema:
    def nullable(key: Schema) -> Schema:
        notes = {name: key[name] for name in ("description", "default") if name in key}
        rule = {name: value for name, value in key.items() if name not in (*notes, "format")}
        if isinstance(entries := rule.get("additionalProperties"), dict):
            rule["additionalProperties"] = nullable(entries)
        options = [option for option in rule.get("anyOf", [rule]) if option != {"type": "null"}]
        return notes | {"anyOf": [*options, {"type": "null"}]}

    keys = definition.get("properties", {})
    return _only({name: nullable(key) for name, key in keys.items()})


def _section(part: str, types: list[str]) -> Schema:
    """An entry's keys follow from its `fmu`, its `type`, or else its name."""

    def has(key: str, rule: Schema) -> Schema:
        return {"type": "object", "required": [key], "properties": {key: rule}}

    is_fmu = {"anyOf": [has(key, {"type": "string"}) for key in ("fmu", "part_of")]}
    by_key = [{"if": is_fmu, "then": {"$ref": "#/$defs/fmu"}}] if part == "model" else []
    by_key += [
        {"if": has("type", {"const": name}), "then": {"$ref": f"#/$defs/{part}.{name}"}}
        for name in types
    ]
    is_stated = {"anyOf": [is_fmu, has("type", {"type": "string"})]}
    return {
        "type": ["object", "null"],
        "patternProperties": {"": {"type": ["object", "null"], "allOf": by_key}},
        "properties": {
            name: {"if": is_stated, "else": {"$ref": f"#/$defs/{part}.{name}"}} for name in types
        },
    }


def _reached(definitions: Schema, root: Schema) -> Schema:
    """The definitions that `root` refers to, directly or not."""
    kept: Schema = {}
    text = json.dumps(root)
    while new := {n: d for n, d in definitions.items() if n not in kept and f'/{n}"' in text}:
        kept |= new
        text = json.dumps(new)
    return dict(sorted(kept.items()))
