"""An electric heater or a boiler in the bound's program."""

from collections.abc import Sequence

import numpy as np

from cosim.house.datasheets import HeaterSheet
from cosim.score.bound.piece import Piece
from cosim.score.bound.sinks import HOT_WATER, SPACE, Inlet
from cosim.score.runs import Trace

_TAP = "tap_kw"  # heated on demand, so it stays as it was


def add_heater(piece: Piece, name: str, inlets: Sequence[Inlet]) -> None:
    """Share its capacity between the rooms and the hottest band of the hot-water tank."""
    program = piece.program
    hours = piece.slots.hours
    sheet = piece.reference.sheet(name, HeaterSheet)
    is_electric = sheet.fuel == "electricity"
    tap_kw = piece.mean(f"{name}.{_TAP}")
    real_kw = {duty: piece.mean(f"{name}.{duty}") for duty in (SPACE, HOT_WATER)}
    most_kw = np.maximum(sheet.capacity_kw - tap_kw, real_kw[SPACE] + real_kw[HOT_WATER])
    capacity = program.rows(-np.inf, most_kw)
    for duty, inlet in {inlet.duty: inlet for inlet in inlets}.items():
        used_per_kwh = 1 / _efficiency(piece, name, sheet, duty)
        cost = 0.0 if is_electric else sheet.fuel_price_per_kwh * used_per_kwh * hours
        heat = program.variables(0.0, most_kw * inlet.is_open, cost)
        program.add(capacity, heat)
        for rows, factor in inlet.rows:
            program.add(rows, heat, factor)
        if is_electric:
            program.add(piece.bus, heat, used_per_kwh)
        piece.decide([(heat, 1.0)], real_kw[duty])
    used = "electric_kw" if is_electric else "fuel_kw"
    tap_efficiency = _real_efficiencies(piece.reference, name, used).get(_TAP, sheet.efficiency)
    used_kw = piece.mean(f"{name}.{used}") - tap_kw / tap_efficiency
    if is_electric:
        piece.replace(name, used_kw, most_kw / sheet.efficiency, 0.0)
    else:
        piece.replaced.add(name)
        piece.replaced_cost += sheet.fuel_price_per_kwh * float(used_kw @ hours)


def _efficiency(piece: Piece, name: str, sheet: HeaterSheet, duty: str) -> float:
    """The best that a real run reached in this duty, or else the datasheet's best."""
    if not sheet.efficiency_by_return:
        return sheet.efficiency
    real = max(_real_efficiencies(run, name, "fuel_kw").get(duty, 0.0) for run in piece.runs)
    return real or max(efficiency for _, efficiency in sheet.efficiency_by_return)


def _real_efficiencies(run: Trace, name: str, used: str) -> dict[str, float]:
    """Of each duty while it was served alone, scaled so that they give all that the run used."""
    heats_kw = {duty: run[f"{name}.{duty}"] for duty in (SPACE, HOT_WATER, _TAP)}
    all_kw = np.sum(list(heats_kw.values()), axis=0)
    used_kw = run[f"{name}.{used}"]
    if not (used_kw.any() and all_kw.any()):
        return {}
    found = {}
    for duty, heat_kw in heats_kw.items():
        is_alone = (heat_kw > 0.0) & (heat_kw == all_kw) & (used_kw > 0.0)
        steps = is_alone if is_alone.any() else all_kw > 0.0
        found[duty] = all_kw[steps].sum() / used_kw[steps].sum()
    scale = sum(heats_kw[duty].sum() / found[duty] for duty in found) / used_kw.sum()
    return {duty: float(scale * efficiency) for duty, efficiency in found.items()}
