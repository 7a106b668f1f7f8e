"""The XML files of an FMU, from the model's one declaration."""

import inspect
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version as installed_version
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pydantic import BeforeValidator

from cosim.errors import InputError
from cosim.kernel.model import Model
from cosim.kernel.ports import Port, unit_of
from cosim.settings import Settings
from cosim.units import base_unit

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CAPABILITIES = {
    2: ("canGetAndSetFMUstate", "canSerializeFMUstate", "canNotUseMemoryManagementFunctions"),
    3: ("canGetAndSetFMUState", "canSerializeFMUState"),
}
_TIME = Port("time", "state", "s", "Simulation time")


@dataclass(frozen=True)
class Contents:
    """What an FMU shows. Value references count through time, the ports and the parameters."""

    model: Model
    name: str
    version: int
    token: str
    ports: Sequence[Port]
    parameters: Sequence[Port]

    @property
    def identifier(self) -> str:
        """The name of the binary, which the standard wants to be a C identifier."""
        plain = re.sub(r"[^A-Za-z0-9]", "_", self.name)[:60]
        return plain if plain[:1].isalpha() else f"model_{plain}"


def scalar_parameters(settings: Settings, prefix: str = "parameters") -> Iterator[Port]:
    """The numbers among the settings, by dotted name, each with its value as its start."""
    for key, field in type(settings).model_fields.items():
        value = getattr(settings, key)
        name = f"{prefix}.{key}"
        # Durations and times of day are held in microseconds, which their names do not say.
        is_parsed = any(isinstance(mark, BeforeValidator) for mark in field.metadata)
        if isinstance(value, Settings):
            yield from scalar_parameters(value, name)
        elif isinstance(value, float) or (isinstance(value, int) and not is_parsed):
            unit = unit_of(key)
            yield Port(
                name,
                "state",
                "" if unit == "1" else unit,
                field.description or "",
                float(value),
                difference=unit == "K",
            )


def model_description(contents: Contents) -> bytes:
    _check_names(contents)
    version = contents.version
    summary = (inspect.getdoc(contents.model) or "").partition("\n\n")[0]
    root = _element(
        "fmiModelDescription",
        fmiVersion=f"{version}.0",
        modelName=" ".join(contents.name.split()),
        description=" ".join(summary.split()),
        generationTool=f"zeb-cosim {installed_version('zeb-cosim')}",
        variableNamingConvention="flat",
    )
    root.set("guid" if version == 2 else "instantiationToken", contents.token)
    root.extend([_co_simulation(contents), _units([_TIME, *contents.ports, *contents.parameters])])
    root.append(_element("LogCategories", _element("Category", name="logStatusError")))
    root.append(_element("DefaultExperiment", startTime="0", stopTime="86400", stepSize="300"))
    root.extend([_variables(contents), _structure(contents)])
    return _document(root)


def build_description(contents: Contents) -> bytes:
    """FMI 3 keeps the list of sources in a file of its own."""
    files = _element("SourceFileSet", _element("SourceFile", name="fmi3.c"), language="C99")
    configuration = _element("BuildConfiguration", files, modelIdentifier=contents.identifier)
    return _document(_element("fmiBuildDescription", configuration, fmiVersion="3.0"))


def _check_names(contents: Contents) -> None:
    seen = set()
    for port in (_TIME, *contents.ports, *contents.parameters):
        if port.name in seen or not port.name.isprintable():
            fault = "is taken" if port.name in seen else "holds a control character"
            raise InputError(
                f"{type(contents.model).__name__} cannot be exported: the variable name "
                f"{port.name!r} {fault}. Rename that variable, or the label that it is made from."
            )
        seen.add(port.name)


def _co_simulation(contents: Contents) -> Element:
    flags = ("canHandleVariableCommunicationStepSize", *_CAPABILITIES[contents.version])
    element = _element("CoSimulation", modelIdentifier=contents.identifier)
    element.attrib.update(dict.fromkeys(flags, "true"))
    if contents.version == 2:
        element.append(_element("SourceFiles", _element("File", name="fmi2.c")))
    return element


def _units(ports: Sequence[Port]) -> Element:
    definitions = _element("UnitDefinitions")
    for unit in sorted({port.unit for port in ports} - {""}):
        definitions.append(element := _element("Unit", name=unit))
        with suppress(InputError):  # a unit of the user's own keeps its name alone
            numbers = {key: _number(value) for key, value in base_unit(unit).items()}
            element.append(Element("BaseUnit", numbers))
    return definitions


def _variables(contents: Contents) -> Element:
    rows = [
        (_TIME, "independent"),
        *((port, "input" if port.kind == "input" else "output") for port in contents.ports),
        *((parameter, "local") for parameter in contents.parameters),
    ]
    variables = _element("ModelVariables")
    for reference, (port, causality) in enumerate(rows):
        variable = _element(
            "ScalarVariable" if contents.version == 2 else "Float64",
            name=port.name,
            valueReference=str(reference),
            description=port.description,
            causality=causality,
            variability="constant" if causality == "local" else "continuous",
        )
        real = _element(
            "Real",
            unit=port.unit,
            relativeQuantity="true" if port.difference else "",
            start=_number(port.start) if causality in ("input", "local") else "",
        )
        if contents.version == 2:
            variable.append(real)
        else:
            variable.attrib.update(real.attrib)
        variables.append(variable)
    return variables


def _structure(contents: Contents) -> Element:
    """Outputs change only in a step, so at a communication point none depends on an input."""
    outputs = [number for number, port in enumerate(contents.ports, 1) if port.kind != "input"]
    structure = _element("ModelStructure")
    for tag in ("Output", "InitialUnknown") if outputs else ():
        if contents.version == 2:
            unknowns = [Element("Unknown", index=str(n + 1), dependencies="") for n in outputs]
            structure.append(_element(f"{tag}s", *unknowns))
        else:
            structure.extend(
                [Element(tag, valueReference=str(n), dependencies="") for n in outputs]
            )
    return structure


def _element(tag: str, *children: Element, **attributes: str) -> Element:
    """Leaves out empty attributes, and characters that XML cannot hold."""
    element = Element(
        tag, {k: _NOT_IN_XML.sub(" ", text) for k, text in attributes.items() if text}
    )
    element.extend(children)
    return element


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0").replace("inf", "INF").replace("nan", "NaN")


def _document(root: Element) -> bytes:
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)
    return document + b"\n"
