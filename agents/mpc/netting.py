"""What an exported kWh is worth under net metering."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from cosim import Floats
from cosim.time import HOUR, Period, to_local, wall_clock

_NETTED = 0.99  # of the import price, so that using a kWh still beats netting it: our assumption


@dataclass
class NettingYear:
    """The meter's sums in the present twelve months of net metering."""

    end_time: int = 0
    imported_kwh: float = 0.0
    exported_kwh: float = 0.0
    premium: float = 0.0  # what the export earns over the export price, if all of it is netted

    def note(self, now: int, grid_kw: float, premium_per_kwh: float, period: Period) -> None:
        """Take in the step that ends `now`."""
        if (start := now - period.step) >= self.end_time:
            self.end_time = _a_year_after(start, period.zone)
            self.imported_kwh = self.exported_kwh = self.premium = 0.0
        energy_kwh = grid_kw * period.step / HOUR
        if energy_kwh > 0.0:
            self.imported_kwh += energy_kwh
        else:
            self.exported_kwh -= energy_kwh
            self.premium -= energy_kwh * premium_per_kwh

    def surplus_terms(self) -> tuple[float, float]:
        """The share of the export so far that import does not cover, and its mean premium.

        They are rounded, so that many plans share their prices.
        """
        if self.exported_kwh <= self.imported_kwh:
            return 0.0, 0.0
        unnetted = 1.0 - self.imported_kwh / self.exported_kwh
        return round(unnetted, 2), float(f"{self.premium / self.exported_kwh:.3g}")


def netted_price(buy: Floats, sell: Floats, unnetted: float, mean_premium: float) -> Floats:
    """The price of export at which a plan is right if the year ends as it stands.

    While import covers export, that is the import price. Beyond that, the bill's derivatives are
    `buy - mean_premium` for import and `sell + (1 - unnetted) (buy - sell - mean_premium)` for
    export. Both are raised by `mean_premium`. That keeps every spread, and the plan then never
    wastes electricity on the strength of a surplus that the winter may yet use up.
    """
    worth = buy - unnetted * np.maximum(buy - sell - mean_premium, 0.0)
    price: Floats = worth - (1 - _NETTED) * np.abs(buy)
    return price


def _a_year_after(instant: int, zone: dt.tzinfo) -> int:
    today = to_local(instant, zone).date()
    day = 28 if (today.month, today.day) == (2, 29) else today.day
    time_of_day = instant - wall_clock(today, 0, zone)
    return wall_clock(today.replace(today.year + 1, day=day), 0, zone) + time_of_day
