"""The objective's prices, and the block of the grid connection, which closes the bus."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cosim.errors import InputError
from cosim.house.datasheets import GridSheet
from cosim.inputs.tariff.feed import TariffFeed
from cosim.kernel.context import Context
from cosim.plain import Floats
from cosim.planning.builder import Prices, ProblemBuilder
from cosim.planning.forecast import Columns, Forecaster
from cosim.planning.horizon import TIE_BREAK, Spacing
from cosim.planning.problem import Values
from cosim.planning.solver import FREE
from cosim.time import to_local, wall_clock

BUY, SELL, CO2 = "tariff.buy_per_kwh", "tariff.sell_per_kwh", "tariff.co2_kg_per_kwh"
_OVER_LIMIT_PENALTY = 1000.0  # per kWh: the fuse goes before comfort does
_SECOND_AIM = 1e-3  # weight of money, where import or CO₂ is the objective
_NETTED = 0.99  # of the import price, so that using a kWh still beats netting it


@dataclass
class MonthPeak:
    """The highest mean import of the month so far, over the tariff's windows."""

    month_end_time: int = 0
    peak_kw: float = 0.0
    window: int = 0
    window_kw: float = 0.0  # the open window's mean, as far as it has come

    def note(self, start: int, step: int, grid_kw: float, window: int, zone: dt.tzinfo) -> None:
        """Take in the step from `start`."""
        if start // window != self.window:
            self.window, self.window_kw = start // window, 0.0
        self.window_kw += max(grid_kw, 0.0) * min(step / window, 1.0)
        self.peak_kw = max(self.peak_kw, self.window_kw)
        if start + step >= self.month_end_time:
            day = to_local(start + step, zone).date().replace(day=28) + dt.timedelta(4)
            self.peak_kw = 0.0 if self.month_end_time else self.peak_kw
            self.month_end_time = wall_clock(day.replace(day=1), 0, zone)


class GridBlock:
    def __init__(self, objective: str, forecaster: Forecaster, context: Context) -> None:
        self._objective = objective
        names, tariff = context.named("grid"), context.feed("tariff")
        self.name = f"{names[0] if names else 'grid'}.power_kw"
        self._sheet = context.datasheet(names[0], GridSheet) if names else GridSheet()
        self.tariff = tariff if isinstance(tariff, TariffFeed) else None
        if self.tariff is None and objective != "grid_import":
            raise InputError(
                f"the objective '{objective}' needs a tariff. Add `tariff: {{buy: 0.30}}`, "
                "or choose grid_import.",
                key=("objective",),
            )
        self.peak_per_kw = self.tariff.peak_per_kw if self.tariff and objective == "cost" else 0.0
        for name in (BUY, SELL, CO2) if objective == "co2" else (BUY, SELL):
            forecaster.want(name, "tariff", "none")
        self._weights = lru_cache(maxsize=256)(self._weigh)  # a time-of-use tariff repeats

    def prices(self, forecast: Columns, slots: int) -> Prices:
        names = (BUY, SELL, CO2) if self._objective == "co2" else (BUY, SELL)
        if self.tariff is None:
            forecast = dict.fromkeys(names, np.zeros(slots)) | forecast
        return self._weights(*[forecast[name].tobytes() for name in names])

    def _weigh(self, *packed: bytes) -> Prices:
        buy, sell, *co2 = (np.frombuffer(values) for values in packed)
        slots = len(buy)
        if self.tariff and self.tariff.net_metering:
            sell = buy - (1 - _NETTED) * np.abs(buy)
        per_money, per_kg = 1 / (float(np.abs([buy, sell]).max()) or 1.0), 0.0
        buy, sell = buy * per_money, sell * per_money
        if self._objective != "cost":
            first = co2[0] if co2 else np.ones(slots)
            largest = float(first.max()) or 1.0
            per_money, per_kg = per_money * _SECOND_AIM, (self._objective == "co2") / largest
            buy, sell = first / largest + _SECOND_AIM * buy, _SECOND_AIM * sell
        low_buy, usual_sell = np.sort(buy)[slots // 6], np.sort(sell)[slots // 2]
        after = max(float(low_buy), 0.0), float(usual_sell)
        resells = bool((sell + 4 * TIE_BREAK * max(slots, 25) > buy).any())
        is_negative = bool(np.minimum(buy, sell).min() < 0.0)
        curtails = resells or is_negative or self._sheet.export_limit_kw is not None
        per_peak_kw = self.peak_per_kw * per_money
        return Prices(buy, sell, per_money, per_kg, *after, per_peak_kw, resells, curtails)

    def add_to(self, builder: ProblemBuilder, peak: MonthPeak) -> int | None:
        """Returns the variables of the month's peak, if that is charged for."""
        problem, hours, prices, sheet = (
            builder.problem,
            builder.horizon.hours,
            builder.prices,
            self._sheet,
        )
        limit_kw = FREE if sheet.import_limit_kw is None else sheet.import_limit_kw
        most_bought_kw: Values = limit_kw
        most_sold_kw: Values = FREE if sheet.export_limit_kw is None else sheet.export_limit_kw
        if prices.pays_to_resell:
            least_kw, most_kw = problem.reach(builder.bus)
            most_bought_kw, most_sold_kw = (
                most_kw.clip(0.0, limit_kw),
                (-least_kw).clip(0.0, most_sold_kw),
            )
        buying, selling = builder.spacing.derive(_costs, prices)
        bought = problem.variables(0.0, most_bought_kw, buying)
        sold = problem.variables(0.0, most_sold_kw, selling)
        problem.add(builder.bus, bought, -1.0)
        problem.add(builder.bus, sold, 1.0)
        if prices.pays_to_resell:
            problem.exclusive(bought, sold)
        imports = [bought]
        # Where reselling pays, a slot may be closed to buying, and then needs this way out too.
        if limit_kw < FREE and (builder.most_forced_kw > limit_kw or prices.pays_to_resell):
            over = problem.variables(0.0, FREE, builder.spacing.times(_OVER_LIMIT_PENALTY))
            problem.add(builder.bus, over, -1.0)
            imports.append(over)
            builder.missed["import limit, kWh"] = lambda: float(problem[over].dot(hours))
        _cover_pulses(builder, imports)
        builder.show(self.name, *imports, less=sold)
        return self._add_peak(builder, bought, peak) if self.peak_per_kw else None

    def _add_peak(self, builder: ProblemBuilder, bought: int, peak: MonthPeak) -> int:
        """A higher peak serves for the rest of the month, so this plan bears only its share."""
        problem, edges = builder.problem, builder.horizon.edges
        only = (np.arange(problem.slots) == problem.anchor).astype(float)
        share = min(3 * (edges[-1] - edges[0]) / max(peak.month_end_time - edges[0], 1), 1.0)
        cost = builder.prices.per_peak_kw * share
        cap = problem.variables(peak.peak_kw * only, np.where(only, FREE, 0.0), cost * only)
        rows = problem.rows(-FREE, 0.0)
        problem.add(rows, bought, (builder.horizon.hours > 0).astype(float))
        problem.add_matrix(rows, cap, -np.outer(np.ones(problem.slots), only))
        return cap


def _costs(spacing: Spacing, prices: Prices) -> tuple[Floats, Floats]:
    """Of a kW bought, and of one sold."""
    # Selling later is worth a hair more, so that stores fill with the first sun.
    earned = prices.sell * spacing.hours + 3 * spacing.sooner * (prices.sell > 0)
    return prices.buy * spacing.hours, -earned


def _cover_pulses(builder: ProblemBuilder, imports: list[int]) -> None:
    """While a load runs, what the generators lack must come from stores or the grid.

    The slot's balance alone would let a weak sun serve a strong load that runs for part of it.
    """
    problem = builder.problem
    for load, kw_per_unit, power_kw in builder.pulses:
        lacking_kw = power_kw - np.maximum(builder.spare_kw, 0.0)
        stores_kw = sum(problem.upper(store) for store in builder.discharges)
        covers = [(imports + builder.discharges, lacking_kw)]
        covers += [(imports, power_kw - builder.spare_kw - stores_kw)] if builder.discharges else []
        for sources, needed_kw in covers:
            rows = problem.rows(0.0, FREE)
            problem.add(rows, load, -kw_per_unit / power_kw * np.maximum(needed_kw, 0.0))
            for source in sources:
                problem.add(rows, source, 1.0)
