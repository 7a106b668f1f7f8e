"""The objective's prices, and the block of the grid connection, which closes the electric bus."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache
from math import inf

import numpy as np

from cosim import Context, Floats, InputError
from cosim.feeds import TariffFeed
from cosim.planning import Forecaster, Prices, Variables
from cosim.time import to_local, wall_clock

from ..common.devices import grid_connection
from ..common.prices import BUY, cheap_price
from .builder import GridPrices, PlanBuilder, Values
from .forecast import Columns
from .horizon import TIE_BREAK, Spacing, read_only
from .netting import NettingYear, netted_price
from .parameters import SupervisorParameters

SELL = "tariff.sell_per_kwh"
CO2 = "tariff.co2_kg_per_kwh"

# These weights and shares are our assumptions.
OVER_LIMIT_PENALTY = 1000.0  # per kWh: the fuse goes before comfort does
_SECOND_AIM = 1e-3  # weight of money, where import or CO₂ is the objective
_PEAK_SHARES = 3  # a plan bears this many times its share of the month's peak charge
_SELLING_TIE_BREAKS = 3  # for each slot by which a sale is later, against 1 for other powers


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
            self.window = start // window
            self.window_kw = 0.0
        self.window_kw += max(grid_kw, 0.0) * min(step / window, 1.0)
        self.peak_kw = max(self.peak_kw, self.window_kw)
        if start + step >= self.month_end_time:
            in_next_month = to_local(start + step, zone).date().replace(day=28) + dt.timedelta(4)
            self.peak_kw = 0.0 if self.month_end_time else self.peak_kw
            self.month_end_time = wall_clock(in_next_month.replace(day=1), 0, zone)


class GridBlock:
    """Buys and sells whatever the other blocks leave, so it is added last."""

    def __init__(
        self, parameters: SupervisorParameters, forecaster: Forecaster, context: Context
    ) -> None:
        self._objective = objective = parameters.objective
        self._import_penalty = parameters.import_penalty_per_kwh
        self._co2_penalty = parameters.co2_penalty_per_kg
        self.meter, self._sheet = grid_connection(context)
        tariff = context.feed("tariff")
        self.tariff = tariff if isinstance(tariff, TariffFeed) else None
        if self.tariff is None and objective != "grid_import":
            raise InputError(
                f"the objective '{objective}' needs a tariff. Add `tariff: {{buy: 0.30}}`, "
                "or choose grid_import.",
                key=("objective",),
            )
        self.peak_per_kw = self.tariff.peak_per_kw if self.tariff and objective == "cost" else 0.0
        self.is_netted = bool(self.tariff and self.tariff.net_metering)
        self.buy = context.signal(BUY, 0.0)
        self.sell = context.signal(SELL, 0.0)
        self._signals = (BUY, SELL, CO2) if objective == "co2" or self._co2_penalty else (BUY, SELL)
        for name in self._signals:
            forecaster.request(name, "tariff", "none")
        self._weights = lru_cache(maxsize=256)(self._weigh)  # a time-of-use tariff repeats

    def prices(self, forecast: Columns, slots: int, year: NettingYear | None = None) -> GridPrices:
        """The objective's weights under a forecast of the tariff."""
        if self.tariff is None:
            forecast = dict.fromkeys(self._signals, np.zeros(slots)) | forecast
        surplus = year.surplus_terms() if year else (0.0, 0.0)
        return self._weights(surplus, *[forecast[name].tobytes() for name in self._signals])

    def _weigh(self, surplus: tuple[float, float], *packed: bytes) -> GridPrices:
        buy, sell, *co2 = (np.frombuffer(values) for values in packed)
        slots = len(buy)
        if self.is_netted:
            sell = netted_price(buy, sell, *surplus)
        buy = buy + self._import_penalty + (self._co2_penalty * co2[0] if co2 else 0.0)
        per_money = 1 / (float(np.abs([buy, sell]).max()) or 1.0)
        per_kg = self._co2_penalty * per_money
        buy = buy * per_money
        sell = sell * per_money
        if self._objective != "cost":
            first_aim = co2[0] if co2 else np.ones(slots)
            largest = float(first_aim.max()) or 1.0
            per_money *= _SECOND_AIM
            per_kg = 1 / largest if co2 else 0.0
            buy = first_aim / largest + _SECOND_AIM * buy
            sell = _SECOND_AIM * sell
        tie_breaks = (_SELLING_TIE_BREAKS + 1) * TIE_BREAK * max(slots, 25)  # at most
        pays_to_resell = bool((sell + tie_breaks > buy).any())
        is_negative = bool(np.minimum(buy, sell).min() < 0.0)
        return GridPrices(
            read_only(buy),
            read_only(sell),
            per_money,
            per_kg,
            low_buy=cheap_price(buy),
            usual_sell=float(np.sort(sell)[slots // 2]),
            per_peak_kw=self.peak_per_kw * per_money,
            pays_to_resell=pays_to_resell,
            may_curtail=pays_to_resell or is_negative or self._sheet.export_limit_kw is not None,
        )

    def add_to(self, builder: PlanBuilder, peak: MonthPeak) -> Variables | None:
        """Returns the variables of the month's peak, if that is charged for."""
        problem = builder.problem
        prices = builder.prices
        sheet = self._sheet
        limit_kw = inf if sheet.import_limit_kw is None else sheet.import_limit_kw
        most_bought_kw: Values = limit_kw
        most_sold_kw: Values = inf if sheet.export_limit_kw is None else sheet.export_limit_kw
        if prices.pays_to_resell:
            least_kw, most_kw = problem.activity_bounds(builder.electric_bus)
            most_bought_kw = most_kw.clip(0.0, limit_kw)
            most_sold_kw = (-least_kw).clip(0.0, most_sold_kw)
        buying, selling = builder.spacing.cached(_costs, prices)
        bought = problem.variables(0.0, most_bought_kw, buying)
        sold = problem.variables(0.0, most_sold_kw, selling)
        builder.draw(bought, -1.0)
        builder.draw(sold)
        if prices.pays_to_resell:
            problem.exclusive(bought, sold)
        imports = [bought]
        # Where reselling pays, a slot may be closed to buying, and then needs this way out too.
        if limit_kw < inf and (builder.most_forced_kw > limit_kw or prices.pays_to_resell):
            over = problem.variables(0.0, inf, OVER_LIMIT_PENALTY * builder.hours)
            builder.draw(over, -1.0)
            imports.append(over)
            builder.show_missed("import limit, kWh", lambda: float(problem[over] @ builder.hours))
        _cover_pulses(builder, imports)
        builder.show(self.meter, *imports, less=sold)
        return _add_peak(builder, bought, peak) if self.peak_per_kw else None


def _add_peak(builder: PlanBuilder, bought: Variables, peak: MonthPeak) -> Variables:
    """A higher peak serves for the rest of the month, so this plan bears only a share of it."""
    horizon = builder.horizon
    month_left = max(peak.month_end_time - horizon.start, 1)
    share = min(_PEAK_SHARES * (horizon.end - horizon.start) / month_left, 1.0)
    is_used = (builder.hours > 0).astype(float)
    cost = builder.prices.per_peak_kw * share
    return builder.problem.maximum(bought, is_used, peak.peak_kw, cost)


def _costs(spacing: Spacing, prices: Prices) -> tuple[Floats, Floats]:
    """The cost of a kW bought, and of one sold."""
    # Selling later is worth a little more, so that stores fill with the first sun.
    earned = prices.sell * spacing.hours + _SELLING_TIE_BREAKS * spacing.sooner * (prices.sell > 0)
    return prices.buy * spacing.hours, -earned


def _cover_pulses(builder: PlanBuilder, imports: list[Variables]) -> None:
    """While a load runs, what the generators lack must come from stores or the grid.

    The slot's balance alone would let a weak sun serve a strong load that runs for part of it.
    """
    problem = builder.problem
    for load, kw_per_unit, power_kw in builder.pulses:
        lacking_kw = power_kw - np.maximum(builder.spare_kw, 0.0)
        stores_kw = sum(problem.upper(store) for store in builder.supplies)
        covers = [(imports + builder.supplies, lacking_kw)]
        if builder.supplies:
            covers.append((imports, power_kw - builder.spare_kw - stores_kw))
        for sources, needed_kw in covers:
            rows = problem.rows(0.0, inf)
            problem.add(rows, load, -kw_per_unit / power_kw * np.maximum(needed_kw, 0.0))
            for source in sources:
                problem.add(rows, source, 1.0)
