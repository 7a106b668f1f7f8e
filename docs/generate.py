"""Writes the manual's reference pages and the JSON Schema from the declarations.

Run `python docs/generate.py` after changing a setting or a signal.
"""

import ast
import dataclasses
import inspect
import json
import typing
from collections.abc import Iterator
from importlib import import_module
from itertools import pairwise
from pathlib import Path

from pydantic.fields import FieldInfo

import cosim
from cosim.fmi.settings import FmuOptions, PartOptions
from cosim.house import messages
from cosim.kernel.agent import Agent
from cosim.kernel.bus import Message
from cosim.kernel.model import Model
from cosim.scenario import plugins
from cosim.scenario.models import ModelOptions
from cosim.scenario.scenario import ScenarioSettings
from cosim.scenario.schema import schema_text
from cosim.settings import Settings

NOTE = "`python docs/generate.py` writes this page from the declarations."
PUBLIC_MODULES = (
    "cosim",
    "cosim.gym",
    "cosim.time",
    "cosim.settings",
    "cosim.planning",
    "cosim.house.messages",
    "cosim.house.datasheets",
    "cosim.house.sun",
    "cosim.feeds",
    "cosim.disk",
)
KINDS = {"input": "input", "flow": "mean", "state": "state"}


def table(heads: list[str], rows: list[list[str]]) -> list[str]:
    lines = [heads, ["---"] * len(heads), *([c.replace("|", r"\|") for c in row] for row in rows)]
    return [*("| " + " | ".join(line) + " |" for line in lines), ""] if rows else []


def within(annotation: object) -> Iterator[object]:
    yield annotation
    for part in typing.get_args(annotation):
        yield from within(part)


def default_of(field: FieldInfo) -> str:
    value = field.default
    if field.is_required():
        return "required"
    if value in (None, {}, [], ()) or isinstance(value, Settings | dict):
        return ""
    if isinstance(value, list):
        return "a list"
    return f"`{value if isinstance(value, str) else json.dumps(value).removesuffix('.0')}`"


def key_rows(kind: type[Settings], prefix: str, seen: dict[type, str]) -> Iterator[list[str]]:
    """Nested keys follow their parent. A block that comes again points to its first place."""
    for name, field in kind.model_fields.items():
        key, text, parts = prefix + (field.alias or name), field.description or "", []
        for part in within(field.annotation):
            if typing.get_origin(part) is typing.Literal:
                text += ". One of " + ", ".join(f"`{c}`" for c in typing.get_args(part))
            elif typing.get_origin(part) in (list, dict):
                inner = typing.get_args(part)[-1]
                parts.append((inner, ".N" if typing.get_origin(part) is list else ".NAME"))
            elif part not in [known for known, _ in parts]:
                parts.append((part, ""))
        blocks = [(p, at) for p, at in parts if inspect.isclass(p) and issubclass(p, Settings)]
        text += "".join(dict.fromkeys(f". Keys as `{seen[p]}`" for p, _ in blocks if p in seen))
        yield [f"`{key}`", default_of(field), text]
        for block, at in blocks:
            if block not in seen:
                seen[block] = key + at
                yield from key_rows(block, f"{key}{at}.", seen)


def keys(kind: type[Settings]) -> list[str]:
    return table(["Key", "Default", "Meaning"], list(key_rows(kind, "", {})))


def section(name: str, kind: type[Model] | type[Agent]) -> list[str]:
    signals = [
        [
            f"`{variable.each[1].format('NAME') if variable.each else attribute}`",
            KINDS[variable.kind],
            variable.description + "".join(f". From `{s}`" for s in variable.sources[:1]),
        ]
        for attribute, variable in kind.variables.items()
        if not variable.hidden
    ]
    summary = (inspect.getdoc(kind) or "").split("\n\n")[0]
    signal_table = table(["Signal", "Kind", "Meaning"], signals)
    return [f"## `{name}`", "", summary, "", *keys(kind.Parameters), *signal_table]


def models_page() -> list[str]:
    lines = ["# Models", "", NOTE, ""]
    lines += [
        "A name ends in its unit. A signal is an *input*, a *mean* over the step, or a *state* at",
        "the step's end. An input that nothing feeds is a command. Every model also takes:",
        "",
        *keys(ModelOptions),
    ]
    for name in plugins.model_names():
        lines += section(name, plugins.model_class(name))
    lines += ["## An FMU", "", "See [fmus.md](fmus.md).", "", *keys(FmuOptions)]
    part = f"`part_of`: {PartOptions.model_fields['part_of'].description}."
    return [*lines, f"A part of another model's FMU has, in place of `fmu`, {part}", ""]


def agents_page() -> list[str]:
    lines = ["# Agents", "", NOTE + " [control.md](control.md) says how they decide.", ""]
    for name in plugins.agent_names():
        lines += section(name, plugins.agent_class(name))
    rows = [
        [
            f"`{kind.topic}`",
            ", ".join(f"`{field.name}`" for field in dataclasses.fields(kind)),
            (inspect.getdoc(kind) or "").splitlines()[0],
        ]
        for kind in vars(messages).values()
        if inspect.isclass(kind) and issubclass(kind, Message) and kind is not Message
    ]
    return [*lines, "## Messages", "", *table(["Topic", "Fields", "Meaning"], rows)]


def constant_texts() -> dict[str, str]:
    """The text under each documented constant, which Python does not keep."""
    texts = {}
    for path in sorted(Path(cosim.__file__).parent.rglob("*.py")):
        for first, second in pairwise(ast.parse(path.read_text("utf-8")).body):
            match first, second:
                case ast.Assign([ast.Name(name)]), ast.Expr(ast.Constant(str(text))):
                    texts[name] = text
    return texts


def first_paragraph(text: str | None) -> str:
    return " ".join((text or "").split("\n\n")[0].split())


def api_page() -> list[str]:
    lines = ["# Public names", "", NOTE, ""]
    lines += [
        "These names keep working in later releases, and the bundled agents and models use no",
        "others. `help()` on a function or a class gives its arguments, result and errors.",
        "",
    ]
    constants = constant_texts()
    for name in PUBLIC_MODULES:
        module = import_module(name)
        rows = []
        for each in sorted(module.__all__):
            value = getattr(module, each)
            text = constants.get(each) or inspect.getdoc(value)
            rows.append([f"`{each}`", first_paragraph(text)])
        lines += [f"## `{name}`", ""]
        if module is messages:
            lines += ["The classes of the [messages](agents.md#messages).", ""]
        else:
            lines += table(["Name", "Meaning"], rows)
    return lines


def pages() -> dict[str, str]:
    introduction = f"{NOTE} [scenarios.md](scenarios.md) explains the file."
    texts = {
        "keys.md": ["# Scenario keys", "", introduction, "", *keys(ScenarioSettings)],
        "models.md": models_page(),
        "agents.md": agents_page(),
        "api.md": api_page(),
    }
    written = {name: "\n".join(lines) for name, lines in texts.items()}
    return written | {"scenario.schema.json": schema_text()}


if __name__ == "__main__":
    for file, text in pages().items():
        Path(__file__).with_name(file).write_text(text, "utf-8", newline="\n")
