"""The search for the cheapest rules that serve the household as well as the scenario's own."""

import datetime as dt
import itertools
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cosim.scenario.document import Document
from cosim.scenario.layers import apply_overrides
from cosim.scenario.scenario import Scenario
from cosim.score.candidates import Changes, Choice, choices
from cosim.score.runs import Result, Trace, measure
from cosim.score.valuation import Valuation
from cosim.studies.jobs import Job, Pool
from cosim.studies.local_pool import perform
from cosim.time import DAY, Period, to_local

TOLERANCES = {
    "discomfort_kh": 0.5,
    "hot_water_unmet_kwh": 0.1,
    "space_heating_unmet_kwh": 0.1,
    "ev_shortfall_kwh": 0.1,
    "grid_over_limit_kwh": 0.1,
    "unserved_kwh": 0.1,
}
"""By how much each shortfall may rise in a month, or in a shorter run, and count as no worse."""

_MONTH_H = 30 * 24
_LEAST_GAIN = 1e-5  # share of the cost: a change that gains less is not taken
_MOST_ROUNDS = 2
_MOST_DAYS = 62  # a longer run is searched on sample weeks
_SAMPLES = 4
_SAMPLE_DAYS = 9
_SAMPLE_WARM_UP = "2d"


@dataclass(frozen=True)
class Tuning:
    """The cheapest rules found.

    Attributes:
        changes: From the scenario's own rules.
        runs: How many settings were tried.
        is_sampled: Whether they were tried on sample weeks, and only the best on the whole run.
    """

    changes: Changes
    runs: int
    is_sampled: bool


def tolerances(hours: float) -> dict[str, float]:
    """`TOLERANCES` for a run of this length."""
    months = max(hours / _MONTH_H, 1.0)
    return {key: tolerance * months for key, tolerance in TOLERANCES.items()}


def shortfalls(summary: dict[str, Any], reference: dict[str, Any]) -> list[str]:
    """The keys of `TOLERANCES` in which one run serves the household worse than another."""
    return [
        key
        for key, tolerance in tolerances(reference["hours"]).items()
        if summary.get(key, 0.0) > reference.get(key, 0.0) + tolerance
    ]


class Trials:
    """Runs changes to the rules over some periods, each only once.

    Args:
        scenario: On its own rules.
        periods: The changes that make each period; one empty mapping for the whole run.
        valuation: Of the stores.
        pool: Workers, or None to run in this process.
        on_run: Called after each run.
    """

    def __init__(
        self,
        scenario: Scenario,
        periods: Sequence[Changes],
        valuation: Valuation,
        pool: Pool | None,
        on_run: Callable[[], None],
    ) -> None:
        self._scenario = scenario
        self._periods = periods
        self._valuation = valuation
        self._pool = pool
        self._on_run = on_run
        self.results: dict[str, Result | None] = {}  # None for changes that do not run

    def costs(self, candidates: Sequence[Changes]) -> list[float]:
        """The cost of each, or infinity if it fails or serves worse than the own rules."""
        keys = [json.dumps(changes, sort_keys=True) for changes in candidates]
        self._run([key for key in dict.fromkeys(["{}", *keys]) if key not in self.results])
        own = self.results["{}"]
        return [
            self._valuation.cost(result)
            if own and result and not shortfalls(result.summary, own.summary)
            else math.inf
            for result in (self.results[key] for key in keys)
        ]

    def _run(self, keys: list[str]) -> None:
        name = self._scenario.name
        jobs = [
            Job(number, name, self._document(json.loads(key) | period), {}, "", measure=measure)
            for number, key in enumerate(keys)
            for period in self._periods
        ]
        parts: list[list[Result]] = [[] for _ in keys]
        done = self._pool.map(jobs) if self._pool else ((job, perform(job)) for job in jobs)
        for job, outcome in done:
            if outcome.status == "complete":
                parts[job.number].append(Result(**outcome.summary))
            self._on_run()
        for key, own in zip(keys, parts, strict=True):
            self.results[key] = _added(own) if len(own) == len(self._periods) else None

    def _document(self, changes: Changes) -> Document:
        return apply_overrides(self._scenario.document, changes)


def _added(results: list[Result]) -> Result:
    """Exact sums, so that the order in which workers finish does not matter."""
    keys = ("hours", "cost_net", "cost_wear", *TOLERANCES)
    summary = {key: math.fsum(each.summary.get(key, 0.0) for each in results) for key in keys}
    stores = results[0].gains_kwh
    return Result(summary, {n: math.fsum(each.gains_kwh[n] for each in results) for n in stores})


def tune(
    scenario: Scenario,
    rules: Trace,
    valuation: Valuation,
    pool: Pool | None,
    progress: Callable[[int, int], None],
) -> Tuning:
    """Change one thing at a time, for as long as that lowers the cost.

    Args:
        scenario: On its own rules.
        rules: Its run.
        valuation: Of the stores.
        pool: Workers, or None to run in this process.
        progress: Told the runs done, and about how many there will be.
    """
    options = choices(scenario, rules)
    samples = _sample_weeks(scenario, rules.period)
    expected = 2 * sum(map(len, options)) * max(len(samples), 1)
    done = itertools.count(1)

    def on_run() -> None:
        count = next(done)
        progress(count, max(expected, count + 1))

    whole = Trials(scenario, [{}], valuation, pool, on_run)
    whole.results["{}"] = rules.result
    if not samples:
        return Tuning(_descend(options, whole), len(whole.results) - 1, False)
    sampled = Trials(scenario, samples, valuation, pool, on_run)
    found = _descend(options, sampled)
    # What suits the samples may fall short in other weeks, so each change has to hold on its own.
    kept = _descend([[{key: value}] for key, value in found.items()], whole, rounds=1)
    kept_cost, found_cost = whole.costs([kept, found])
    return Tuning(found if found_cost < kept_cost else kept, len(sampled.results) - 1, True)


def _descend(options: list[Choice], trials: Trials, rounds: int = _MOST_ROUNDS) -> Changes:
    best: Changes = {}
    (least,) = trials.costs([best])
    unchanged = 0
    for choice in options * rounds:
        if unchanged == len(options):
            break
        candidates = [best | changes for changes in choice]
        # A change that an earlier round took may since have become a loss.
        candidates.append({key: value for key, value in best.items() if key not in choice[0]})
        costs = trials.costs(candidates)
        unchanged += 1
        if min(costs) < least - _LEAST_GAIN * abs(least):
            least = min(costs)
            best = candidates[costs.index(least)]
            unchanged = 1
    return best


def _sample_weeks(scenario: Scenario, period: Period) -> list[Changes]:
    """Spread over a long run. None under net metering, where the whole run sets export's price."""
    days = (period.end - period.start) // DAY
    tariff = scenario.settings.tariff
    if days <= _MOST_DAYS or (tariff and tariff.net_metering):
        return []
    first = to_local(period.start, period.zone).date()
    offsets = [(2 * n + 1) * days // (2 * _SAMPLES) - _SAMPLE_DAYS // 2 for n in range(_SAMPLES)]
    return [
        {
            "time.start": str(first + dt.timedelta(offset)),
            "time.days": _SAMPLE_DAYS,
            "indicators.warm_up": _SAMPLE_WARM_UP,
        }
        for offset in offsets
    ]
