"""Forecasts from a series' own past, and the hedge against a dull day."""

import numpy as np
from numpy.typing import NDArray

from cosim import Floats, Instants
from cosim.planning import Prices

DAYS_REMEMBERED = 28
"""Four whole weeks. On a measured household it did a little better than two."""

_LEAST_QUANTILE = 0.05  # the days remembered say nothing of rarer ones


def mean_of_past_days(
    values: Floats, recorded: NDArray[np.bool_], firsts: Instants, per_day: int, days: int
) -> Floats:
    """A day's slots from each of `firsts` on: the mean of that time of day in the days before.

    Args:
        values: The series, by slot.
        recorded: Which of its slots may be used. A time of day that has none is NaN.
        firsts: Consecutive numbers of slots, each with so many days before it.
        per_day: The number of slots in a day.
        days: The number of days to average.
    """
    slots = np.arange(firsts[0], firsts[-1] + per_day)
    earlier = slots - per_day * np.arange(1, days + 1)[:, None]
    seen = recorded[earlier]
    total = np.where(seen, values[earlier], 0.0).sum(axis=0)
    means = np.divide(total, seen.sum(axis=0), np.full(len(slots), np.nan), where=seen.any(axis=0))
    return np.lib.stride_tricks.sliding_window_view(means, per_day)


def quantile_to_plan_for(prices: Prices) -> float:
    """How dull a day to plan for, as a quantile of the days' sun. A half is no hedge.

    A kWh that is bought cheaply ahead of the sun loses `cheap - sell` if the sun then comes, and
    saves `dear - cheap` if it does not. As for a newsvendor, the last such kWh breaks even when
    the chance that it is needed is (cheap - sell) / (dear - sell).
    """
    cheap = prices.low_buy
    dearer = prices.buy[prices.buy > cheap]
    sell = max(prices.usual_sell, 0.0)
    if not len(dearer) or (dear := float(dearer.mean())) <= sell:
        return 0.5
    return min(max((cheap - sell) / (dear - sell), _LEAST_QUANTILE), 0.5)


def dull_day_share(day_sums: Floats, quantile: float) -> float:
    """That quantile of some days' sums, over their median."""
    if not len(day_sums):
        return 1.0
    ranks = np.linspace(0.0, 1.0, len(day_sums))
    dull, median = np.interp([quantile, 0.5], ranks, np.sort(day_sums))
    return float(dull / median) if median > 0.0 else 1.0
