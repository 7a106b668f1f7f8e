"""The heat pump's ratings and tables, and how a step reads them."""

import math

from . import curves
from .cycle import cycle_maps
from .frost import dampness, frost_loss
from .installation import Installation
from .maps import COOLING, SOURCE_FADE_K, Maps, axis_of, bilinear, locate
from .parameters import HeatPumpParameters

_CYCLING_LOSS = 0.1  # 1 - Cd, with EN 14825's default Cd of 0.9
# A line through the median standby of HeatpumpMonitor.org's air-source systems, by their size.
_INSTALLED_STANDBY_KW = 0.005
_INSTALLED_STANDBY_SHARE = 0.0014  # of the rated heat
# Our assumption.
_BENCH_STANDBY_SHARE = 0.002  # of the rated heat


def _standby_kw(parameters: HeatPumpParameters) -> float:
    if parameters.standby_kw is not None:
        return parameters.standby_kw
    if parameters.installed:
        return _INSTALLED_STANDBY_KW + _INSTALLED_STANDBY_SHARE * parameters.capacity_kw
    return _BENCH_STANDBY_SHARE * parameters.capacity_kw if parameters.heats_by_cycle else 0.0


class Performance(Installation):
    """What the compressor can give at any temperatures, and for how much electricity."""

    def tabulate(self, parameters: HeatPumpParameters) -> None:
        """Set the ratings, and fill the tables from the cycle, a curve or a table."""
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

    def _set_ratings(self, parameters: HeatPumpParameters) -> None:
        by_cycle = parameters.heats_by_cycle
        self.rated_kw = parameters.capacity_kw
        self.reversible = parameters.reversible
        self.splits = parameters.split_output
        self.min_modulation = parameters.min_modulation
        self.min_source_c = parameters.min_source_c
        self.space_supply_c = parameters.space_supply_c or 0.0
        self.tank_supply_c = parameters.tank_supply_c or 0.0
        self.approach_k_per_kw = 0.0 if self.to_air else parameters.approach_k / self.rated_kw
        self.defrost_factor = 0.0 if self.from_ground else parameters.cycle.defrost_factor
        # A curve or a table already includes whatever losses its author meant it to.
        self.includes_frost = not by_cycle
        self.cycling_loss = _CYCLING_LOSS if by_cycle else 0.0
        if parameters.cycling_loss is not None:
            self.cycling_loss = parameters.cycling_loss
        self.standby_kw = _standby_kw(parameters)

    def _set_tables(self, sides: list[Maps]) -> None:
        self.source_axis = [axis_of(maps.source_c) for maps in sides]
        self.supply_axis = [axis_of(maps.supply_c) for maps in sides]
        self.modulation_axis = [axis_of(maps.log_modulation) for maps in sides]
        self.limit_c: list[list[float]] = [maps.limit_c.tolist() for maps in sides]
        self.capacity: list[list[list[float]]] = [maps.capacity.tolist() for maps in sides]
        self.inverse_cop: list[list[list[list[float]]]] = [
            maps.inverse_cop.transpose(2, 0, 1).tolist() for maps in sides
        ]

    def supply_limit_c(self, side: int, row: int, down: float) -> float:
        """The hottest supply in heating, or the coldest in cooling, at a located source."""
        limits_c = self.limit_c[side]
        return limits_c[row] + down * (limits_c[row + 1] - limits_c[row])

    def source_shares(self, side: int, source_c: float, humidity_pct: float) -> tuple[float, float]:
        """The share of the heat that frost leaves, and the share of the time that it may run."""
        if side == COOLING:
            return 1.0, 1.0
        available = (source_c - self.min_source_c) / SOURCE_FADE_K
        on_bench = self.defrost_factor * frost_loss(source_c)
        frost_free = 1.0 - on_bench * dampness(humidity_pct)
        if self.includes_frost:
            frost_free /= 1.0 - on_bench
        return frost_free, min(available, 1.0)

    def running_share(self, load: float) -> float:
        """The share of the time for which it runs, at a share of its capacity."""
        if load < self.min_modulation:
            return load / self.min_modulation
        return 1.0 if load > 0.0 else 0.0

    def idling(self, load: float) -> float:
        """EN 14825: between its runs it draws 1 - Cd of its running power. As a further load."""
        return self.cycling_loss * max(self.min_modulation - load, 0.0)

    def inverse_cop_at(
        self, side: int, row: int, down: float, column: int, across: float, load: float
    ) -> float:
        """Electricity per kW of frost-free output while it runs, at a located source and supply."""
        running = max(load, self.min_modulation)
        layer, up = locate(self.modulation_axis[side], math.log(running + 1e-12))
        below = bilinear(self.inverse_cop[side][layer], row, down, column, across)
        above = bilinear(self.inverse_cop[side][layer + 1], row, down, column, across)
        return below + up * (above - below)
