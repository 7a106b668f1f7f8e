"""The heat pump: one compressor that serves the building, a tank or cooling."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cosim import Input, Model, Output, Site
from cosim.house.datasheets import Calibration, HeatPumpSheet, Mode, PerformanceMap, SheetPoint

from ..constants import SECONDS_PER_HOUR
from . import curves
from .cycle import cycle_diagram, cycle_maps
from .maps import SOURCE_FADE_K, Maps, axis_of, bilinear, evenly, frost_loss, locate
from .parameters import HeatPumpParameters

# Indices of the tables: each `side` of the unit has its own.
_HEATING = 0
_COOLING = 1
_NOT_FIXED = -1000.0  # in place of a fixed supply temperature
_SHEET_LOAD = 0.6  # the share of capacity at which the datasheet gives the COP

_CYCLING_LOSS = 0.1  # 1 - Cd, with EN 14825's default Cd of 0.9
# Our assumptions.
_STANDBY_SHARE = 0.002  # of the rated heat
_LEAST_FADE_K = 1.0  # the heat falls to nothing over at least this band below the supply's limit
# A tank is taken to hold at least 35 l per kW, so that a long step cannot overshoot the limit.
_TANK_KJ_PER_K_KW = 146.0


class HeatPump(Model):
    """A modulating, reversible heat pump with an air or ground source.

    It gives the heat or cooling that is asked for, as far as its capacity and its limits allow.
    Its performance comes from a refrigerant cycle, or from a polynomial, a lift curve or a table.
    """

    role = "heat_pump"
    Parameters = HeatPumpParameters

    mode: float = Input(
        "What the compressor serves: -1 cooling, 0 off, 1 the building, 2 the buffer tank, 3 the "
        "hot-water tank"
    )
    demand_kw: float = Input("Heat or cooling wanted in the present mode")
    space_demand_kw: float = Input(
        "Heat wanted for the building while a tank is charged; used only with split_output"
    )
    flow_setpoint_c: float = Input(
        "Flow temperature to hold while it heats the building, in place of space_supply_c; 0 for "
        "none"
    )
    cooling_supply_c: float = Input(
        "Supply temperature to hold while it cools; 0 to follow the emitter's water",
        source="building.cooling_supply_c",
        delayed=True,
    )
    air_temperature_c: float = Input(
        "Temperature of the outdoor air", source="weather.air_temperature_c", default=7.0
    )
    ground_temperature_c: float = Input(
        "Temperature of the undisturbed ground", source="weather.ground_temperature_c", default=10.0
    )
    room_temperature_c: float = Input(
        "Temperature of the room air, which an air-to-air unit works against",
        source="building.air_temperature_c",
        delayed=True,
        default=20.0,
    )
    emitter_temperature_c: float = Input(
        "Temperature of the water in the building's emitter",
        source=("building.water_temperature_c", "heat_demand.water_temperature_c"),
        delayed=True,
        default=30.0,
    )
    buffer_temperature_c: float = Input(
        "Temperature of the water at the buffer tank's exchanger",
        source="buffer.exchanger_temperature_c",
        delayed=True,
        default=35.0,
    )
    hot_water_temperature_c: float = Input(
        "Temperature of the water at the hot-water tank's exchanger",
        source="hot_water.exchanger_temperature_c",
        delayed=True,
        default=45.0,
    )
    buffer_kwh_per_k: float = Input(
        "Heat capacity of the buffer tank; 0 if unknown",
        source="buffer.heat_capacity_kwh_per_k",
        delayed=True,
    )
    hot_water_kwh_per_k: float = Input(
        "Heat capacity of the hot-water tank; 0 if unknown",
        source="hot_water.heat_capacity_kwh_per_k",
        delayed=True,
    )
    space_kw: float = Output("Heat to the building")
    buffer_kw: float = Output("Heat to the buffer tank")
    hot_water_kw: float = Output("Heat to the hot-water tank")
    cooling_kw: float = Output("Heat taken from the building")
    heat_kw: float = Output("Heat to the building and the tanks together")
    electric_kw: float = Output(
        "Electricity used by the compressor, fans, pumps and standby", bus="load"
    )
    source_kw: float = Output("Net heat taken from the air or ground; negative when given to it")
    supply_temperature_c: float = Output(
        "Temperature of the leaving water, or of the room air for air-to-air; 0 while off"
    )
    modulation: float = Output(
        "Heat or cooling as a share of the capacity at the present temperatures"
    )

    def setup(self, parameters: HeatPumpParameters, site: Site) -> None:
        self._set_ratings(parameters)
        if parameters.heats_by_cycle:
            sides = [cycle_maps(parameters, cooling=False)]
        else:
            sides = [curves.heating_maps(parameters)]
        if self.reversible and parameters.cooling_table is not None:
            sides.append(curves.cooling_maps(parameters.cooling_table, parameters.min_supply_c))
        elif self.reversible:
            sides.append(cycle_maps(parameters, cooling=True))
        self._set_tables(sides)
        self.datasheet = self._datasheet(parameters)

    @classmethod
    def calibrate(cls, points: Sequence[SheetPoint], given: Mapping[str, Any]) -> Calibration:
        """Fit the cycle to data-sheet points.

        Args:
            points: At least two different points in heating.
            given: The scenario keys that are known, such as `refrigerant`.

        Returns:
            The fitted keys, and the COP that they give at each point.

        Raises:
            InputError: The refrigerant is unsuitable, or the given size cannot reach a point.
        """
        from .calibration import calibrate  # SciPy is slow to import

        return calibrate(points, given)

    def _set_ratings(self, parameters: HeatPumpParameters) -> None:
        by_cycle = parameters.heats_by_cycle
        self.rated_kw = parameters.capacity_kw
        self.from_ground = parameters.source == "ground"
        self.to_air = parameters.sink == "air"
        self.reversible = parameters.reversible
        self.splits = parameters.split_output
        self.min_modulation = parameters.min_modulation
        self.min_source_c = parameters.min_source_c
        self.space_supply_c = parameters.space_supply_c or _NOT_FIXED
        self.tank_supply_c = parameters.tank_supply_c or _NOT_FIXED
        self.approach_k_per_kw = 0.0 if self.to_air else parameters.approach_k / self.rated_kw
        self.fade_k_per_kw = max(self.approach_k_per_kw, _LEAST_FADE_K / self.rated_kw)
        # A curve or a table already includes whatever losses its author meant it to.
        frosts = by_cycle and not self.from_ground
        self.defrost_factor = parameters.cycle.defrost_factor if frosts else 0.0
        self.cycling_loss = _CYCLING_LOSS if by_cycle else 0.0
        self.standby_kw = _STANDBY_SHARE * self.rated_kw if by_cycle else 0.0
        if parameters.cycling_loss is not None:
            self.cycling_loss = parameters.cycling_loss
        if parameters.standby_kw is not None:
            self.standby_kw = parameters.standby_kw

    def _set_tables(self, sides: list[Maps]) -> None:
        self.source_axis = [axis_of(maps.source_c) for maps in sides]
        self.supply_axis = [axis_of(maps.supply_c) for maps in sides]
        self.modulation_axis = [axis_of(maps.log_modulation) for maps in sides]
        self.limit_c: list[list[float]] = [maps.limit_c.tolist() for maps in sides]
        self.capacity: list[list[list[float]]] = [maps.capacity.tolist() for maps in sides]
        self.inverse_cop: list[list[list[list[float]]]] = [
            maps.inverse_cop.transpose(2, 0, 1).tolist() for maps in sides
        ]

    def step(self, dt: float) -> None:
        self.space_kw = 0.0
        self.buffer_kw = 0.0
        self.hot_water_kw = 0.0
        self.cooling_kw = 0.0
        self.heat_kw = 0.0
        self.supply_temperature_c = 0.0
        self.modulation = 0.0
        self.electric_kw = self.standby_kw
        if self.demand_kw > 0.0:
            self.serve(dt)
        self.source_kw = self.heat_kw - self.cooling_kw - self.electric_kw

    def serve(self, dt: float) -> None:
        """Meet the demand of the present mode. With split output, the building comes first."""
        mode = self.mode
        indoor_c = self.room_temperature_c if self.to_air else self.emitter_temperature_c
        wanted_kw = self.demand_kw
        space_kw = wanted_kw if mode == Mode.SPACE else 0.0
        if self.splits and (mode == Mode.BUFFER or mode == Mode.HOT_WATER):
            space_kw = self.space_demand_kw
        if space_kw > 0.0:
            fixed_c = self.held_c(self.flow_setpoint_c, self.space_supply_c)
            self.space_kw = self.run(_HEATING, space_kw, indoor_c, fixed_c, 0.0, 0.0)
        if mode == Mode.HOT_WATER and not self.to_air:
            water_c = self.hot_water_temperature_c
            self.hot_water_kw = self.run(
                _HEATING, wanted_kw, water_c, self.tank_supply_c, dt, self.hot_water_kwh_per_k
            )
        elif mode == Mode.BUFFER and not self.to_air:
            water_c = self.buffer_temperature_c
            self.buffer_kw = self.run(
                _HEATING, wanted_kw, water_c, self.tank_supply_c, dt, self.buffer_kwh_per_k
            )
        elif mode == Mode.COOLING and self.reversible:
            fixed_c = self.held_c(self.cooling_supply_c, _NOT_FIXED)
            self.cooling_kw = self.run(_COOLING, wanted_kw, indoor_c, fixed_c, 0.0, 0.0)
        self.heat_kw = self.space_kw + self.buffer_kw + self.hot_water_kw

    def held_c(self, setpoint_c: float, otherwise_c: float) -> float:
        """The water's set point if there is one, which an air-to-air unit never has."""
        return setpoint_c if setpoint_c > 0.0 and not self.to_air else otherwise_c

    def run(
        self,
        side: int,
        wanted_kw: float,
        water_c: float,
        fixed_c: float,
        tank_s: float,
        tank_kwh_per_k: float,
    ) -> float:
        """Heat or cool, with the capacity that is still free in this step.

        Adds to `electric_kw` and `modulation`, and sets `supply_temperature_c`.

        Args:
            side: 0 to heat, 1 to cool.
            wanted_kw: The heat or cooling wanted.
            water_c: The temperature of the water, or the room air, that it works against.
            fixed_c: A fixed supply temperature, or -1000 to follow the water.
            tank_s: The length of the step when it charges a tank, or else 0.
            tank_kwh_per_k: The heat capacity of that tank; 0 if there is none or it is unknown.

        Returns:
            The heat or cooling given, in kW.
        """
        source_c = self.ground_temperature_c if self.from_ground else self.air_temperature_c
        row, down = locate(self.source_axis[side], source_c)
        limit_c = self.supply_limit_c(side, row, down)
        sign = 1.0 if side == _HEATING else -1.0
        base_c = water_c
        rise_k_per_kw = sign * self.approach_k_per_kw
        if tank_kwh_per_k > 0.0:
            # The exchanger warms the tank's lower half, and meets half of that rise on average.
            rise_k_per_kw += tank_s / SECONDS_PER_HOUR / tank_kwh_per_k
        if fixed_c != _NOT_FIXED:
            limit_c = sign * min(sign * limit_c, sign * fixed_c)
            base_c = limit_c
            rise_k_per_kw = 0.0

        # The output fades to nothing as the water nears the supply's limit.
        fade_k_per_kw = max(self.fade_k_per_kw, tank_s / (_TANK_KJ_PER_K_KW * self.rated_kw))
        fade_k_per_kw = max(fade_k_per_kw, rise_k_per_kw)
        output_kw = min(wanted_kw, sign * (limit_c - water_c) / fade_k_per_kw)
        frost_free, available = self.source_shares(side, source_c)
        free = 1.0 - self.modulation
        if not (output_kw > 0.0 and available > 0.0 and free > 0.0):
            return 0.0

        supply_c = base_c + rise_k_per_kw * output_kw
        column, across = locate(self.supply_axis[side], supply_c)
        full_kw = self.rated_kw * frost_free * available
        capacity_kw = full_kw * bilinear(self.capacity[side], row, down, column, across)
        if output_kw > free * capacity_kw:
            # Less heat needs a smaller approach, which gives back a little capacity.
            supply_c = base_c + rise_k_per_kw * free * capacity_kw
            column, across = locate(self.supply_axis[side], supply_c)
            capacity_kw = full_kw * bilinear(self.capacity[side], row, down, column, across)
            output_kw = min(output_kw, free * capacity_kw)

        self.supply_temperature_c = supply_c
        load = output_kw / capacity_kw
        share = self.electric_share(side, row, down, column, across, load)
        before_kw = self.electric_kw if self.modulation > 0.0 else 0.0
        self.electric_kw = max(before_kw + share * capacity_kw / frost_free, self.standby_kw)
        self.modulation += load
        return output_kw

    def supply_limit_c(self, side: int, row: int, down: float) -> float:
        """The hottest supply in heating, or the coldest in cooling, at a located source."""
        limits_c = self.limit_c[side]
        return limits_c[row] + down * (limits_c[row + 1] - limits_c[row])

    def source_shares(self, side: int, source_c: float) -> tuple[float, float]:
        """The share of the heat that frost leaves, and the share of the time that it may run."""
        if side == _COOLING:
            return 1.0, 1.0
        available = (source_c - self.min_source_c) / SOURCE_FADE_K
        frost_free = 1.0 - self.defrost_factor * frost_loss(source_c)
        return frost_free, min(available, 1.0)

    def electric_share(
        self, side: int, row: int, down: float, column: int, across: float, modulation: float
    ) -> float:
        """Electricity per kW of frost-free capacity, at a located source and supply."""
        running = modulation
        effective = modulation
        if modulation < self.min_modulation:
            # EN 14825: between its runs the unit still draws 1 - Cd of its running power.
            running = self.min_modulation
            effective += self.cycling_loss * (running - modulation)
        layer, up = locate(self.modulation_axis[side], math.log(running + 1e-12))
        below = bilinear(self.inverse_cop[side][layer], row, down, column, across)
        above = bilinear(self.inverse_cop[side][layer + 1], row, down, column, across)
        return effective * (below + up * (above - below))

    def _datasheet(self, parameters: HeatPumpParameters) -> HeatPumpSheet:
        hottest_c = min(parameters.max_supply_c, max(self.limit_c[_HEATING]))
        coldest_c = parameters.min_supply_c
        heating_c = [*(c for c in range(15, 80, 5) if c < hottest_c), hottest_c]
        cooling_c = [coldest_c, *(c for c in range(5, 35, 5) if c > coldest_c)]
        lowest_c = self.min_source_c
        heating = self._sheet_map(
            _HEATING, evenly(lowest_c, lowest_c + 70, 2.5).tolist(), heating_c
        )
        cooling = None
        if self.reversible:
            cooling = self._sheet_map(_COOLING, evenly(5, 50, 5).tolist(), cooling_c)
        return HeatPumpSheet(
            capacity_kw=self.rated_kw,
            heating=heating,
            cooling=cooling,
            source=parameters.source,
            sink=parameters.sink,
            min_modulation=self.min_modulation,
            max_supply_c=hottest_c,
            approach_k=_SHEET_LOAD * self.rated_kw * self.approach_k_per_kw,
            space_supply_c=parameters.space_supply_c,
            tank_supply_c=parameters.tank_supply_c,
            standby_kw=self.standby_kw,
            split_output=self.splits,
            cycle=cycle_diagram(parameters) if parameters.heats_by_cycle else None,
        )

    def _sheet_map(
        self, side: int, sources_c: list[float], supplies_c: list[float]
    ) -> PerformanceMap:
        """What the step gives at these temperatures, by the step's own look-ups."""
        sign = 1.0 if side == _HEATING else -1.0
        columns = [(c, *locate(self.supply_axis[side], c)) for c in supplies_c]
        capacities = []
        cops = []
        for source_c in sources_c:
            row, down = locate(self.source_axis[side], source_c)
            limit_c = self.supply_limit_c(side, row, down)
            frost_free, available = self.source_shares(side, source_c)
            full_kw = self.rated_kw * frost_free * available
            capacity_row = []
            cop_row = []
            for supply_c, column, across in columns:
                capacity_kw = full_kw * bilinear(self.capacity[side], row, down, column, across)
                share = self.electric_share(side, row, down, column, across, _SHEET_LOAD)
                capacity_row.append(capacity_kw if sign * (limit_c - supply_c) >= 0.0 else 0.0)
                cop_row.append(_SHEET_LOAD * frost_free / share)
            capacities.append(capacity_row)
            cops.append(cop_row)
        return PerformanceMap(
            source_c=sources_c, supply_c=supplies_c, capacity_kw=capacities, cop=cops
        )
