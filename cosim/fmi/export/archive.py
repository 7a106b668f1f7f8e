"""A set-up model as a Co-Simulation FMU that needs no Python."""

import json
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from cosim.codegen.translate import translate
from cosim.disk import replacing, writing
from cosim.errors import InputError
from cosim.fmi.export.binaries import build_binary, choose_targets
from cosim.fmi.export.description import (
    Contents,
    build_description,
    model_description,
    scalar_parameters,
)
from cosim.fmi.export.sources import c_files
from cosim.fmi.metadata import METADATA_PATH
from cosim.kernel.model import Model, describe
from cosim.plain import to_plain
from cosim.settings import Settings


def export_fmu(
    model: Model,
    name: str,
    out: Path,
    version: int = 2,
    platforms: Sequence[str] = (),
    parameters: Settings | None = None,
) -> None:
    """Write a model as an FMU, whole or not at all.

    Args:
        model: The model, after its set-up.
        name: The FMU's model name.
        out: The file to write.
        version: 2 or 3, for that version of FMI.
        platforms: Such as `x86_64-linux`; by default this machine.
        parameters: What the model was set up with. They show as read-only variables.

    Raises:
        InputError: The step does not translate to C, a platform has no compiler here, or `out`
            cannot be written.
    """
    if version not in (2, 3):
        raise InputError(f"FMI {version} cannot be exported. Choose 2 or 3.")
    targets = choose_targets(platforms, version)
    program = translate(model)
    description = describe(model)
    constants = list(scalar_parameters(parameters or Settings()))
    sources, token = c_files(program, constants, version)
    contents = Contents(model, name, version, token, description.ports, constants)
    files = {
        "modelDescription.xml": model_description(contents),
        METADATA_PATH: json.dumps(to_plain(description), indent=1).encode(),
        **{f"sources/{file}": text.encode() for file, text in sources.items()},
    }
    if version == 3:
        files["sources/buildDescription.xml"] = build_description(contents)
    for target in targets:
        place = f"binaries/{target.folder}/{contents.identifier}{target.suffix}"
        files[place] = build_binary(sources, version, target)
    _write(files, out)


def _write(files: Mapping[str, bytes], out: Path) -> None:
    with writing(out), replacing(out) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # undated, so that equal models give equal files
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
