"""What an FMU says about itself in `modelDescription.xml`, read without loading any of its code."""

import codecs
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
from cosim.fmi.metadata import METADATA_PATH, read_metadata
from cosim.fmi.spec import InstanceSpec, Kind
from cosim.fmi.variables import Variable
from cosim.kernel.ports import Description
from cosim.time import SECOND
from cosim.units import SI_UNITS, Definition, define

_XML = "modelDescription.xml"
_TRUE = ("true", "1")
_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]*encoding=.([\w-]+)")
_PARAMETERS = ("parameter", "calculatedParameter")


@dataclass(frozen=True)
class Interface:
    """One of the two ways to run an FMU."""

    identifier: str
    once_per_process: bool
    rewinds: bool
    serialises: bool
    fixed_step_s: float | None

    @property
    def step_multiple(self) -> int:
        """Microseconds, of which a step must be a multiple."""
        exact = (self.fixed_step_s or 0) * SECOND
        return round(exact) if exact >= 1 and abs(exact - round(exact)) < 1e-6 * exact else 1


@dataclass(frozen=True)
class Fmu:
    """An FMU's file as it describes itself.

    Attributes:
        token: Its GUID in FMI 2, and its instantiation token in FMI 3.
        interfaces: The ways to run it that it offers, the preferred one first.
        binaries: The paths of its libraries in the archive.
        definitions: Its units in terms of SI's, by name.
        experiment: Its default start, stop and step, in seconds.
        states: The number of its continuous states.
        indicators: The number of its event indicators.
        exported_from: If zeb-cosim exported it, the description of that model.
    """

    path: Path
    version: int
    name: str
    tool: str
    token: str
    interfaces: dict[Kind, Interface]
    binaries: list[str]
    has_sources: bool
    has_clocks: bool
    variables: dict[str, Variable]
    definitions: dict[str, Definition]
    experiment: tuple[float | None, ...]
    states: int
    indicators: int
    exported_from: Description | None

    @property
    def platforms(self) -> list[str]:
        return sorted({binary.split("/")[1] for binary in self.binaries})

    def spec(self, name: str, kind: Kind | None) -> InstanceSpec:
        """How to run an instance called `name`, as yet with no inputs or outputs.

        Raises:
            InputError: It cannot run on this machine, or not as `kind`.
        """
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
        spec = InstanceSpec(name, self.version, kind, interface.identifier, self.token, library)
        return replace(
            spec, serialises=interface.serialises, states=self.states, indicators=self.indicators
        )

    def unit_of(self, variable: Variable) -> str:
        """Its unit's name, unless the FMU defines that name as something else."""
        name = variable.unit
        declared = self.definitions.get(variable.unit)
        if declared is None or self.exported_from:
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
    """Read an FMU's description.

    Raises:
        InputError: The file is no FMU of FMI 2 or 3, or is damaged.
    """
    with open_archive(path) as archive:
        if _XML not in archive.files:
            if inner := [name for name in archive.files if name.endswith(f"/{_XML}")]:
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
    exported_from = None
    if METADATA_PATH in archive.files:
        exported_from = read_metadata(archive.read(METADATA_PATH), fmu.variables, fmu.path)
    return replace(
        fmu,
        binaries=[name for name in archive.files if re.match("binaries/.+/", name)],
        has_sources=any(name.startswith("sources/") for name in archive.files),
        exported_from=exported_from,
    )


@functools.lru_cache(maxsize=4)  # a trial or a sweep reads the same large description again
def _parse(path: Path, xml: bytes) -> Fmu:
    root = _read_xml(xml)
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
        exported_from=None,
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
    dependencies = {
        output.variable.name: frozenset(variable.name for variable in output.dependencies)
        for output in model.outputs
        if output.dependencies is not None
    }
    variables = {}
    for declared in model.modelVariables:
        name = (declared.alias or declared).name
        if declared.name in variables:
            raise ValueError(f"two variables are called '{declared.name}'")
        variable = _variable(declared, attributes[name], model.fmiVersion, dependencies.get(name))
        is_alias = declared.alias is not None  # readable, but no second input or output
        variables[declared.name] = replace(variable, causality="local") if is_alias else variable
    return variables


def _variable(
    declared: Any, attributes: dict[str, str], version: str, dependencies: frozenset[str] | None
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
        dependencies=dependencies,
    )


def _read_xml(xml: bytes) -> Any:
    """The root element, made into what fmpy reads. Raises `ValueError` or lxml's own error."""
    xml = xml.removeprefix(codecs.BOM_UTF8).lstrip()
    parser = etree.XMLParser(
        encoding="cp1252" if _is_mislabelled(xml) else None,
        resolve_entities=False,
        remove_comments=True,
        remove_pis=True,
    )
    root = etree.fromstring(xml, parser)
    if root.getroottree().docinfo.doctype:
        raise ValueError("it has a DOCTYPE, which FMI does not allow")
    if root.tag != "fmiModelDescription" or root.get("fmiVersion") is None:
        raise ValueError("its root is no fmiModelDescription with an fmiVersion")
    if root.get("fmiVersion").startswith("2."):
        root.set("fmiVersion", "2.0")  # fmpy refuses the 2.0.4 that some tools write
    for variable in root.iterfind("ModelVariables/*"):
        _mend(variable)
    return root


def _is_mislabelled(xml: bytes) -> bool:
    """Windows tools write a ° or an ä in their own code page, and call it UTF-8."""
    declared = _DECLARED_ENCODING.match(xml)
    if b"\0" in xml[:4] or (declared and declared[1].lower() != b"utf-8"):
        return False
    try:
        xml.decode()
    except UnicodeDecodeError:
        return True
    return False


def _mend(variable: Any) -> None:
    if not 0 <= int(variable.get("valueReference", 0)) < 2**32:
        raise ValueError(f"the valueReference of '{variable.get('name')}' is out of range")
    if variable.get("causality") in _PARAMETERS and variable.get("variability") is None:
        variable.set("variability", "fixed")  # FMI 2's default, continuous, suits no parameter
    if variable.tag == "Clock":
        variable.attrib.pop("declaredType", None)  # fmpy reads no ClockType
