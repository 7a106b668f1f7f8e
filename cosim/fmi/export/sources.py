"""The C files of an FMU."""

import re
import textwrap
import uuid
from collections.abc import Iterable, Sequence
from importlib import resources
from pathlib import PurePath

from cosim.codegen.translate import FAULTS, Program, c_source
from cosim.codegen.values import real_literal
from cosim.kernel.ports import Port


def c_files(
    program: Program, parameters: Sequence[Port], version: int
) -> tuple[dict[str, str], str]:
    """The files by name, and the token that ties them to a description and to saved states."""
    data = _data(program, parameters)
    identity = repr((program.code, data, [port.name for port, _ in program.ports]))
    token = f"{{{uuid.uuid5(uuid.NAMESPACE_OID, ascii(identity))}}}"
    heading = f'/* The model after set-up. */\n\n#define TOKEN "{token}"'
    package = resources.files(__package__)
    files = {
        **{name: (package / name).read_text("utf-8") for name in (f"fmi{version}.c", "instance.h")},
        "runtime.h": c_source("runtime.h"),
        "step.h": f"/* Translated from the model's Python step. */\n\n{program.code}",
        "data.h": "\n".join([heading, data, _texts(program)]),
    }
    return files, token


def _data(program: Program, parameters: Sequence[Port]) -> str:
    memory = program.memory
    ports = (f"{{{cell},{int(port.kind == 'input')}}}" for port, cell in program.ports)
    return "\n".join(
        [
            f"#define PORTS {len(program.ports)}",
            f"#define PARAMETERS {len(parameters)}",
            f"#define VARYING {max(memory.varying, 1)} /* the values after these are constant */\n",
            _array("double start_values", map(real_literal, memory.cells)),
            _array("List start_lists", (f"{{{a},{b}}}" for a, b in memory.lists), "{0,0}"),
            _array("struct { int32_t cell, is_input; } ports", ports, "{0,0}"),
            _array("double parameters", (real_literal(each.start) for each in parameters)),
        ]
    )


def _texts(program: Program) -> str:
    # A file's name is the user's text, and an FMI 2 logger reads a message as a format.
    files = {file: re.sub(r"[^A-Za-z0-9.-]", "_", PurePath(file).name) for file, _ in program.sites}
    sites = [f'"{files[file]}:{line}"' for file, line in program.sites]
    faults = ['""', *(f'"{FAULTS[number]}"' for number in sorted(FAULTS))]
    return "\n".join(
        [_array("char *const fault_texts", faults), _array("char *const site_texts", sites, '""')]
    )


def _array(declaration: str, items: Iterable[str], filler: str = "0") -> str:
    """C has no empty arrays, hence the filler."""
    lines = [""]
    for item in list(items) or [filler]:
        if len(lines[-1]) + len(item) > 94:
            lines.append("")
        lines[-1] += f" {item},"
    body = textwrap.indent("\n".join(lines), "   ")
    return f"static const {declaration}[] = {{\n{body}\n}};\n"
