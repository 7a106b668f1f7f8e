"""What an FMU says about itself, read without loading any of its code."""

import functools
import io
import math
import re
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import fmpy
from lxml import etree

from cosim.errors import InputError
from cosim.fmi.archive import Archive, open_archive
from cosim.fmi.own import OWN_DESCRIPTION, read_own_description
from cosim.fmi.plan import Kind, Plan
from cosim.fmi.variables import Variable
from cosim.fmi.xml import read_xml
from cosim.kernel.ports import Description
from cosim.time import SECOND
from cosim.units import SI_UNITS, Definition, define

_XML = "modelDescription.xml"
_TRUE = ("true", "1")


@dataclass(frozen=True)
class Interface:
    """One of the two ways to run an FMU."""

    identifier: str
    once_per_process: bool
    rewinds: bool
    serialises: bool
    fixed_step_s: float | None

    @property
    def grain(self) -> int:
        """Microseconds, of which a step must be a multiple."""
        exact = (self.fixed_step_s or 0) * SECOND
        return round(exact) if exact >= 1 and abs(exact - round(exact)) < 1e-6 * exact else 1


@dataclass(frozen=True)
class Fmu:
    path: Path
    version: int
    name: str
    tool: str
    token: str
    interfaces: dict[Kind, Interface]
    binaries: list[str]  # paths in the archive
    has_sources: bool
    has_clocks: bool
    variables: dict[str, Variable]
    definitions: dict[str, Definition]  # of its units
    experiment: tuple[float | None, ...]  # its default start, stop and step, in seconds
    states: int
    indicators: int
    own: Description | None  # of an FMU that we exported

    @property
    def platforms(self) -> list[str]:
        return sorted({binary.split("/")[1] for binary in self.binaries})

    def plan(self, name: str, kind: Kind | None) -> Plan:
        """For an instance with no inputs or outputs. Refuses an FMU that cannot run here."""
        if self.has_clocks or not self.interfaces:
            raise InputError(
                f"{self.path} needs {'clocks' if self.has_clocks else 'Scheduled Execution'}, "
                "which zeb-cosim does not support. Export it for plain Co-Simulation or Model "
                "Exchange."
            )
        kind = kind or next(iter(self.interfaces))
        if kind not in self.interfaces:
            only = next(iter(self.interfaces))
            raise InputError(f"{self.path} offers only {only}. Leave `kind` out.", key=("kind",))
        interface = self.interfaces[kind]
        library = self._library(interface.identifier)
        plan = Plan(name, self.version, kind, interface.identifier, self.token, library)
        return replace(
            plan, serialises=interface.serialises, states=self.states, indicators=self.indicators
        )

    def unit_of(self, variable: Variable) -> str:
        """Its unit's name, unless the FMU defines that name as something else."""
        name, declared = variable.unit, self.definitions.get(variable.unit)
        if declared is None or self.own:
            return name
        try:
            known = define(name)
        except InputError:
            return declared.spell()
        # Some tools write an empty BaseUnit where they are at a loss, or omit degC's offset.
        lacking = not (any(declared.exponents) or declared.factor != 1) or (
            known.offset and not declared.offset
        )
        same = known.measures_like(declared) and all(
            map(math.isclose, (known.factor, known.offset), (declared.factor, declared.offset))
        )
        return name if lacking or same else declared.spell()

    def _library(self, identifier: str) -> str:
        """FMI 2's own folder names do not tell ARM from x86, so some tools use those of FMI 3."""
        here = fmpy.platform if self.version == 2 else fmpy.platform_tuple
        file = identifier + fmpy.sharedLibraryExtension
        for folder in (fmpy.platform_tuple, here):
            if f"binaries/{folder}/{file}" in self.binaries:
                return f"binaries/{folder}/{file}"
        if here in self.platforms:
            raise InputError(f"{self.path} lacks binaries/{here}/{file}. Export it again.")
        has = f"only for {', '.join(self.platforms)}" if self.platforms else "for no platform"
        build = ", or build its sources with `fmpy compile`" if self.has_sources else ""
        raise InputError(
            f"{self.path} has binaries {has}, and this machine is {here}. "
            f"Export it for {here}{build}."
        )


def read_fmu(path: Path) -> Fmu:
    """Raises `InputError` for a file that is no FMU of FMI 2 or 3."""
    with open_archive(path) as archive:
        if _XML not in archive.members:
            if inner := [name for name in archive.members if name.endswith(f"/{_XML}")]:
                raise InputError(
                    f"{path} is not an FMU: its files are inside the folder "
                    f"'{inner[0].rpartition('/')[0]}'. Zip that folder's contents instead."
                )
            raise InputError(f"{path} is not an FMU: it has no {_XML} at its top level.")
        xml = archive.read(_XML)
        try:
            fmu = _parse(path, xml)
        except InputError:
            raise
        except Exception as error:  # fmpy raises whatever a missing element leads to
            raise InputError(
                f"the {_XML} of {path} is broken ({type(error).__name__}: {error}). Export the "
                "FMU again; `fmpy validate` lists its faults."
            ) from error
        return _with_contents(fmu, archive)


def _with_contents(fmu: Fmu, archive: Archive) -> Fmu:
    own = None
    if OWN_DESCRIPTION in archive.members:
        own = read_own_description(archive.read(OWN_DESCRIPTION), fmu.variables, fmu.path)
    return replace(
        fmu,
        binaries=[name for name in archive.members if re.match("binaries/.+/", name)],
        has_sources=any(name.startswith("sources/") for name in archive.members),
        own=own,
    )


@functools.lru_cache(maxsize=4)  # a trial or a sweep reads the same large description again
def _parse(path: Path, xml: bytes) -> Fmu:
    root = read_xml(xml)
    if not (version := root.attrib["fmiVersion"]).startswith(("2.", "3.")):
        raise InputError(f"{path} is for FMI {version}. Export it for FMI 2 or 3.")
    with zipfile.ZipFile(alone := io.BytesIO(), "w") as file:
        file.writestr(_XML, etree.tostring(root))
    model = fmpy.read_model_description(alone, validate=False)
    if not (model.coSimulation or model.modelExchange or model.scheduledExecution):
        raise ValueError("it declares neither CoSimulation nor ModelExchange")
    kinds: dict[Kind, Any] = {
        "co-simulation": model.coSimulation,
        "model-exchange": model.modelExchange,
    }
    times = (getattr(model.defaultExperiment, n, 0) for n in ("startTime", "stopTime", "stepSize"))
    return Fmu(
        path=path,
        version=int(version[0]),
        name=model.modelName or path.stem,
        tool=model.generationTool or "",
        token=model.guid or "",
        interfaces={kind: _interface(each) for kind, each in kinds.items() if each},
        binaries=[],
        has_sources=False,
        has_clocks=any(variable.type == "Clock" for variable in model.modelVariables),
        variables=_variables(model, root),
        definitions={u.name: _definition(u.baseUnit) for u in model.unitDefinitions if u.baseUnit},
        experiment=tuple(float(t) if t and abs(float(t)) < 1e12 else None for t in times),
        states=model.numberOfContinuousStates,
        indicators=model.numberOfEventIndicators,
        own=None,
    )


def _interface(declared: Any) -> Interface:
    if not re.fullmatch(r"[\w.-]+", declared.modelIdentifier or ""):
        raise ValueError("its modelIdentifier is no C name")
    fixed_step_s = float(getattr(declared, "fixedInternalStepSize", None) or 0)
    return Interface(
        declared.modelIdentifier,
        declared.canBeInstantiatedOnlyOncePerProcess,
        declared.canGetAndSetFMUstate,
        declared.canGetAndSetFMUstate and declared.canSerializeFMUstate,
        fixed_step_s if 0 < fixed_step_s < math.inf else None,
    )


def _definition(base: Any) -> Definition:
    exponents = tuple(getattr(base, name) for name in SI_UNITS)
    return Definition(exponents, base.factor, base.offset)


def _variables(model: Any, root: Any) -> dict[str, Variable]:
    # fmpy drops a variable's own relativeQuantity, and the limits of unsigned integers.
    attributes = {
        element.get("name"): {key: text for e in (element, *element) for key, text in e.items()}
        for element in root.iterfind("ModelVariables/*")
    }
    follows = {
        output.variable.name: frozenset(variable.name for variable in output.dependencies)
        for output in model.outputs
        if output.dependencies is not None
    }
    variables = {}
    for declared in model.modelVariables:
        name = (declared.alias or declared).name
        if declared.name in variables:
            raise ValueError(f"two variables are called '{declared.name}'")
        variable = _variable(declared, attributes[name], model.fmiVersion, follows.get(name))
        is_alias = declared.alias is not None  # readable, but no second input or output
        variables[declared.name] = replace(variable, causality="local") if is_alias else variable
    return variables


def _variable(
    declared: Any, attributes: dict[str, str], version: str, follows: frozenset[str] | None
) -> Variable:
    kind = declared.declaredType

    def attribute(name: str, default: str) -> str:
        return attributes.get(name) or str(getattr(kind, name, None) or default).lower()

    enumeration = "Integer" if version == "2.0" else "Int64"
    start = "" if declared.type in ("String", "Binary") else declared.start or ""
    return Variable(
        name=declared.name,
        reference=declared.valueReference,
        type=enumeration if declared.type == "Enumeration" else declared.type,
        causality=declared.causality,
        variability=declared.variability,
        initial=declared.initial,
        description=declared.description or "",
        unit=declared.unit or (kind and kind.unit) or "",
        difference=attribute("relativeQuantity", "false") in _TRUE,
        start=tuple(float({"true": 1, "false": 0}.get(x, x)) for x in start.lower().split()),
        limits=(float(attribute("min", "-inf")), float(attribute("max", "inf"))),
        items={item.name: int(item.value) for item in kind.items} if kind else {},
        shape=declared.shape,
        sized_by=tuple(d.variable and d.variable.name for d in declared.dimensions),
        follows=follows,
    )
