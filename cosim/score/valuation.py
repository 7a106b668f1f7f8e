"""What a run costs: its bill and its wear, less the worth of what its stores gained."""

from dataclasses import dataclass

import numpy as np

from cosim.house.datasheets import HeaterSheet
from cosim.plain import Floats
from cosim.score.runs import Result, Trace
from cosim.time import DAY

BUY = "tariff.buy_per_kwh"
SELL = "tariff.sell_per_kwh"

_SEASON = 3 * DAY  # at either end of the counted time, which tells heating from cooling


@dataclass(frozen=True)
class Valuation:
    """The worth of a kWh in each store, by its model's name. It is the same for every control."""

    per_kwh: dict[str, float]

    @classmethod
    def of(cls, rules: Trace) -> "Valuation":
        """Price each store by what refilling it costs the rules, at the mean buying price."""
        price = max(float(rules[BUY][rules.first :].mean()), 0.0)
        heat = _heat_per_kwh(rules, price)
        heating_kw = rules.total("heat_pump", "space_kw") + rules.total("heater", "space_kw")
        heating_kw += rules.total("buffer", "supply_kw") + _unsplit_heat_kw(rules)
        season = _season(heating_kw - rules.total("heat_pump", "cooling_kw"), rules)
        rooms = 0.0
        if season > 0.0:
            rooms = heat
        elif season < 0.0:
            rooms = -price / rules.result.summary.get("seasonal_eer", np.inf)
        by_role = {"hot_water": heat, "buffer": max(rooms, 0.0), "building": rooms}
        per_kwh = {}
        for name in rules.result.gains_kwh:
            role = rules.descriptions[name].role
            ratings = rules.descriptions[name].datasheet
            if role in by_role:
                per_kwh[name] = by_role[role]
            elif role == "ev":
                per_kwh[name] = price / ratings.get("charge_efficiency", 1.0)
            elif "discharge_efficiency" in ratings:
                net = max(price - ratings.get("wear_per_kwh", 0.0), 0.0)
                per_kwh[name] = net * ratings["discharge_efficiency"]
        return cls(per_kwh)

    def stored(self, result: Result) -> float:
        """The worth of what a run's stores gained. It is negative if the run drew on them."""
        return sum((value * result.gains_kwh[name] for name, value in self.per_kwh.items()), 0.0)

    def cost(self, result: Result) -> float:
        """The figure by which controls are compared."""
        summary = result.summary
        return float(summary["cost_net"] + summary.get("cost_wear", 0.0) - self.stored(result))


def _heat_per_kwh(rules: Trace, price: float) -> float:
    """From the heat pump, or else from the cheapest heater."""
    if cop := rules.result.summary.get("seasonal_cop"):
        return float(price / cop)
    sheets = [rules.sheet(name, HeaterSheet) for name in rules.named("heater")]
    prices = [
        (price if sheet.fuel == "electricity" else sheet.fuel_price_per_kwh) / sheet.efficiency
        for sheet in sheets
    ]
    return min(prices, default=0.0)


def _unsplit_heat_kw(rules: Trace) -> Floats:
    """The heat of heat pumps that do not say where it goes, as in an FMU with its own plant."""
    names = [name for name in rules.named("heat_pump") if f"{name}.space_kw" not in rules]
    return sum((rules[f"{name}.heat_kw"] for name in names), np.zeros(rules.period.steps))


def _season(net_heat_kw: Floats, rules: Trace) -> float:
    """1 if the rules mostly heat at both ends of the counted time, -1 if they cool, and else 0."""
    counted_kw = net_heat_kw[rules.first :]
    steps = max(_SEASON // rules.period.step, 1)
    first, last = np.sign([counted_kw[:steps].sum(), counted_kw[-steps:].sum()])
    return float(first) if first == last else 0.0
