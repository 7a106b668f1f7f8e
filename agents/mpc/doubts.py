"""Warnings of settings that are valid, but cannot do what they seem to ask in this house."""

import numpy as np

from cosim import Context
from cosim.house.datasheets import HeaterSheet, TankSheet

from ..common.devices import first_named
from .grid import CO2
from .parameters import SupervisorParameters


def warn_of_doubtful_settings(parameters: SupervisorParameters, context: Context) -> None:
    """Each warning names the setting, what comes of it, and the remedy."""
    if (parameters.objective == "co2" or parameters.co2_penalty_per_kg) and not _emits(context):
        key = "objective: co2" if parameters.objective == "co2" else "co2_penalty_per_kg"
        context.warn(
            f"`{key}` has nothing to reduce, since neither the grid nor a fuel emits CO₂ here. "
            f"Set `{CO2}`, such as to 0.3, or remove `{key}`."
        )
    highest_c = parameters.hot_water_max_c
    if highest_c is not None and (tank := first_named("hot_water", context)):
        tap_c = context.datasheet(tank, TankSheet).tap_c
        if highest_c < tap_c:
            context.warn(
                f"`hot_water_max_c` is {highest_c:g} °C, under the {tap_c:g} °C of {tank}'s "
                "`tap_c`, so no plan makes the water hot enough for the tap. Raise "
                "`hot_water_max_c`, or remove it."
            )
    margin_k = parameters.comfort_margin_k
    if margin_k is not None and margin_k > parameters.preheat_k and context.named("building"):
        context.warn(
            f"`comfort_margin_k` is {margin_k:g} K, over the {parameters.preheat_k:g} K of "
            "`preheat_k`, so the margin alone can take the room further past its set point than "
            "that allows. Lower `comfort_margin_k`, or raise `preheat_k`."
        )


def _emits(context: Context) -> bool:
    """Whether a heater's fuel emits CO₂, or the grid does at any time of the run."""
    heaters = [context.datasheet(name, HeaterSheet) for name in context.named("heater")]
    if any(sheet.fuel != "electricity" and sheet.fuel_co2_kg_per_kwh for sheet in heaters):
        return True
    tariff = context.feed("tariff")
    if tariff is None:
        return False
    means = tariff.sample(np.array([context.period.start, context.period.end]))
    return bool(means[0, [f"tariff.{port.name}" for port in tariff.ports].index(CO2)])
