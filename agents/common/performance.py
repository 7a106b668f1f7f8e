"""Reading a heat pump's datasheet, and the figures by which all agents heat a tank."""

from cosim.house.datasheets import HeatPumpSheet, PerformanceMap

DEFAULT_SOURCE_C = 7.0  # with no weather: the outdoor air of the rating point A7/W35
FADE_K = 2.0  # its output is taken to fade over the last kelvins of its range: our assumption
DATASHEET_LOAD = 0.6  # at which a datasheet's `approach_k` holds
CHARGING_K_PER_H = 15.0  # at which a heat pump warms a tank when there is no hurry: our assumption
TAP_RESERVE_K = 3.0  # the tap is at risk when the outlet is this near its need: our assumption


def source_signal(sheet: HeatPumpSheet) -> str:
    """The signal of the temperature that it draws its heat from."""
    return f"weather.{sheet.source}_temperature_c"


def tank_supply_c(sheet: HeatPumpSheet, water_c: float, *, has_coil: bool = True) -> float:
    """The supply at which to read its map while it charges a tank whose water is at `water_c`.

    A hot-water tank is heated through a coil, and a buffer tank is not.
    """
    supply_c = water_c + sheet.approach_k
    if has_coil:  # near its limit it slows down, and the coil needs less
        supply_c = max(supply_c, min(supply_c + sheet.coil_k, sheet.max_supply_c - FADE_K))
    return sheet.tank_supply_c or supply_c


def hottest_tank_c(sheet: HeatPumpSheet) -> float | None:
    """How warm it gets a tank with about half its rated heat or more. None if it heats no water."""
    if sheet.sink == "air":
        return None
    margin_k = sheet.approach_k + max(FADE_K, sheet.coil_k / 2)
    return (sheet.tank_supply_c or sheet.max_supply_c) - margin_k


def at_supply(table: PerformanceMap, supply_c: float) -> tuple[list[float], list[float]]:
    """Capacity and COP for each source temperature, at one supply temperature."""
    capacity_kw = [interpolate(supply_c, table.supply_c, row) for row in table.capacity_kw]
    cop = [interpolate(supply_c, table.supply_c, row) for row in table.cop]
    return capacity_kw, cop


def interpolate(x: float, xs: list[float], ys: list[float]) -> float:
    """Linear between points and level beyond them."""
    below, above, share = _between(x, xs)
    return ys[below] + share * (ys[above] - ys[below])


def cop_at(table: PerformanceMap, source_c: float, supply_c: float) -> float:
    """The COP at one source and one supply temperature."""
    below, above, share = _between(source_c, table.source_c)
    cold_cop = interpolate(supply_c, table.supply_c, table.cop[below])
    warm_cop = interpolate(supply_c, table.supply_c, table.cop[above])
    return cold_cop + share * (warm_cop - cold_cop)


def _between(x: float, xs: list[float]) -> tuple[int, int, float]:
    """The points on either side of `x`, and its share of the way. A law cannot call `bisect`."""
    if x < xs[0]:
        return 0, 0, 0.0
    if not x < xs[-1]:
        return -1, -1, 0.0
    above = 1
    while xs[above] <= x:
        above += 1
    return above - 1, above, (x - xs[above - 1]) / (xs[above] - xs[above - 1])
