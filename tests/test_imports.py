"""No import runs upwards or in a circle, and plug-ins use only public names."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from importlib import import_module

import pytest

from support import ROOT
from support.public import PUBLIC_MODULES

LAYERS = [
    "errors time site plain units dates disk settings",
    "kernel",
    "codegen",
    "planning",
    "house",
    "inputs",
    "feeds",
    "log",
    "fmi",
    "analysis",
    "scenario",
    "runner",
    "replay",
    "results",
    "simulation",
    "gym",
    "report studies design fit score",
    "cli",
]
LEVELS = {package: level for level, layer in enumerate(LAYERS) for package in layer.split()}


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts if parts[0] == "cosim" else ("cosim", *parts)).removesuffix(".__init__")


SOURCES = {
    module_name(path): path
    for folder in ("cosim", "agents", "fmus")
    for path in sorted((ROOT / folder).rglob("*.py"))
}
PLUG_INS = [name for name in SOURCES if name.startswith(("cosim.agents", "cosim.fmus"))]


def imports(name):
    """Each of our modules that it imports, with the name taken from it; in functions too."""
    path = SOURCES[name]
    package = name if path.name == "__init__.py" else name.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names if alias.name in SOURCES)
        elif isinstance(node, ast.ImportFrom):
            base = package.rsplit(".", node.level - 1)[0] if node.level else None
            home = ".".join(filter(None, [base, node.module]))
            for alias in node.names if home in SOURCES else ():
                whole = f"{home}.{alias.name}"
                yield (whole, None) if whole in SOURCES else (home, alias.name)


GRAPH = {name: {home for home, _ in imports(name)} for name in SOURCES}


def upward(graph):
    """`cosim` itself offers names from every layer, so it is above them all."""

    def level(name):
        return LEVELS.get([*name.split("."), ""][1], len(LAYERS))

    return [(name, home) for name in graph for home in graph[name] if level(home) > level(name)]


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_every_package_has_a_layer():
    packages = {name.split(".")[1] for name in SOURCES.keys() - {"cosim", *PLUG_INS}}
    assert packages == LEVELS.keys()


def test_no_import_runs_upwards():
    assert "cosim.kernel.engine" in GRAPH["cosim.runner.loop"]
    assert upward(GRAPH) == []
    assert upward({"cosim.settings": {"cosim.kernel.bus"}, "cosim.log.file": {"cosim"}}) != []


def test_no_modules_import_each_other_in_a_circle():
    assert circle(GRAPH) is None
    assert circle(GRAPH | {"cosim.kernel.bus": {"cosim.kernel.engine"}}) is not None


def test_the_core_never_imports_a_plug_in():
    core = GRAPH.keys() - PLUG_INS
    assert [name for name in core if GRAPH[name] & {*PLUG_INS}] == []


def test_an_ordinary_run_needs_nothing_of_replay():
    reached = set()
    waiting = ["cosim.simulation"]
    while waiting:
        reached.add(name := waiting.pop())
        waiting += GRAPH[name] - reached
    assert "cosim.runner.loop" in reached
    assert [name for name in reached if name.startswith("cosim.replay")] == []


def test_our_agents_and_models_import_only_public_names():
    public = {(name, each) for name in PUBLIC_MODULES for each in import_module(name).__all__}
    public |= {(name, None) for name in PUBLIC_MODULES}
    private = [
        (name, home, taken)
        for name in PLUG_INS
        for home, taken in imports(name)
        if home.split(".")[:2] != name.split(".")[:2] and (home, taken) not in public
    ]
    assert private == []


@pytest.mark.parametrize("word", ["weather", "batter", "tariff", "electric", '"grid"', "heat"])
def test_the_kernel_s_code_knows_nothing_of_houses(word):
    """Its docstrings may give examples."""
    for name in (name for name in SOURCES if name.startswith("cosim.kernel")):
        code = re.sub(r'(?s)""".*?"""', "", SOURCES[name].read_text("utf-8"))
        assert word not in code.lower(), name
