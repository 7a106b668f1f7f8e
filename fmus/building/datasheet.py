"""A building's datasheet, worked out from its network."""

import math
from typing import Any

import numpy as np

from cosim import Floats, Site
from cosim.house.datasheets import BuildingSheet

from ..constants import J_PER_KWH, SECONDS_PER_DAY, SECONDS_PER_HOUR
from .emitters import COIL_OVER_SUPPLY_K, COOLED_C, HEATED_C, Emitter, design_loads_w, steady_loss_w
from .fabric import Fabric
from .network import Modes
from .parameters import BuildingParameters

_DAILY_RAD_PER_S = 2 * math.pi / SECONDS_PER_DAY
_NO_WATER_KW_PER_K = 1000.0  # the heat is in the air at once


def _steady_k_per_w(modes: Modes, sensor: Floats, source: Floats) -> float:
    """The steady rise of a temperature per watt of a source, both given by mode."""
    return float(sensor @ (source / modes.rates))


def _daily_capacity_j_per_k(modes: Modes, air: Floats, source: Floats) -> float:
    """The admittance to a daily sine wave of heat, less the steady loss, over its frequency."""
    daily_k_per_w = np.sum(air * source / (modes.rates + 1j * _DAILY_RAD_PER_S))
    storing_w_per_k = abs(1 / daily_k_per_w - 1 / _steady_k_per_w(modes, air, source))
    return float(storing_w_per_k / _DAILY_RAD_PER_S)


def _emitter_lag_s(fabric: Fabric, emitter: Emitter) -> float:
    """The heat that the emitter holds per watt that it gives to rooms at a fixed temperature."""
    network = fabric.network
    rooms = {node for room in fabric.rooms.values() for node in (room.air, *room.by_area())}
    held = dict.fromkeys(rooms - emitter.heated_faces, 0.0)
    rise_k = network.steady_state(held, network.vector(emitter.inlet))
    return float(rise_k @ network.capacities)


def loss_ratings(fabric: Fabric, site: Site) -> dict[str, Any]:
    """The heat loss and the design load. An emitter in the network would change them a little."""
    one_kelvin_colder_w = fabric.network.boundary_conductance().sum(axis=0) * (HEATED_C - 1.0)
    return {
        "heat_loss_w_k": float(steady_loss_w(fabric, one_kelvin_colder_w).sum()),
        "design_outdoor_c": site.design_heating_c,
        "design_heat_load_kw": sum(design_loads_w(fabric, site).values()) / 1000,
    }


def building_sheet(
    fabric: Fabric, emitter: Emitter, modes: Modes, keys: BuildingParameters, losses: dict[str, Any]
) -> BuildingSheet:
    """The ratings that agents and reports read, with the `loss_ratings` of the bare fabric."""
    network = fabric.network
    air = network.vector(fabric.conditioned_weights(0.0)) @ modes.shapes
    inlet = network.vector(emitter.inlet) @ modes.shapes
    zones = network.vector(emitter.shares) @ modes.shapes
    air_k_per_w = _steady_k_per_w(modes, air, inlet)
    sheet = BuildingSheet(
        floor_area_m2=fabric.floor_area_m2,
        heat_loss_kw_per_k=1e-3 / air_k_per_w,
        heat_capacity_kwh_per_k=_daily_capacity_j_per_k(modes, air, zones) / J_PER_KWH,
        emitter_kw_per_k=_NO_WATER_KW_PER_K,
        emitter_lag_h=0.0,
        medium="air" if emitter.circuit is None else "water",
        max_heating_kw=emitter.heating_w / 1000,
        max_cooling_kw=emitter.cooling_w / 1000,
        cooling_water_c=COOLED_C,
        emitter_kw=emitter.heating_w / 1000,
        is_emitter_stated=keys.emitter_kw is not None,
        **losses,
    )
    circuit = emitter.circuit
    if circuit is None:
        return sheet
    kw_per_k = 1e-3 / (_steady_k_per_w(modes, inlet, inlet) - air_k_per_w)
    coldest_c = circuit.coldest_c or COOLED_C
    is_chilled = keys.emitter == "fan_coil"
    sheet = sheet.model_copy(
        update={
            "emitter_kw_per_k": kw_per_k,
            "emitter_water_c": circuit.design_c,
            "emitter_exponent": circuit.exponent,
            "emitter_lag_h": _emitter_lag_s(fabric, emitter) / SECONDS_PER_HOUR,
            "max_cooling_kw": kw_per_k * (COOLED_C - coldest_c),
            "cooling_water_c": coldest_c,
            "cooling_supply_c": coldest_c - COIL_OVER_SUPPLY_K if is_chilled else None,
        }
    )
    most_kw = sheet.steady_heat_kw(circuit.hottest_c - HEATED_C)
    return sheet.model_copy(update={"max_heating_kw": most_kw})
