"""Reading a heat pump's datasheet."""

from bisect import bisect_right

from cosim.house.datasheets import HeatPumpSheet, PerformanceMap

DEFAULT_SOURCE_C = 7.0  # with no weather: the outdoor air of the rating point A7/W35
FADE_K = 2.0  # its output is taken to fade over the last kelvins of its range: our assumption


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
    index = bisect_right(xs, x)
    if index == 0 or index == len(xs):
        return ys[-1] if index else ys[0]
    share = (x - xs[index - 1]) / (xs[index] - xs[index - 1])
    return ys[index - 1] + share * (ys[index] - ys[index - 1])
