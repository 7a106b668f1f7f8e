"""The datasheet that planners read: the installed unit in steady operation."""

from cosim.house.datasheets import HeatPumpSheet, PerformanceMap

from .cycle import cycle_diagram
from .frost import TEST_HUMIDITY_PCT
from .installation import PRIMARY
from .maps import COOLING, HEATING, bilinear, evenly, locate, sign_of
from .parameters import HeatPumpParameters
from .performance import Performance

_SHEET_LOAD = 0.6  # the share of capacity at which the datasheet gives the COP
_LOADS = (0.4, 0.6, 0.8)  # at which it gives the COP too, between the least load and full speed
_LEAST_LOAD = 0.05
_LEAST_NET_SHARE = 0.5  # of the capacity, however much the pipes lose


def datasheet_of(pump: Performance, parameters: HeatPumpParameters) -> HeatPumpSheet:
    """The ratings and the maps of a heat pump whose tables are filled."""
    hottest_c = min(parameters.max_supply_c, max(pump.limit_c[HEATING]))
    coldest_c = parameters.min_supply_c
    heating_c = [*(c for c in range(15, 80, 5) if c < hottest_c), hottest_c]
    cooling_c = [coldest_c, *(c for c in range(5, 35, 5) if c > coldest_c)]
    lowest_c = parameters.min_source_c
    heating = _map(pump, HEATING, evenly(lowest_c, lowest_c + 70, 2.5).tolist(), heating_c)
    cooling = None
    if parameters.reversible:
        cooling = _map(pump, COOLING, evenly(5, 50, 5).tolist(), cooling_c)
    return HeatPumpSheet(
        capacity_kw=parameters.capacity_kw,
        heating=heating,
        cooling=cooling,
        source=parameters.source,
        sink=parameters.sink,
        min_modulation=parameters.min_modulation,
        max_supply_c=hottest_c,
        approach_k=_SHEET_LOAD * pump.rated_kw * pump.approach_k_per_kw,
        coil_k=0.0 if pump.to_air else pump.rated_kw * pump.coil_k_per_kw,
        space_supply_c=parameters.space_supply_c,
        tank_supply_c=parameters.tank_supply_c,
        standby_kw=pump.standby_kw,
        split_output=parameters.split_output,
        cycle=cycle_diagram(parameters) if parameters.heats_by_cycle else None,
    )


def _map(
    pump: Performance, side: int, sources_c: list[float], supplies_c: list[float]
) -> PerformanceMap:
    least = max(pump.min_modulation, _LEAST_LOAD)
    loads = sorted({least, *(load for load in _LOADS if load > least + _LEAST_LOAD), 1.0})
    points = [[_Point(pump, side, source_c, c) for c in supplies_c] for source_c in sources_c]

    def cops(load: float) -> list[list[float]]:
        return [[point.cop(load) for point in row] for row in points]

    return PerformanceMap(
        source_c=sources_c,
        supply_c=supplies_c,
        capacity_kw=[[point.capacity_kw for point in row] for row in points],
        cop=cops(_SHEET_LOAD),
        loads=loads,
        cop_by_load=[cops(load) for load in loads],
    )


class _Point:
    """Steady running at one source and one supply temperature, by the step's own look-ups."""

    def __init__(self, pump: Performance, side: int, source_c: float, supply_c: float) -> None:
        if pump.from_ground:
            source_c -= sum(pump.usual_fall_k(lag, source_c) for lag in range(len(pump.lags_s)))
        self._pump = pump
        self._side = side
        row, down = locate(pump.source_axis[side], source_c)
        self._place = row, down, *locate(pump.supply_axis[side], supply_c)
        self._frost_free, available = pump.source_shares(side, source_c, TEST_HUMIDITY_PCT)
        self._installed = 0.0 if pump.is_exempt(side) else 1.0
        share = bilinear(pump.capacity[side], *self._place)
        self._gross_kw = pump.rated_kw * self._frost_free * share
        self._pipe_kw = self._installed * pump.steady_pipe_kw(PRIMARY, side, source_c, supply_c)
        # Pipes that gain heat spare the compressor, but add nothing to what it can deliver.
        net_kw = available * self._gross_kw - max(self._pipe_kw, 0.0)
        net_kw = max(net_kw, _LEAST_NET_SHARE * available * self._gross_kw, 0.0)
        is_in_range = sign_of(side) * (pump.supply_limit_c(side, row, down) - supply_c) >= 0.0
        self.capacity_kw = net_kw if is_in_range else 0.0

    def cop(self, load: float) -> float:
        """At a share of the output at full speed."""
        pump = self._pump
        output_kw = load * self._gross_kw
        made_kw = output_kw + max(self._pipe_kw, -_LEAST_NET_SHARE * output_kw)
        made_kw += pump.idling(load) * self._gross_kw
        inverse_cop = pump.inverse_cop_at(self._side, *self._place, load)
        pump_kw = self._installed * pump.running_pump_kw * pump.running_share(load)
        return output_kw / (made_kw * inverse_cop / self._frost_free + pump_kw)
