"""The meter and the bill in the bound's program."""

from dataclasses import dataclass

import numpy as np

from cosim.house.datasheets import GridSheet
from cosim.inputs.tariff.bill import bill
from cosim.inputs.tariff.feed import TariffFeed
from cosim.plain import Floats
from cosim.score.bound.piece import Piece
from cosim.score.bound.program import Indices
from cosim.score.runs import Trace
from cosim.score.valuation import BUY, SELL
from cosim.time import Period, to_local, wall_clock


@dataclass(frozen=True)
class Prices:
    """Of import and of export, in each step of the run."""

    buy: Floats
    sell: Floats

    def mixed(self, other: "Prices", share: float) -> "Prices":
        """With so much of the other prices in place of these."""
        return Prices(
            self.buy + share * (other.buy - self.buy), self.sell + share * (other.sell - self.sell)
        )


def price_ranges(tariff: TariffFeed, runs: list[Trace]) -> tuple[Prices, Prices]:
    """Two sets of prices, under neither of which a bill is higher than it really is.

    They differ only under net metering. In the first, all export is netted. In the second, all
    import is, and earns the most that export earned over its own price in any real run.
    """
    buy = runs[0][BUY]
    sell = runs[0][SELL]
    if not tariff.net_metering:
        return Prices(buy, sell), Prices(buy, sell)
    premium = np.maximum(buy - sell, 0.0)
    exports_kw = [np.maximum(-run.total("grid", "power_kw")[run.first :], 0.0) for run in runs]
    earned = [np.average(premium[runs[0].first :], weights=kw) for kw in exports_kw if kw.any()]
    return Prices(buy, sell + premium), Prices(buy - max(earned, default=premium.max()), sell)


def electricity_bill(tariff: TariffFeed, run: Trace) -> float:
    """Of the counted time, without the standing charge."""
    period = run.period
    start = period.start + run.first * period.step
    counted = Period(start, period.step, period.steps - run.first, period.zone)
    series = (run.total("grid", "power_kw"), run[BUY], run[SELL])
    amounts = bill(tariff, counted, *(each[run.first :] for each in series))
    return amounts.net - amounts.standing


class Meter:
    """Import and export, which balance the electric bus. It is added after all the devices."""

    def __init__(self, piece: Piece, tariff: TariffFeed) -> None:
        self._piece = piece
        program = piece.program
        slots = piece.slots
        sheet = piece.reference.sheet(piece.reference.named("grid")[0], GridSheet)
        real_kw = [run.total("grid", "power_kw") for run in piece.runs]
        imported_kw = np.max([slots.mean(np.maximum(kw, 0.0)) for kw in real_kw], axis=0)
        exported_kw = np.max([slots.mean(np.maximum(-kw, 0.0)) for kw in real_kw], axis=0)
        most_in_kw = np.minimum(
            piece.fixed_kw + piece.most_drawn_kw, _or_none(sheet.import_limit_kw)
        )
        most_out_kw = np.minimum(
            piece.most_given_kw - piece.fixed_kw, _or_none(sheet.export_limit_kw)
        )
        most_in_kw = np.maximum(most_in_kw, imported_kw)
        most_out_kw = np.maximum(most_out_kw, exported_kw)
        self.imports = program.variables(0.0, most_in_kw)
        self.exports = program.variables(0.0, most_out_kw)
        program.add_constant(piece.bus, piece.fixed_kw)
        program.add(piece.bus, self.imports, -1.0)
        program.add(piece.bus, self.exports)
        for sign in (1.0, -1.0):
            beyond = program.variables(0.0, np.inf, piece.penalty_per_kwh * slots.hours)
            program.add(piece.bus, beyond, sign)
        # Where export earns more than import costs, the two can only take turns within a slot.
        turns = program.rows(-np.inf, 1.0)
        for flow, most_kw in ((self.imports, most_in_kw), (self.exports, most_out_kw)):
            program.add(turns, flow, 1 / np.maximum(most_kw, 1e-3))
        if piece.unsellable:
            sold = program.rows(-np.inf, np.maximum(-piece.fixed_kw, 0.0))
            program.add(sold, self.exports)
            for power in piece.sellable:
                program.add(sold, power, -1.0)
        if tariff.peak_per_kw:
            self._add_peak_charge(tariff)

    def set_prices(self, prices: Prices) -> None:
        """Put the cost of import and export into the program."""
        slots = self._piece.slots
        self._piece.program.cost[self.imports] = slots.mean(prices.buy) * slots.hours
        self._piece.program.cost[self.exports] = -slots.mean(prices.sell) * slots.hours

    def _add_peak_charge(self, tariff: TariffFeed) -> None:
        """No mean over whole windows of the peak charge exceeds the month's peak."""
        piece = self._piece
        slots = piece.slots
        months = slots.months()
        for month in np.unique(months):
            own: Indices = np.flatnonzero(months == month)
            start, end = slots.times[[own[0], own[-1] + 1]].tolist()
            zone = slots.period.zone
            first = wall_clock(to_local(start, zone).date().replace(day=1), 0, zone)
            one_kw = np.ones(1)
            price = bill(tariff, Period(start, end - start, 1, zone), one_kw, one_kw, one_kw).peak
            peak = piece.program.variables(0.0, np.inf, price, 1)
            opens_window = (slots.times[own] - first) % tariff.peak_window == 0
            group = np.cumsum(opens_window | (own == own[0])) - 1
            rows = piece.program.rows(-np.inf, 0.0, group[-1] + 1)
            piece.program.add(rows[group], self.imports[own], slots.hours[own])
            piece.program.add(rows[group], peak, -slots.hours[own])


def _or_none(limit_kw: float | None) -> float:
    return np.inf if limit_kw is None else limit_kw
