"""A single-stage vapour-compression cycle, solved for many conditions at once.

Every power is per kW of rated heat, so that one solution serves a unit of any size.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cosim import Floats, InputError
from cosim.house.datasheets import CycleDiagram, CyclePoints

from .maps import Maps, evenly, frost_loss, straddling
from .parameters import HeatPumpParameters
from .refrigerant import Ideal, Refrigerant, RefrigerantTable, refrigerant_table

_RATING_AIR_C = 7.0
_BOOST_RANGE_C = (-10.0, 15.0)
_SHELL_LOSS = 0.05  # of the compressor's electricity, which never reaches the refrigerant
_LEAST_LIFT_K = 12.0  # the expansion valve needs a pressure difference
_HOTTEST_EVAPORATING_C = 25.0  # above it, the expansion valve throttles to spare the compressor
_RATED_SOURCE_SHARE = 0.78  # of the rated heat: what the outdoor exchanger is sized to pass
_LEAST_TABULATED_LOAD = 0.1


@dataclass(frozen=True)
class Operation:
    """A steady, frost-free state of the machine."""

    output: Floats  # heat, or cooling
    electric: Floats
    speed: Floats  # 1 at the rating point
    swept_m3_kj: Floats
    evaporating_c: Floats
    condensing_c: Floats
    discharge_kj_kg: Floats
    ideal: Ideal


def table_of(parameters: HeatPumpParameters) -> RefrigerantTable:
    cycle = parameters.cycle
    return refrigerant_table(parameters.refrigerant, cycle.superheat_k, cycle.subcooling_k)


def _boost_share(air_c: ArrayLike) -> Floats:
    """How much of the cold-weather boost applies: all at -10 °C, none at the rating point."""
    below_k = _RATING_AIR_C - np.clip(air_c, *_BOOST_RANGE_C)
    return np.asarray(below_k / (_RATING_AIR_C - _BOOST_RANGE_C[0]))


class Machine:
    """A compressor, two exchangers, an expansion valve and a four-way valve, sized to the rating.

    With a ground source, source temperatures are those of the undisturbed ground.
    """

    def __init__(self, parameters: HeatPumpParameters, refrigerant: Refrigerant) -> None:
        self.cycle = cycle = parameters.cycle
        self.refrigerant = refrigerant
        self.from_air = parameters.source == "air"
        to_air = parameters.sink == "air"
        self.leakage = cycle.valve_leakage if parameters.reversible else 0.0
        self.indoor_k = cycle.sink_approach_k or (22.0 if to_air else 3.0)
        self.outdoor_k = cycle.source_approach_k
        self.rating_c = (_RATING_AIR_C if self.from_air else 0.0, 20.0 if to_air else 35.0)
        self.swept_m3_kj = 0.0
        rated = self.solve(*self.rating_c, speed=1.0, output=1 / self.frost_free(self.rating_c[0]))
        self.swept_m3_kj = float(rated.swept_m3_kj)
        if not self.from_air:  # the rating is for the brine; the soil's resistance comes on top
            self.outdoor_k += cycle.ground_approach_k

    def frost_free(self, source_c: float) -> float:
        """The share of the heat that is left after frost."""
        return 1.0 - self.cycle.defrost_factor * frost_loss(source_c) if self.from_air else 1.0

    def at_full_speed(
        self, source_c: ArrayLike, supply_c: ArrayLike, *, cooling: bool = False
    ) -> Operation:
        boost = self.cycle.cold_boost - 1.0 if self.from_air and not cooling else 0.0
        speed = 1.0 + boost * _boost_share(source_c)
        return self.solve(source_c, supply_c, speed=speed, cooling=cooling)

    def solve(
        self,
        source_c: ArrayLike,
        supply_c: ArrayLike,
        *,
        speed: ArrayLike | None = None,
        output: ArrayLike | None = None,
        cooling: bool = False,
    ) -> Operation:
        """The state at a speed or at an output. Giving both sizes the compressor.

        The exchangers' duties set the saturation temperatures, and those set the duties.
        """
        source, supply = np.asarray(source_c, float), np.asarray(supply_c, float)
        indoor = outdoor = np.asarray(0.8 if output is None else output, float)
        for _ in range(60):
            indoor_k = self.indoor_k * _approach_share(indoor)
            outdoor_k = self.outdoor_k * _approach_share(outdoor / _RATED_SOURCE_SHARE)
            if cooling:  # the four-way valve swaps the exchangers' parts
                saturation_c = _within_valve_range(supply - indoor_k, source + outdoor_k)
            else:
                saturation_c = _within_valve_range(source - outdoor_k, supply + indoor_k)
            state, to_outdoors = self._pass(*saturation_c, speed, output, cooling)
            indoor_error, outdoor_error = state.output - indoor, to_outdoors - outdoor
            if max(np.abs(indoor_error).max(), np.abs(outdoor_error).max()) < 1e-4:
                break
            # More duty means less flow, so a full correction would overshoot.
            relaxation = 1.0 if speed is None else 1.0 / (1.0 + 0.015 * (indoor_k + outdoor_k))
            indoor = indoor + relaxation * indoor_error
            outdoor = outdoor + relaxation * outdoor_error
        return state

    def _pass(
        self,
        evaporating_c: Floats,
        condensing_c: Floats,
        speed: ArrayLike | None,
        output: ArrayLike | None,
        cooling: bool,
    ) -> tuple[Operation, Floats]:
        """Once round the circuit. Also returns the outdoor exchanger's duty."""
        ideal = self.refrigerant.ideal(evaporating_c, condensing_c)
        ratio = ideal.high_bar / ideal.low_bar
        work_kj_kg = ideal.work_kj_kg / self._efficiency(ratio)
        discharge_kj_kg = ideal.suction_kj_kg + (1.0 - _SHELL_LOSS) * work_kj_kg
        taken = (1.0 - self.leakage) * (ideal.suction_kj_kg - ideal.liquid_kj_kg)
        given = (1.0 - self.leakage) * (discharge_kj_kg - ideal.liquid_kj_kg)
        indoor_kj_kg, outdoor_kj_kg = (taken, given) if cooling else (given, taken)
        # Gas left in the clearance re-expands, so less is drawn in at a high pressure ratio.
        drawn_kg_m3 = ideal.suction_kg_m3 / (1.0 + 0.03 * (ratio - 1.0))
        if output is None:
            flow = np.asarray(speed) * self.swept_m3_kj * drawn_kg_m3
        else:
            flow = np.asarray(output) / indoor_kj_kg
        swept = flow / drawn_kg_m3
        turning = swept / self.swept_m3_kj if speed is None else np.asarray(speed, float)
        fan = self.cycle.fan_share * (0.3 + 0.7 * turning**2)
        electric = flow * work_kj_kg + fan + self.cycle.pump_share
        state = Operation(
            flow * indoor_kj_kg,
            electric,
            turning,
            swept,
            evaporating_c,
            condensing_c,
            discharge_kj_kg,
            ideal,
        )
        return state, flow * outdoor_kj_kg

    def _efficiency(self, ratio: Floats) -> Floats:
        """Over- and under-compression cost 7 % at half or twice the best pressure ratio."""
        mismatch = np.log(ratio / self.cycle.best_pressure_ratio)
        return np.asarray(self.cycle.compressor_efficiency / (1.0 + 0.15 * mismatch**2))


def _approach_share(duty: Floats) -> Floats:
    """Less than in proportion to the duty, because air and refrigerant slow down with it."""
    return 0.3 + 0.7 * duty


def _within_valve_range(evaporating_c: Floats, condensing_c: Floats) -> tuple[Floats, Floats]:
    evaporating_c = -_soft_max(-evaporating_c, np.asarray(-_HOTTEST_EVAPORATING_C))
    return evaporating_c, _soft_max(condensing_c, evaporating_c + _LEAST_LIFT_K)


def _soft_max(first: Floats, second: Floats) -> Floats:
    """The greater of two temperatures, with the corner rounded over a few kelvin."""
    gap_k = np.abs(first - second)
    return np.asarray(np.maximum(first, second) + np.maximum(10.0 - gap_k, 0.0) ** 2 / 40.0)


def cycle_maps(parameters: HeatPumpParameters, *, cooling: bool) -> Maps:
    table = table_of(parameters)
    machine = Machine(parameters, table)
    source_c = evenly(0.0, 55.0, 2.5) if cooling else evenly(-40.0, 45.0, 2.5)
    supply_c = evenly(0.0, 35.0, 2.5) if cooling else evenly(10.0, 80.0, 2.5)
    lowest = min(max(parameters.min_modulation, _LEAST_TABULATED_LOAD), 0.9)
    logarithms = np.linspace(math.log(lowest), 0.0, 1 + math.ceil(-math.log(lowest) / 0.2))
    full = machine.at_full_speed(source_c[:, None], supply_c, cooling=cooling)
    output = full.output[..., None] * np.exp(logarithms)
    part = machine.solve(source_c[:, None, None], supply_c[:, None], output=output, cooling=cooling)
    strain = _strain(parameters, full, table)
    if cooling:
        limit_c = np.where(strain[:, :3].max(axis=1) < 1.0, parameters.min_supply_c, supply_c[-1])
    else:
        rising = np.maximum.accumulate(strain, axis=1)
        limit_c = np.array([np.interp(1.0, row, supply_c) for row in rising])
        _refuse_unreachable_rating(
            parameters, machine, np.interp(machine.rating_c[0], source_c, limit_c)
        )
        limit_c = np.minimum(limit_c, parameters.max_supply_c)
    inverse_cop = straddling(part.electric / part.output)
    return Maps(source_c, supply_c, logarithms, full.output, inverse_cop, limit_c)


def _strain(parameters: HeatPumpParameters, state: Operation, table: RefrigerantTable) -> Floats:
    """The nearest of the pressure limits, as a share that is 1 at the limit."""
    highest_bar = min(parameters.cycle.max_pressure_bar, float(np.exp(table.high_side[0, -1])))
    ratio = state.ideal.high_bar / state.ideal.low_bar
    return np.maximum(
        state.ideal.high_bar / highest_bar, ratio / parameters.cycle.max_pressure_ratio
    )


def _refuse_unreachable_rating(
    parameters: HeatPumpParameters, machine: Machine, limit_c: float
) -> None:
    if limit_c < machine.rating_c[1]:
        rated = machine.at_full_speed(*machine.rating_c).ideal
        raise InputError(
            f"at its rating point this unit works from {rated.low_bar:.3g} to "
            f"{rated.high_bar:.3g} bar of {parameters.refrigerant}, which is beyond its limits. "
            "Raise max_pressure_bar or max_pressure_ratio.",
            key=("cycle",),
        )


def cycle_points(
    machine: Machine, name: str, source_c: float, supply_c: float, *, cooling: bool = False
) -> CyclePoints:
    """The corners of the cycle at full speed, for a pressure-enthalpy diagram."""
    state = machine.at_full_speed(source_c, supply_c, cooling=cooling)
    ideal = state.ideal
    pressures = [ideal.low_bar, ideal.high_bar, ideal.high_bar, ideal.low_bar]
    enthalpies = [ideal.suction_kj_kg, state.discharge_kj_kg, *[ideal.liquid_kj_kg] * 2]
    frost_free = 1.0 if cooling else machine.frost_free(source_c)
    return CyclePoints(
        name=name,
        pressure_bar=[float(bar) for bar in pressures],
        enthalpy_kj_kg=[float(kj_kg) for kj_kg in enthalpies],
        evaporating_c=float(state.evaporating_c),
        condensing_c=float(state.condensing_c),
        cop=frost_free * float(state.output / state.electric),
    )


def cycle_diagram(parameters: HeatPumpParameters) -> CycleDiagram:
    """The saturation dome, and the cycle at the conditions that data sheets usually quote."""
    table = table_of(parameters)
    machine = Machine(parameters, table)
    source, sink = "A" if machine.from_air else "G", parameters.sink[0].upper()
    mild_c, cold_c, hot_c = (7, -7, 35) if machine.from_air else (10, 5, 20)
    if parameters.sink == "air":
        conditions = [(mild_c, 20, False), (cold_c, 20, False), (hot_c, 27, True)]
    else:
        conditions = [(mild_c, 35, False), (cold_c, 55, False), (hot_c, 7, True)]
    points = [
        cycle_points(
            machine,
            f"{'Cooling' if cooling else 'Heating'} {source}{source_c}/{sink}{supply_c}",
            source_c,
            supply_c,
            cooling=cooling,
        )
        for source_c, supply_c, cooling in conditions
        if not cooling or (parameters.reversible and parameters.cooling_table is None)
    ]
    bar, liquid, vapour = table.dome.tolist()
    return CycleDiagram(
        refrigerant=parameters.refrigerant,
        dome_pressure_bar=bar + bar[::-1],
        dome_enthalpy_kj_kg=liquid + vapour[::-1],
        points=points,
    )
