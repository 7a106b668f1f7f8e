"""The role, wiring and ratings that our own exports carry. Anybody may have edited them."""

import functools
import math
from collections.abc import Mapping
from pathlib import Path

from pydantic import TypeAdapter

from cosim.errors import InputError
from cosim.fmi.variables import Variable
from cosim.house.roles import BUNDLED_ROLES
from cosim.kernel.ports import Description

METADATA_PATH = "extra/zeb-cosim/description.json"


def read_metadata(text: bytes, variables: Mapping[str, Variable], path: Path) -> Description:
    """The description of the model that an FMU was exported from.

    Args:
        text: The content of `METADATA_PATH` in the archive.
        variables: The FMU's variables, with which it must agree.
        path: The FMU's file, for errors.

    Raises:
        InputError: It is broken.
    """
    try:
        description = _adapter().validate_json(text, strict=True)
        _check(description, variables)
    except ValueError as error:
        cause = " ".join(str(error).splitlines()[:3])[:200]
        raise InputError(
            f"{METADATA_PATH} in {path} is broken ({cause}). Export the FMU again."
        ) from None
    return description


@functools.cache
def _adapter() -> TypeAdapter[Description]:
    return TypeAdapter(Description)


def _check(description: Description, variables: Mapping[str, Variable]) -> None:
    names = {port.name for port in description.ports}
    if len(names) < len(description.ports):
        raise ValueError("it lists a port twice")
    for port in description.ports:
        variable = variables.get(port.name)
        if not variable or (port.kind == "input") != (variable.causality == "input"):
            raise ValueError(f"the FMU has no {port.kind} '{port.name}'")
        if not math.isfinite(port.start) or (port.bus and port.kind == "input"):
            raise ValueError(f"the port '{port.name}' is impossible")
    for balance in description.balances:
        if not names >= {balance.store, *balance.inflows, *balance.outflows}:
            raise ValueError("a balance names a port that it lacks")
    role = BUNDLED_ROLES.get(description.role)
    if description.datasheet and role and role.datasheet:
        role.datasheet.model_validate(description.datasheet)
