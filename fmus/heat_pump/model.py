"""The heat pump: one compressor that serves the building, a tank or cooling."""

from collections.abc import Mapping, Sequence
from typing import Any

from cosim import Output, Site
from cosim.house.datasheets import Calibration, Mode, SheetPoint

from ..constants import SECONDS_PER_HOUR, UNSET_LIMIT_KW
from .datasheet import datasheet_of
from .frost import TEST_HUMIDITY_PCT
from .installation import PRIMARY, TO_TANK
from .maps import COOLING, HEATING, bilinear, locate, sign_of
from .parameters import HeatPumpParameters
from .performance import Performance

# Our assumptions.
_LEAST_FADE_K = 1.0  # the heat falls to nothing over at least this band below the supply's limit
# A tank is taken to hold at least 35 l per kW, so that a long step cannot overshoot the limit.
_TANK_KJ_PER_K_KW = 146.0

_HALVINGS = 16  # of the search for the output that a power limit allows

_Point = tuple[int, float, float, float]
"""The source's row in the maps and its share of the way down; the share that frost leaves; and
the output at a capacity of 1."""


class HeatPump(Performance):
    """A modulating, reversible heat pump with an air or ground source, as installed in a house.

    It gives the heat or cooling that is asked for, as far as its capacity and its limits allow.
    Its performance comes from a refrigerant cycle, or from a polynomial, a lift curve or a table.
    """

    role = "heat_pump"
    Parameters = HeatPumpParameters

    frost_loss_kw: float = Output("Heat lost to frost and defrosting")

    def setup(self, parameters: HeatPumpParameters, site: Site) -> None:
        self.install(parameters, site)
        self.tabulate(parameters)
        self.datasheet = datasheet_of(self, parameters)

    @classmethod
    def calibrate(cls, points: Sequence[SheetPoint], given: Mapping[str, Any]) -> Calibration:
        """Fit the cycle to data-sheet points, which describe the unit on a test bench.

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

    def step(self, dt: float) -> None:
        self.space_kw = 0.0
        self.buffer_kw = 0.0
        self.hot_water_kw = 0.0
        self.cooling_kw = 0.0
        self.electric_kw = 0.0
        self.frost_loss_kw = 0.0
        self.supply_temperature_c = 0.0
        self.modulation = 0.0
        self.limit_used_kw = 0.0
        self.begin_step()
        if self.demand_kw > 0.0:
            self.serve(dt)
        self.heat_kw = self.space_kw + self.buffer_kw + self.hot_water_kw
        self.electric_kw = max(self.electric_kw + self.pump_kw, self.standby_kw)
        self.limit_used_kw = max(self.limit_used_kw, self.electric_kw)
        self.source_kw = self.heat_kw - self.cooling_kw - self.electric_kw
        self.end_step(self.running_share(self.modulation), dt)

    def serve(self, dt: float) -> None:
        """Meet the demand of the present mode. With split output, the building comes first."""
        mode = self.mode
        charges = mode == Mode.BUFFER or mode == Mode.HOT_WATER
        if mode == Mode.SPACE:
            self.space_kw = self.run(Mode.SPACE, self.demand_kw, dt)
        elif charges and self.splits:
            self.space_kw = self.run(Mode.SPACE, self.space_demand_kw, dt)
        if mode == Mode.HOT_WATER and not self.to_air:
            self.hot_water_kw = self.run(Mode.HOT_WATER, self.demand_kw, dt)
        elif mode == Mode.BUFFER and not self.to_air:
            self.buffer_kw = self.run(Mode.BUFFER, self.demand_kw, dt)
        elif mode == Mode.COOLING and self.reversible:
            self.cooling_kw = self.run(Mode.COOLING, self.demand_kw, dt)

    def sink(self, duty: int, dt: float) -> tuple[float, float, float, float]:
        """What a duty works against.

        Returns:
            The temperature of the water or the room air; the supply temperature to hold, or 0
            for none; the supply's distance from the water for each kW; and the least distance
            from the supply's limit that each kW needs.
        """
        rise_k_per_kw = self.approach_k_per_kw
        fade_k_per_kw = _LEAST_FADE_K / self.rated_kw
        if self.to_air:
            return self.room_temperature_c, 0.0, 0.0, fade_k_per_kw
        water_c = self.emitter_temperature_c
        if duty == Mode.COOLING:
            held_c = self.cooling_supply_c
        elif duty == Mode.SPACE:
            held_c = self.flow_setpoint_c if self.flow_setpoint_c > 0.0 else self.space_supply_c
        else:
            held_c = self.tank_supply_c
            water_c = self.buffer_temperature_c
            kwh_per_k = self.buffer_kwh_per_k
            if duty == Mode.HOT_WATER:
                water_c = self.hot_water_temperature_c
                kwh_per_k = self.hot_water_kwh_per_k
                rise_k_per_kw += self.coil_k_per_kw
            if kwh_per_k > 0.0 and held_c == 0.0:
                # The exchanger warms the tank's lower half, and meets half of that rise on average.
                rise_k_per_kw += dt / SECONDS_PER_HOUR / kwh_per_k
            fade_k_per_kw = max(fade_k_per_kw, dt / (_TANK_KJ_PER_K_KW * self.rated_kw))
        return water_c, held_c, rise_k_per_kw, max(fade_k_per_kw, rise_k_per_kw)

    def run(self, duty: int, wanted_kw: float, dt: float) -> float:
        """Heat or cool, with the capacity that is still free in this step.

        Adds to `electric_kw`, `modulation` and the losses, and sets `supply_temperature_c`.

        Args:
            duty: The `Mode` that it serves.
            wanted_kw: The heat or cooling wanted.
            dt: The step's length in seconds.

        Returns:
            The heat or cooling delivered, in kW.
        """
        side = COOLING if duty == Mode.COOLING else HEATING
        sign = sign_of(side)
        water_c, held_c, rise_k_per_kw, fade_k_per_kw = self.sink(duty, dt)
        row, down = locate(self.source_axis[side], self.source_temperature_c)
        limit_c = self.supply_limit_c(side, row, down)
        base_c = water_c
        if held_c > 0.0:
            limit_c = max(limit_c, held_c) if side == COOLING else min(limit_c, held_c)
            base_c = limit_c
            rise_k_per_kw = 0.0

        # The output fades to nothing as the water nears the supply's limit.
        output_kw = min(wanted_kw, sign * (limit_c - water_c) / fade_k_per_kw)
        humidity_pct = self.humidity_pct if self.follows_humidity else TEST_HUMIDITY_PCT
        frost_free, available = self.source_shares(side, self.source_temperature_c, humidity_pct)
        free = 1.0 - self.modulation
        if not (output_kw > 0.0 and available > 0.0 and free > 0.0):
            return 0.0

        rise_k_per_kw *= sign
        full_kw = self.rated_kw * frost_free * available
        supply_c = base_c + rise_k_per_kw * output_kw
        column, across = locate(self.supply_axis[side], supply_c)
        capacity_kw = full_kw * bilinear(self.capacity[side], row, down, column, across)
        if output_kw > free * capacity_kw:
            # Less heat needs a smaller approach, which gives back a little capacity.
            supply_c = base_c + rise_k_per_kw * free * capacity_kw
            column, across = locate(self.supply_axis[side], supply_c)
            capacity_kw = full_kw * bilinear(self.capacity[side], row, down, column, across)
            output_kw = min(output_kw, free * capacity_kw)
        most_kw = free * capacity_kw
        if self.power_limit_kw < UNSET_LIMIT_KW:
            point = row, down, frost_free, full_kw
            if self.allowed_kw(side, point, supply_c, output_kw) < output_kw:
                self.limit_used_kw = self.power_limit_kw
                output_kw = self.turn_down(side, point, base_c, rise_k_per_kw, output_kw)
                if output_kw == 0.0:
                    return 0.0
                supply_c = base_c + rise_k_per_kw * output_kw
                column, across = locate(self.supply_axis[side], supply_c)
                capacity_kw = full_kw * bilinear(self.capacity[side], row, down, column, across)
                output_kw = min(output_kw, free * capacity_kw)
            most_kw = min(free * capacity_kw, self.allowed_kw(side, point, supply_c, output_kw))
        self.supply_temperature_c = supply_c

        # The compressor makes up for the losses, as far as it has capacity and power to spare.
        load = output_kw / capacity_kw
        lost_kw = self.losses_kw(duty, side, output_kw, self.running_share(load), dt)
        extra_kw = min(lost_kw, most_kw - output_kw)
        made_kw = output_kw + extra_kw
        inverse_cop = self.inverse_cop_at(side, row, down, column, across, load)
        self.electric_kw += (made_kw + self.idling(load) * capacity_kw) * inverse_cop / frost_free
        self.frost_loss_kw += made_kw * max(1.0 / frost_free - 1.0, 0.0)
        self.modulation = min(self.modulation + made_kw / capacity_kw, 1.0)
        return output_kw - (lost_kw - extra_kw)

    def allowed_kw(self, side: int, point: _Point, supply_c: float, output_kw: float) -> float:
        """The most that the compressor can make within the power limit, at this output's COP."""
        row, down, frost_free, full_kw = point
        column, across = locate(self.supply_axis[side], supply_c)
        capacity_kw = full_kw * bilinear(self.capacity[side], row, down, column, across)
        load = output_kw / capacity_kw
        pump_kw = 0.0 if self.is_exempt(side) else self.running_share(load) * self.running_pump_kw
        power_kw = self.power_limit_kw - self.electric_kw - max(self.pump_kw, pump_kw)
        inverse_cop = self.inverse_cop_at(side, row, down, column, across, load)
        return power_kw * frost_free / inverse_cop - self.idling(load) * capacity_kw

    def turn_down(
        self, side: int, point: _Point, base_c: float, rise_k_per_kw: float, wanted_kw: float
    ) -> float:
        """The output that the power limit allows, by bisection, since the COP depends on it."""
        low_kw = 0.0
        high_kw = wanted_kw
        for _ in range(_HALVINGS):
            output_kw = (low_kw + high_kw) / 2.0
            supply_c = base_c + rise_k_per_kw * output_kw
            if self.allowed_kw(side, point, supply_c, output_kw) < output_kw:
                high_kw = output_kw
            else:
                low_kw = output_kw
        return low_kw

    def losses_kw(self, duty: int, side: int, output_kw: float, running: float, dt: float) -> float:
        """What starts and pipes take from an output. Runs the pump too."""
        if self.is_exempt(side):
            return 0.0
        self.pump_kw = max(self.pump_kw, running * self.running_pump_kw)
        lost_kw = self.lose_to_starts(output_kw, running, dt)
        left_kw = output_kw - lost_kw
        if self.modulation == 0.0:  # a second duty in the step shares the first one's pipes
            lost_kw += self.lose_to_pipes(PRIMARY, side, left_kw, self.supply_temperature_c, dt)
        if duty == Mode.HOT_WATER:
            lost_kw += self.lose_to_pipes(TO_TANK, side, left_kw, self.supply_temperature_c, dt)
        return lost_kw
