"""The layers of the source, and the list of packages."""

import ast
import tomllib

import pytest

from support import ROOT

PLUG_INS = ("cosim.agents", "cosim.fmus")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{'.' * node.level}{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", ["cosim", "agents", "fmus"])
def test_plug_ins_are_reached_by_entry_point_and_never_by_name(folder):
    found = [(path.name, name) for path in (ROOT / folder).rglob("*.py") for name in imports(path)]
    assert found
    assert [entry for entry in found if entry[1].startswith(PLUG_INS)] == []


def test_no_agent_imports_another():
    for path in (ROOT / "agents").rglob("*.py"):
        outward = "." if path.parent.name == "agents" else ".."
        others = [name for name in imports(path) if name.startswith(outward)]
        assert not [name for name in others if not name.startswith(f"{outward}common.")], path


def test_the_kernel_knows_nothing_of_houses_files_or_logs():
    allowed = ("cosim.kernel", "cosim.codegen", "cosim.errors", "cosim.plain", "cosim.settings")
    names = {name for path in (ROOT / "cosim/kernel").glob("*.py") for name in imports(path)}
    own = {name for name in names if name.startswith("cosim")}
    assert {
        name
        for name in own
        if not name.startswith((*allowed, "cosim.units", "cosim.time", "cosim.site"))
    } == set()


def test_every_package_is_listed_for_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {
        ".".join(path.parent.relative_to(ROOT).parts)
        for top in ("cosim", "agents", "fmus", "configs")
        for path in (ROOT / top).rglob("__init__.py")
    }
    assert {name if name.startswith("cosim") else f"cosim.{name}" for name in folders} <= set(
        listed
    )
