"""What an FMU must offer to play a role in a house."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from cosim.errors import InputError, suggest
from cosim.house.roles import BUNDLED_ROLES
from cosim.kernel.ports import Description

SHEETS = {name: role.datasheet for name, role in BUNDLED_ROLES.items() if role.datasheet}

_HEAT_OUT = ("space_kw", "buffer_kw", "hot_water_kw")

# Each entry lists alternatives, of which one must be there.
_ESSENTIAL: dict[str, list[tuple[str, ...]]] = {
    "building": [("air_temperature_c",)],
    "heat_pump": [("electric_kw",)],
    "heater": [("electric_kw", "fuel_kw")],
    "buffer": [("temperature_c",)],
    "hot_water": [("temperature_c",)],
    "pv": [("power_kw",)],
    "wind": [("power_kw",)],
    "household": [("power_kw",)],
    "battery": [("power_kw",), ("energy_kwh",)],
    "ev": [("power_kw",), ("energy_kwh",)],
    "grid": [("power_kw",), ("bus_kw",)],
}
_COMMANDS: dict[str, list[tuple[str, ...]]] = {
    "heat_pump": [("demand_kw", "modulation")],
    "heater": [("space_demand_kw", "hot_water_demand_kw")],
    "battery": [("setpoint_kw",)],
    "ev": [("setpoint_kw",)],
}
# Heat that must cross the FMU's border, unless the other end is inside it too.
_HEAT: dict[str, list[tuple[str, ...]]] = {
    "building": [("heating_kw",)],
    "heat_pump": [_HEAT_OUT],
    "heater": [("space_kw", "hot_water_kw")],
    "buffer": [("charge_kw",), ("supply_kw",)],
    "hot_water": [("charge_kw",), ("demand_kw",)],
    "collector": [("hot_water_kw", "buffer_kw")],
}

MAY_BE_COMMAND = {("heat_pump", "modulation")}
"""Outputs of our models that may be inputs of an FMU."""


def check_essentials(
    role: str, names: Collection[str], beside: Collection[str], has_inputs: bool
) -> None:
    """Refuse an FMU that lacks a port without which the house would go wrong in silence.

    `beside` are the roles of the other models in it. One that holds several models and has no
    input left over controls itself.
    """
    needs = list(_ESSENTIAL.get(role, ()))
    needs += _COMMANDS.get(role, []) if has_inputs or not beside else []
    needs += [] if _HEAT.keys() & set(beside) else _HEAT.get(role, [])
    if missing := [" or ".join(need) for need in needs if not set(need) & set(names)]:
        first = missing[0].partition(" ")[0]
        inside = " If it holds the heat pump too, give that `part_of`." * ("heating_kw" in missing)
        raise InputError(
            f"as a {role}, the FMU needs {'; '.join(missing)}. Name its variables under `map`, "
            f"as in `map: {{{first}: ITS_NAME}}`; `cosim fmu inspect` lists them.{inside} For an "
            "FMU that plays no such role, choose another name for the model.",
            key=("map",),
        )


def rated(template: Description | None, ratings: Mapping[str, Any]) -> Description:
    """A description with some figures of its datasheet replaced."""
    if template is None or template.role not in SHEETS:
        raise InputError(
            "the FMU plays no role that has ratings. Name one, as in `stands_for: building`.",
            key=("ratings",),
        )
    sheet = SHEETS[template.role]
    for name in ratings:
        if name not in sheet.model_fields:
            hint = suggest(name, sheet.model_fields)
            raise InputError(f"a {template.role} has no such rating. {hint}", key=("ratings", name))
    try:
        datasheet = sheet.model_validate({**template.datasheet, **ratings})
    except ValidationError as failure:
        error = failure.errors()[0]
        raise InputError(f"{error['msg']}.", key=("ratings", *error["loc"])) from None
    return replace(template, datasheet=datasheet.model_dump(mode="json"))
