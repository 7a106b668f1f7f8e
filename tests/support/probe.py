"""FMUs that the exporter did not make: probe_fmu.c, and those in the gemseo-fmu wheel."""

import functools
import importlib.util
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest

import cosim
from cosim.codegen.compiler import system_compiler
from support import ROOT

FAULTS = ["none", "discards", "errs", "is fatal", "gives NaN", "crashes", "hangs", "ends", "exits"]
INTEGERS = [f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64)]
ECHOED = {
    2: ["Real", "Integer", "Boolean", "Enumeration"],
    3: ["Float32", *INTEGERS, "Boolean", "Enumeration"],
}
ABLE = 'canGetAndSetFMUstate="true" canSerializeFMUstate="true"'

# In the order of the value references.
_VARIABLES = [
    ("u", "input", 0),
    ("y", "output", None),
    ("gain", "tunable", 1),
    ("bias", "parameter", 0),
    *((name, "output", None) for name in ("integral", "now", "set_up_at", "step_from", "steps")),
    ("fault", "parameter", 0),
    ("fault_at", "parameter", 10),
    ("instances", "local", None),
    *((name, "local", None) for name in ("ball.height", "ball.speed", "bounces", "ticks")),
]
_ARRAYS = """
<Binary name="blob" valueReference="22" causality="parameter" variability="fixed">
  <Start value="00"/></Binary>
<UInt64 name="size" valueReference="18" causality="structuralParameter" variability="fixed"
  start="2"/>
<Float64 name="vector" valueReference="19" causality="input" start="0">
  <Dimension valueReference="18"/></Float64>
<Float64 name="doubled" valueReference="20" causality="output">
  <Dimension valueReference="18"/></Float64>"""
_ITEMS = '<Item name="off" value="1"/><Item name="boost" value="7"/>'


@functools.cache
def library(version, *options):
    if system_compiler() is None or sys.platform == "win32":
        pytest.skip("needs a C compiler that exports every function")
    with tempfile.TemporaryDirectory() as folder:
        source, out = ROOT / "tests/support/probe_fmu.c", Path(folder, "probe.so")
        flags = ["-shared", "-fPIC", "-std=gnu11", f"-DFMI={version}", "-o", out, *options, "-lm"]
        subprocess.run([*system_compiler(), source, *flags], check=True)
        return out.read_bytes()


def _variable(version, name, reference, kind, causality, start=None, more=""):
    variability = {"parameter": "fixed", "tunable": "tunable"}.get(causality)
    variability = variability or ("continuous" if kind in ("Real", "Float64") else "discrete")
    head = f'name="{name}" valueReference="{reference}" variability="{variability}"'
    head += f' causality="{causality.replace("tunable", "parameter")}"'
    more += ' declaredType="Mode"' * (kind == "Enumeration")
    if version == 3 and kind == "String":
        return f'<String {head}><Start value="{start}"/></String>'
    more += "" if start is None else f' start="{start}"'
    if version == 2:
        return f"<ScalarVariable {head}><{kind} {more}/></ScalarVariable>"
    return f"<{kind} {head} {more}/>"


def description(version=2, attributes=None, flags=ABLE, units=""):
    """`attributes` are further XML attributes, by variable."""
    real, attributes = "Real" if version == 2 else "Float64", attributes or {}
    rows = [(name, n, real, *rest) for n, (name, *rest) in enumerate(_VARIABLES)]
    rows += [("text", 16, "String", "parameter", "a"), ("length", 17, real, "local", None)]
    for n, kind in enumerate(ECHOED[version]):
        start = {"Boolean": "false", "Enumeration": 1}.get(kind, 0)
        rows += [(f"in{kind}", 30 + 2 * n, kind, "input", start)]
        rows += [(f"out{kind}", 31 + 2 * n, kind, "output", None)]
    variables = "\n".join(_variable(version, *row, attributes.get(row[0], "")) for row in rows)
    follows = {1: [0], 4: []}  # y follows u at once, and the integral does not
    if version == 2:
        types = f'<SimpleType name="Mode"><Enumeration>{_ITEMS}</Enumeration></SimpleType>'
        outputs = "".join(
            f'<Unknown index="{n + 1}" dependencies="{" ".join(str(k + 1) for k in on)}"/>'
            for n, on in follows.items()
        )
        rates = "".join(f'<Unknown index="{n}"/>' for n in (13, 14, 5))
        structure = f"<Outputs>{outputs}</Outputs><Derivatives>{rates}</Derivatives>"
        head = 'guid="probe" numberOfEventIndicators="1"'
    else:
        types = f'<EnumerationType name="Mode">{_ITEMS}</EnumerationType>'
        structure = "".join(
            f'<Output valueReference="{n}" dependencies="{" ".join(map(str, on))}"/>'
            for n, on in follows.items()
        )
        head, variables = 'instantiationToken="probe"', variables + _ARRAYS
        flags = flags.replace("FMUstate", "FMUState")
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="{version}.0" modelName="Probe" {head}>
<ModelExchange modelIdentifier="probe" {flags}/>
<CoSimulation modelIdentifier="probe" {flags}/>
{f"<UnitDefinitions>{units}</UnitDefinitions>" if units else ""}
<TypeDefinitions>{types}</TypeDefinitions>
<ModelVariables>
{variables}
</ModelVariables>
<ModelStructure>{structure}</ModelStructure>
</fmiModelDescription>
"""


def binary_name(version):
    platform = fmpy.platform if version == 2 else fmpy.platform_tuple
    return f"binaries/{platform}/probe{fmpy.sharedLibraryExtension}"


def write_zip(path, members):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return str(path)


def make_probe(path, version=2, xml=None, **keys):
    xml = xml or description(version, **keys)
    return write_zip(path, {"modelDescription.xml": xml, binary_name(version): library(version)})


def gemseo_fmu(name):
    """The package is installed without its dependencies, so it cannot be imported."""
    if fmpy.platform != "linux64" or fmpy.architecture != "x86_64":
        pytest.skip("needs x86-64 Linux")
    package = importlib.util.find_spec("gemseo_fmu")
    if package is None:
        pytest.skip("needs `pip install --no-deps gemseo-fmu`")
    return str(Path(package.origin).parent / f"problems/fmu_files/linux/{name}.fmu")


def scenario(models, connections=(), duration="4s", step="1s", **time):
    """FMUs run in this process, which is quicker, unless they say otherwise."""
    return {
        "time": {"duration": duration, "step": step, **time},
        "models": {name: {"worker": False, **keys} for name, keys in models.items()},
        "connections": [dict(zip(("from", "to", "delay"), c, strict=False)) for c in connections],
    }


def simulate(*arguments, **keys):
    """Each signal's values, a step at a time."""
    with cosim.Simulation(scenario(*arguments, **keys)) as simulation:
        names, rows = simulation.signals, []
        while not simulation.done:
            simulation.advance()
            rows.append([simulation[name] for name in names])
    return dict(zip(names, np.transpose(rows), strict=True))
