"""A single-stage vapour-compression cycle, solved for many conditions at once.

Every power is per kW of rated heat, so that one solution serves a unit of any size.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cosim import Floats, InputError
from cosim.house.datasheets import CycleDiagram, CyclePoints

from .frost import frost_loss
from .maps import Maps, evenly, straddling
from .parameters import HeatPumpParameters
from .refrigerant import IdealCycle, Refrigerant, RefrigerantTable, refrigerant_table

# The rating points that data sheets quote: A7/W35, B0/W35 and A7/A20.
_RATING_AIR_C = 7.0
_RATING_BRINE_C = 0.0
_RATING_WATER_C = 35.0
_RATING_ROOM_C = 20.0

# Our assumptions, for an inverter-driven unit.
_AIR_APPROACH_K = 8.0  # of the evaporator under the entering air, at rated heat
_BRINE_APPROACH_K = 5.0  # of the evaporator under the entering brine, at rated heat
_WATER_APPROACH_K = 3.0  # of the condenser over the leaving water, at rated heat
_ROOM_APPROACH_K = 22.0  # of the condenser over the room air, at rated heat
RATED_SOURCE_SHARE = 0.78  # of the rated heat: what the outdoor exchanger is sized to pass
_FULL_BOOST_C = -10.0  # outdoor air below which the top speed rises no further
_LEAST_BOOST_C = 15.0  # outdoor air above which the top speed falls no further
_SHELL_LOSS = 0.05  # of the compressor's electricity, which never reaches the refrigerant
_CLEARANCE = 0.03  # the compressor's dead volume over its swept volume
_MISMATCH_LOSS = 0.15  # costs 7 % of the efficiency at half or twice the best pressure ratio
_LEAST_LIFT_K = 12.0  # the expansion valve needs a pressure difference
_HOTTEST_EVAPORATING_C = 25.0  # above it, the expansion valve throttles to spare the compressor
_VALVE_BAND_K = 10.0  # on either side of those two limits, within which they set in

# The reversed cycle. The forms are our assumptions, and the figures were chosen with the median EER
# of units certified by Heat Pump KEYMARK in view.
_PARALLEL_FLOW_K = 2.5  # further approach of a water exchanger that was piped for heating
_LEAST_CONDENSING_C = 28.0  # in mild weather the fan slows, to keep this head pressure
_LEAST_COOLING_LIFT_K = 5.0
_MOST_COOLING = 1.15  # of the rated heat: in dense vapour, the motor's current limits the speed
_CURRENT_BAND = 0.3  # on either side of that limit, within which it sets in

# The iteration that balances the exchangers, and the tables made from it.
_FIRST_DUTY = 0.8
_DUTY_TOLERANCE = 1e-4
_DUTY_PER_K = 0.015  # about the share by which the duty falls for each kelvin of approach
_MOST_ITERATIONS = 60
_LEAST_TABULATED_LOAD = 0.1
_LOG_LOAD_SPACING = 0.2


def isentropic_efficiency(pressure_ratio: Floats, best: float, best_ratio: float) -> Floats:
    """The compressor's efficiency, which over- and under-compression lower from `best`.

    The form is our assumption.
    """
    mismatch = np.log(pressure_ratio / best_ratio)
    return np.asarray(best / (1.0 + _MISMATCH_LOSS * mismatch**2))


def intake_kg_m3(suction_kg_m3: Floats, pressure_ratio: Floats) -> Floats:
    """Fresh vapour per m³ swept: its density times the volumetric efficiency.

    Gas left in the clearance re-expands, so less is drawn in at a high pressure ratio. The form
    is our assumption.
    """
    return suction_kg_m3 / (1.0 + _CLEARANCE * (pressure_ratio - 1.0))


def approach_share(duty: Floats) -> Floats:
    """An exchanger's approach over its rated one, at a share of its rated duty.

    It falls less than in proportion, because air and refrigerant slow down with the duty. The
    form and its coefficients are our assumptions.
    """
    return 0.3 + 0.7 * duty


def fan_power_share(speed: Floats) -> Floats:
    """The fan's power over its rated one, at a compressor speed that is 1 at the rating point.

    The form and its coefficients are our assumptions.
    """
    return 0.3 + 0.7 * speed**2


def boost_share(air_c: ArrayLike) -> Floats:
    """How much of the cold-weather boost applies: all at -10 °C, none at the rating point."""
    below_k = _RATING_AIR_C - np.clip(air_c, _FULL_BOOST_C, _LEAST_BOOST_C)
    return np.asarray(below_k / (_RATING_AIR_C - _FULL_BOOST_C))


@dataclass(frozen=True)
class Operation:
    """A steady, frost-free state of the machine."""

    output: Floats  # heat, or cooling
    outdoor_duty: Floats  # heat through the outdoor exchanger
    electric: Floats
    speed: Floats  # 1 at the rating point
    swept_m3_kj: Floats  # the compressor's swept m³/s, per kW of rated heat
    evaporating_c: Floats
    condensing_c: Floats
    discharge_kj_kg: Floats
    ideal: IdealCycle


def table_of(parameters: HeatPumpParameters) -> RefrigerantTable:
    """The states of a unit's refrigerant, at its superheat and subcooling."""
    cycle = parameters.cycle
    return refrigerant_table(parameters.refrigerant, cycle.superheat_k, cycle.subcooling_k)


class Machine:
    """A compressor, two exchangers, an expansion valve and a four-way valve, sized to the rating.

    With a ground source, source temperatures are those of the soil around the loop.
    """

    def __init__(self, parameters: HeatPumpParameters, refrigerant: Refrigerant) -> None:
        cycle = parameters.cycle
        self.cycle = cycle
        self.refrigerant = refrigerant
        self.from_air = parameters.source == "air"
        to_air = parameters.sink == "air"
        self.leakage = cycle.valve_leakage if parameters.reversible else 0.0
        self.indoor_k = cycle.sink_approach_k or (_ROOM_APPROACH_K if to_air else _WATER_APPROACH_K)
        self.reversed_k = 0.0 if to_air else _PARALLEL_FLOW_K
        usual_k = _AIR_APPROACH_K if self.from_air else _BRINE_APPROACH_K
        self.outdoor_k = cycle.source_approach_k or usual_k
        self.rating_source_c = _RATING_AIR_C if self.from_air else _RATING_BRINE_C
        self.rating_supply_c = _RATING_ROOM_C if to_air else _RATING_WATER_C
        self.swept_m3_kj = 0.0
        rated_output = 1 / self.frost_free(self.rating_source_c)
        rated = self.solve(
            self.rating_source_c, self.rating_supply_c, speed=1.0, output=rated_output
        )
        self.swept_m3_kj = float(rated.swept_m3_kj)
        if not self.from_air:  # the rating is for the brine; the soil's resistance comes on top
            self.outdoor_k += cycle.ground_approach_k

    def frost_free(self, source_c: float) -> float:
        """The share of the heat that is left after frost."""
        return 1.0 - self.cycle.defrost_factor * frost_loss(source_c) if self.from_air else 1.0

    def at_full_speed(
        self, source_c: ArrayLike, supply_c: ArrayLike, *, cooling: bool = False
    ) -> Operation:
        """The state at the top speed that these temperatures allow."""
        if cooling:
            unlimited = self.solve(source_c, supply_c, speed=1.0, cooling=True).output
            output = _soft_min(unlimited, _MOST_COOLING, _CURRENT_BAND)
            return self.solve(source_c, supply_c, output=output, cooling=True)
        boost = self.cycle.cold_boost - 1.0 if self.from_air else 0.0
        return self.solve(source_c, supply_c, speed=1.0 + boost * boost_share(source_c))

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
        source = np.asarray(source_c, float)
        supply = np.asarray(supply_c, float)
        indoor_duty = np.asarray(_FIRST_DUTY if output is None else output, float)
        outdoor_duty = indoor_duty
        for _ in range(_MOST_ITERATIONS):
            indoor_k = self.indoor_k * approach_share(indoor_duty)
            outdoor_k = self.outdoor_k * approach_share(outdoor_duty / RATED_SOURCE_SHARE)
            if cooling:  # the four-way valve swaps evaporator and condenser
                evaporating_c, condensing_c = _within_valve_range(
                    supply - indoor_k - self.reversed_k,
                    _soft_max(source + outdoor_k, _LEAST_CONDENSING_C, _VALVE_BAND_K),
                    _LEAST_COOLING_LIFT_K,
                )
                # A hotter condenser needs less air, in inverse proportion to its approach.
                airflow = outdoor_k / (condensing_c - source) if self.from_air else np.ones(())
            else:
                evaporating_c, condensing_c = _within_valve_range(
                    source - outdoor_k, supply + indoor_k, _LEAST_LIFT_K
                )
                airflow = np.ones(())
            state = self._operate(evaporating_c, condensing_c, airflow, speed, output, cooling)
            indoor_error = state.output - indoor_duty
            outdoor_error = state.outdoor_duty - outdoor_duty
            if max(np.abs(indoor_error).max(), np.abs(outdoor_error).max()) < _DUTY_TOLERANCE:
                break
            # At a fixed speed more duty means less flow, so a full correction would overshoot.
            feedback = 0.0 if speed is None else _DUTY_PER_K * (indoor_k + outdoor_k)
            relaxation = 1.0 / (1.0 + feedback)
            indoor_duty = indoor_duty + relaxation * indoor_error
            outdoor_duty = outdoor_duty + relaxation * outdoor_error
        return state

    def _operate(
        self,
        evaporating_c: Floats,
        condensing_c: Floats,
        airflow: Floats,
        speed: ArrayLike | None,
        output: ArrayLike | None,
        cooling: bool,
    ) -> Operation:
        """The cycle between two saturation temperatures, at a share of the fan's usual airflow."""
        cycle = self.cycle
        ideal = self.refrigerant.ideal(evaporating_c, condensing_c)
        ratio = ideal.high_bar / ideal.low_bar
        efficiency = isentropic_efficiency(
            ratio, cycle.compressor_efficiency, cycle.best_pressure_ratio
        )
        work_kj_kg = ideal.work_kj_kg / efficiency
        discharge_kj_kg = ideal.suction_kj_kg + (1.0 - _SHELL_LOSS) * work_kj_kg
        evaporator_kj_kg = (1.0 - self.leakage) * (ideal.suction_kj_kg - ideal.liquid_kj_kg)
        condenser_kj_kg = (1.0 - self.leakage) * (discharge_kj_kg - ideal.liquid_kj_kg)
        indoor_kj_kg = evaporator_kj_kg if cooling else condenser_kj_kg
        outdoor_kj_kg = condenser_kj_kg if cooling else evaporator_kj_kg
        drawn_kg_m3 = intake_kg_m3(ideal.suction_kg_m3, ratio)
        if output is None:
            flow_kg_kj = np.asarray(speed) * self.swept_m3_kj * drawn_kg_m3
        else:
            flow_kg_kj = np.asarray(output) / indoor_kj_kg
        swept_m3_kj = flow_kg_kj / drawn_kg_m3
        speeds = swept_m3_kj / self.swept_m3_kj if speed is None else np.asarray(speed, float)
        fan = cycle.fan_share * fan_power_share(speeds) * airflow**3
        return Operation(
            output=flow_kg_kj * indoor_kj_kg,
            outdoor_duty=flow_kg_kj * outdoor_kj_kg,
            electric=flow_kg_kj * work_kj_kg + fan + cycle.pump_share,
            speed=speeds,
            swept_m3_kj=swept_m3_kj,
            evaporating_c=evaporating_c,
            condensing_c=condensing_c,
            discharge_kj_kg=discharge_kj_kg,
            ideal=ideal,
        )


def _within_valve_range(
    evaporating_c: Floats, condensing_c: Floats, least_lift_k: float
) -> tuple[Floats, Floats]:
    """The two saturation temperatures, as the expansion valve limits them."""
    evaporating_c = _soft_min(evaporating_c, _HOTTEST_EVAPORATING_C, _VALVE_BAND_K)
    return evaporating_c, _soft_max(condensing_c, evaporating_c + least_lift_k, _VALVE_BAND_K)


def _soft_max(first: Floats, second: Floats | float, band: float) -> Floats:
    """The greater of two values, with the corner rounded by a parabola within `band` of it."""
    within = np.maximum(band - np.abs(first - second), 0.0)
    return np.asarray(np.maximum(first, second) + within**2 / (4.0 * band))


def _soft_min(first: Floats, second: float, band: float) -> Floats:
    return -_soft_max(-first, -second, band)


def cycle_maps(parameters: HeatPumpParameters, *, cooling: bool) -> Maps:
    """The cycle, solved over source, supply and load. Refuses a rating beyond its limits."""
    table = table_of(parameters)
    machine = Machine(parameters, table)
    source_c = evenly(0.0, 55.0, 2.5) if cooling else evenly(-40.0, 45.0, 2.5)
    supply_c = evenly(0.0, 35.0, 2.5) if cooling else evenly(10.0, 80.0, 2.5)
    lowest = min(max(parameters.min_modulation, _LEAST_TABULATED_LOAD), 0.9)
    logarithms = np.linspace(
        math.log(lowest), 0.0, 1 + math.ceil(-math.log(lowest) / _LOG_LOAD_SPACING)
    )
    full = machine.at_full_speed(source_c[:, None], supply_c, cooling=cooling)
    output = full.output[..., None] * np.exp(logarithms)
    part = machine.solve(source_c[:, None, None], supply_c[:, None], output=output, cooling=cooling)
    of_limit = _share_of_limit(parameters, full, table)
    if cooling:
        can_cool = of_limit[:, :3].max(axis=1) < 1.0  # at the coldest supplies, up to 5 °C
        limit_c = np.where(can_cool, parameters.min_supply_c, supply_c[-1])
    else:
        rising = np.maximum.accumulate(of_limit, axis=1)
        limit_c = np.array([np.interp(1.0, row, supply_c) for row in rising])
        _refuse_unreachable_rating(
            parameters, machine, np.interp(machine.rating_source_c, source_c, limit_c)
        )
        limit_c = np.minimum(limit_c, parameters.max_supply_c)
    inverse_cop = straddling(part.electric / part.output)
    return Maps(source_c, supply_c, logarithms, full.output, inverse_cop, limit_c)


def _share_of_limit(
    parameters: HeatPumpParameters, state: Operation, table: RefrigerantTable
) -> Floats:
    """The nearest of the pressure limits, as a share that is 1 at the limit."""
    highest_bar = min(parameters.cycle.max_pressure_bar, float(np.exp(table.high_side[0, -1])))
    ratio = state.ideal.high_bar / state.ideal.low_bar
    return np.maximum(
        state.ideal.high_bar / highest_bar, ratio / parameters.cycle.max_pressure_ratio
    )


def _refuse_unreachable_rating(
    parameters: HeatPumpParameters, machine: Machine, limit_c: float
) -> None:
    if limit_c < machine.rating_supply_c:
        rated = machine.at_full_speed(machine.rating_source_c, machine.rating_supply_c).ideal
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
    source = "A" if machine.from_air else "G"
    sink = parameters.sink[0].upper()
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
