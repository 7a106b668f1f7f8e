"""No released name goes away. `python tests/test_public_names.py` adds new ones to the list."""

import inspect
import re
import typing
from importlib import import_module
from pathlib import Path

import typer

import cosim
from cosim.analysis.keys import SUMMARY_KEYS
from cosim.cli.main import app
from cosim.design.catalogue import Catalogue
from cosim.design.household import Household
from cosim.results import Run
from cosim.scenario import plugins
from cosim.scenario.scenario import ScenarioSettings
from cosim.studies.sizing import SizingSettings
from cosim.studies.sweep import SweepSettings
from support import ROOT
from support.public import PUBLIC_MODULES

RELEASED = Path(__file__).with_name("public_names.txt")


def flags(command, place):
    for name, each in getattr(command, "commands", {}).items():
        yield place, name
        yield from flags(each, f"{place} {name}")
    yield from ((place, flag) for p in command.params for flag in p.opts if flag.startswith("--"))


def keys(kind, place, above=()):
    if kind in above:
        return
    if hasattr(kind, "model_fields") and not typing.get_args(kind):
        for name, field in kind.model_fields.items():
            yield place, field.alias or name
            yield from keys(field.annotation, f"{place}.{name}", (*above, kind))
    for part in typing.get_args(kind):
        yield from keys(part, place, above)


def documented(kind):
    """The methods, properties and attributes that a class's docstrings name."""
    members = {
        n for n, each in vars(kind).items() if inspect.isfunction(each) or type(each) is property
    }
    attributes = inspect.getdoc(kind).partition("Attributes:")[2].partition("Raises:")[0]
    names = members | set(re.findall(r"^    (\w+):", attributes, re.MULTILINE))
    return {name for name in names if not name.startswith("_")}


def public_functions():
    values = [
        getattr(import_module(m), n) for m in PUBLIC_MODULES for n in import_module(m).__all__
    ]
    for value in [*values, Run]:
        if not inspect.isclass(value):
            if inspect.isfunction(value := inspect.unwrap(value)):
                yield value
        elif value.__module__.startswith("cosim"):
            members = (inspect.unwrap(each) for n, each in vars(value).items() if n[0] != "_")
            yield from filter(inspect.isfunction, members)


def present():
    names = {("cosim", name) for name in cosim.__all__} | {("summary", k) for k in SUMMARY_KEYS}
    names.update(flags(typer.main.get_command(app), "command"))
    for kind in (Run, cosim.Simulation):
        names.update((kind.__name__, name) for name in vars(kind) if not name.startswith("_"))
    for module in PUBLIC_MODULES:
        names.update((module, name) for name in import_module(module).__all__)
    for kind in (cosim.Agent, cosim.Model, cosim.Context, cosim.Role):
        names.update((kind.__name__, name) for name in documented(kind))
    files = {"scenario": ScenarioSettings, "sweep": SweepSettings, "sizing": SizingSettings}
    for place, kind in (files | {"household": Household, "catalogue": Catalogue}).items():
        names.update(keys(kind, place))
    kinds = {f"models.{name}": plugins.model_class(name) for name in plugins.model_names()}
    kinds |= {f"agents.{name}": plugins.agent_class(name) for name in plugins.agent_names()}
    for place, kind in kinds.items():
        names.update(keys(kind.Parameters, place))
        shown = (name for name, v in kind.variables.items() if not (v.hidden or v.each))
        names.update((f"{place} signals", name) for name in shown)
    return names


def released():
    lines = (line.split(": ") for line in RELEASED.read_text("utf-8").splitlines())
    return {(place, name) for place, names in lines for name in names.split()}


def test_every_released_name_is_still_there():
    assert ("command run", "--days") in released()
    assert released() - present() == set()


def test_every_public_function_documents_its_arguments_and_its_result():
    lacking = []
    functions = list(public_functions())
    assert {cosim.run, cosim.Context.timeout} <= set(functions)
    for function in functions:
        text = inspect.getdoc(function) or ""
        signature = inspect.signature(function)
        wanted = [f"{name}:" for name in signature.parameters if name not in ("self", "cls")]
        wanted += ["Returns:"] if signature.return_annotation not in (None, "None") else []
        if not text or not all(word in text for word in wanted):
            lacking.append(f"{function.__module__}.{function.__qualname__}")
    assert lacking == []


def test_every_row_of_the_reference_stands_alone():
    pages = (ROOT / "docs" / f"{name}.md" for name in ("keys", "models", "agents"))
    rows = [line for page in pages for line in page.read_text("utf-8").splitlines()]
    leaning = re.compile(r"\| (Of|And|Or|For|The same|Its?|Those|That)\b[^|]*\|$")
    assert len(rows) > 500
    assert [row for row in rows if leaning.search(row)] == []


if __name__ == "__main__":
    places = {}
    for place, name in sorted(released() | present()):
        places.setdefault(place, []).append(name)
    RELEASED.write_text("".join(f"{p}: {' '.join(n)}\n" for p, n in places.items()), "utf-8")
