"""The indicator totals: what is added up as a run goes on. Every indicator follows from them."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cosim.analysis.columns import (
    BATTERY,
    Columns,
    Series,
    Terms,
    of_kind,
    series_of,
    store_total,
    terms_of,
)
from cosim.analysis.comfort import Comfort, RecentDays
from cosim.analysis.heat_sources import HeatSources
from cosim.analysis.matching import StoreMix, trace_electricity, trace_heat
from cosim.house.messages import BuildingIdentified, EvDeparted, Fallback, Plan
from cosim.inputs.tariff.bill import Account, Bill
from cosim.inputs.tariff.feed import TariffFeed
from cosim.log.records import Event
from cosim.plain import Floats, stored_as
from cosim.time import DAY, HOUR, Period, to_local, wall_clock

Totals = dict[str, float]
"""Of a period, by name: integrals over hours (of kW, so kWh), counts, peaks and final levels."""

TOPICS = (Plan.topic, Fallback.topic, EvDeparted.topic, BuildingIdentified.topic)
"""The topics of the messages that enter the totals."""

BILL = {"cost_import": 1.0, "cost_export": -1.0, "cost_standing": 1.0, "cost_peak": 1.0}
"""The parts of the electricity bill, with their signs."""

PEAKS = ("peak_import_kw", "peak_export_kw", "peak_heating_kw", "peak_cold_k", "peak_warm_k")

PLAINLY_K = 1.0
"""A room that is further than this from its set point is plainly cold or warm: our assumption."""

HUMID_PCT = 70.0
"""Room air over this relative humidity counts as humid: our assumption."""

DETAILED_HOURS = "detailed_hours"
"""The hours in which wear, flow temperature, hot-water COP and the rooms' extremes were counted.

The totals that releases up to 0.3.0 stored lack them, so a resumed run has them for a part only.
"""

_LEVELS = ("battery_end_kwh",)
_NOT_SUMMED = {"buy", "sell", "grid_co2", "grid", "storage", "content", "fall"}  # kinds of series


def merged(earlier: Totals, later: Totals) -> Totals:
    """The totals of two periods, one after the other."""
    both = earlier | {key: earlier.get(key, 0.0) + value for key, value in later.items()}
    both |= {key: max(earlier.get(key, 0.0), later[key]) for key in PEAKS if key in later}
    return both | {key: later[key] for key in _LEVELS if key in later}


def cooling_with_standby_kwh(totals: Mapping[str, float]) -> float:
    """The heat pump's electricity for cooling. The duties share standby as they share the rest."""
    cooling_kwh = totals.get("cooling_electric", 0.0)
    if cooling_kwh <= 0.0:
        return 0.0
    all_kwh = totals["heat_pump_electric"]
    return cooling_kwh * all_kwh / max(all_kwh - totals.get("heat_pump_standby", 0.0), cooling_kwh)


@dataclass
class IntegratorState:
    """What the totals of the next steps depend on, of the steps before them."""

    battery: StoreMix = field(default_factory=StoreMix)
    buffer: StoreMix = field(default_factory=StoreMix)
    hot_water: StoreMix = field(default_factory=StoreMix)
    days: RecentDays = field(default_factory=RecentDays)
    running: list[bool] = field(default_factory=list)  # each compressor
    battery_kwh: float = 0.0  # a part of the log's format, which nothing reads back
    plug_ins: dict[str, StoreMix] = field(default_factory=dict)  # their stores, by role


@dataclass
class RunTotals:
    """The totals of a run so far. A month is named as 2025-01, on the scenario's clock."""

    earlier: Totals = field(default_factory=dict)  # of all the months before those in `recent`
    recent: dict[str, Totals] = field(default_factory=dict)  # the last two
    account: Account = field(default_factory=Account)
    state: IntegratorState = field(default_factory=IntegratorState, metadata=stored_as("carried"))
    identification: dict[str, float] = field(default_factory=dict)

    def add(self, month: str, totals: Totals) -> None:
        """Add the totals of some more steps of the latest month, or of a new one."""
        self.recent[month] = merged(self.recent.get(month, {}), totals)
        if len(self.recent) > 2:
            self.earlier = merged(self.earlier, self.recent.pop(min(self.recent)))

    def overall(self, step: int) -> Totals:
        """The totals of the whole run so far, whose steps last `step` µs."""
        totals = self.earlier
        for month in sorted(self.recent):
            totals = merged(totals, self.recent[month])
        totals = merged(totals, self.state.days.overheating(step / HOUR))
        for bill in self.account.by_month().values():
            totals |= {key: totals.get(key, 0.0) + amount for key, amount in _parts(bill).items()}
        return totals

    def by_month(self, step: int, seen: Mapping[str, Totals]) -> dict[str, Totals]:
        """The totals of each month, given all that `recent` has held."""
        months = dict(sorted({**seen, **self.recent}.items()))
        if months:
            last = max(months)
            months[last] = merged(months[last], self.state.days.overheating(step / HOUR))
        for month, bill in self.account.by_month().items():
            months[month] = months[month] | _parts(bill)
        return months


def _parts(bill: Bill) -> Totals:
    amounts = (bill.import_cost, bill.export_revenue, bill.standing, bill.peak)
    return dict(zip(BILL, amounts, strict=True))


class Integrator:
    """Adds the steps of one segment to the totals of its run, whether that is live or logged.

    Args:
        columns: Of the segment's system.
        period: Of the whole run.
        tariff: The segment's tariff, if it has one.
        warm_up: The time at the run's start that the totals leave out, in µs.
    """

    def __init__(
        self, columns: Columns, period: Period, tariff: TariffFeed | None, warm_up: int
    ) -> None:
        self._period = period
        self._tariff = tariff
        self._first_counted = -(-warm_up // period.step)
        self._terms = terms_of(columns)
        self._stores = of_kind("storage", self._terms)
        self._contents_kwh = dict.fromkeys(of_kind("content", self._terms), 0.0)
        # What a store holds at first counts as on-site, if the site generates.
        self._first_share = 1.0 if "generation" in self._terms else 0.0
        self._comfort = Comfort(columns)
        self._evs = columns.of("ev", "power_kw")
        self._humidities = columns.of("building", "relative_humidity_pct")
        self._heat_sources = HeatSources(columns)
        self._wear_prices = _wear_prices(columns)
        self._fuel_standing_per_day = sum(
            d.datasheet.get("fuel_standing_per_day", 0.0) for _, d in columns.descriptions
        )
        self._full_cycle_kwh = sum(
            sheet["capacity_kwh"] * sheet["discharge_efficiency"]
            for _, sheet in columns.sheets(BATTERY)
            if sheet
        )
        self._no_events: Totals = {"ev_shortfall": 0.0} if columns.has("ev") else {}
        if columns.has("mpc"):
            self._no_events |= {"mpc_solves": 0.0, "mpc_fallbacks": 0.0}

    def start(self, run: RunTotals, first_step: int, values: Sequence[float]) -> None:
        """Begin at a step, before which the signals have these values."""
        self._contents_kwh = {
            role: sum(values[column] for column, _ in self._terms[f"content:{role}"])
            for role in self._contents_kwh
        }
        run.state.battery_kwh = self._contents_kwh.get(BATTERY, 0)
        if first_step == 0:
            run.state.battery.share = self._first_share
        mixes = run.state.plug_ins
        run.state.plug_ins = {role: mixes[role] for role in mixes if role in self._stores}

    def add(self, run: RunTotals, first_step: int, rows: Floats, events: Sequence[Event]) -> None:
        """Add the next steps: a row of signals for each, and their messages of `TOPICS`."""
        for event in events:
            if event.topic == BuildingIdentified.topic:
                for figure in ("error_k", "naive_error_k", "held_out_days"):
                    key = f"mpc_{event.payload['season']}_{figure}"
                    run.identification[key] = float(event.payload[figure])
        for month, step, part in self._split(first_step, first_step + len(rows)):
            counted = step >= self._first_counted
            by_signal = np.ascontiguousarray(rows[step - first_step :][: part.steps].T)
            series = series_of(self._terms, by_signal)
            totals = self._integrate(run.state, part, by_signal, series)
            totals |= self._comfort.overheating(run.state.days, part, by_signal, counted)
            if counted:
                run.add(month, totals | self._count_events(events, part))
                if self._tariff and "grid" in series:
                    prices = series["buy"], series["sell"]
                    run.account.add(self._tariff, part, series["grid"], *prices)

    def _split(self, step: int, end: int) -> Iterator[tuple[str, int, Period]]:
        """Cut where a month or the warm-up ends. A step belongs to the month that it begins in."""
        period = self._period
        while step < end:
            start = period.start + step * period.step
            day = to_local(start, period.zone).date()
            following = dt.date(day.year + day.month // 12, day.month % 12 + 1, 1)
            steps = max(-((start - wall_clock(following, 0, period.zone)) // period.step), 1)
            steps = min(steps, end - step)
            if step < self._first_counted:
                steps = min(steps, self._first_counted - step)
            yield f"{day.year}-{day.month:02}", step, Period(start, period.step, steps, period.zone)
            step += steps

    def _integrate(
        self, state: IntegratorState, part: Period, by_signal: Floats, series: Series
    ) -> Totals:
        """The totals of the steps of `part`. The derived series are added to `series`."""
        hours = part.step / HOUR
        totals = dict.fromkeys(("hours", DETAILED_HOURS), part.steps * hours)
        totals |= self._follow_contents(series, hours)
        if BATTERY in self._contents_kwh:
            totals["battery_end_kwh"] = state.battery_kwh = self._contents_kwh[BATTERY]
        self._add_matching(series, state, np.zeros(part.steps), hours)
        totals |= _add_grid(series)
        if "space_heating" in series:
            totals["peak_heating_kw"] = float(series["space_heating"].max())
        series |= self._comfort.discomfort(by_signal)
        totals |= self._measure_rooms(series, by_signal)
        if self._evs:
            series["ev_charged"] = np.maximum(by_signal[self._evs], 0.0).sum(axis=0)
        if self._wear_prices:
            costs = (price * np.maximum(-by_signal[c], 0.0) for c, price in self._wear_prices)
            series["cost_wear"] = sum(costs, np.zeros(part.steps))
        series |= self._heat_sources.series(by_signal)
        if names := [name for name in series if name.partition(":")[0] not in _NOT_SUMMED]:
            sums = np.array([series[name] for name in names]).sum(axis=1) * hours
            totals.update(zip(names, sums.tolist(), strict=True))
        totals |= self._heat_sources.count_starts(state.running, by_signal)
        if "cost_fuel" in totals:
            totals["cost_fuel"] += self._fuel_standing_per_day * part.steps * part.step / DAY
        if self._full_cycle_kwh and "battery_discharged" in totals:
            totals["battery_cycles"] = totals["battery_discharged"] / self._full_cycle_kwh
        return totals

    def _follow_contents(self, series: Series, hours: float) -> Totals:
        """Returns what each store gains, and adds the rate at which it falls to `series`."""
        gains = {}
        ends_kwh = {}
        for role, first_kwh in self._contents_kwh.items():
            content = series[f"content:{role}"]
            series[f"fall:{role}"] = (np.concatenate([[first_kwh], content[:-1]]) - content) / hours
            ends_kwh[role] = float(content[-1])
            gains[store_total("gain", role)] = ends_kwh[role] - first_kwh
        self._contents_kwh = ends_kwh  # replaced and not changed, since a copy shares it
        return gains

    def _add_matching(
        self, series: Series, state: IntegratorState, zero: Floats, hours: float
    ) -> None:
        driven = zero
        if "load" in series or "generation" in series or self._stores:
            stores = {role: self._mix_of(role, state) for role in self._stores}
            series |= trace_electricity(series, stores, zero, hours)
            driven = series["onsite_load"] / np.maximum(series["demand"], 1e-12)
        if "space_heating" in series or "hot_water" in series or "space_cooling" in series:
            series |= trace_heat(series, driven, state.buffer, state.hot_water, hours)

    def _mix_of(self, role: str, state: IntegratorState) -> StoreMix:
        if role == BATTERY:
            return state.battery
        return state.plug_ins.setdefault(role, StoreMix(self._first_share))

    def _measure_rooms(self, series: Series, by_signal: Floats) -> Totals:
        """Adds the steps that are plainly too cold, warm or humid. Returns the worst misses."""
        peaks = {}
        for side in ("cold", "warm"):
            if side in series:
                series[f"too_{side}_h"] = (series[side] > PLAINLY_K).astype(float)
                peaks[f"peak_{side}_k"] = float(series[side].max())
        for column in self._humidities[:1]:
            series["humid_h"] = (by_signal[column] > HUMID_PCT) * 1.0
        return peaks

    def _count_events(self, events: Sequence[Event], part: Period) -> Totals:
        totals = dict(self._no_events)
        for event in events:
            if part.start <= event.time < part.end:
                if event.topic == EvDeparted.topic and "ev_shortfall" in totals:
                    totals["ev_shortfall"] += float(event.payload["shortfall_kwh"])
                elif event.topic == Plan.topic and "mpc_solves" in totals:
                    totals["mpc_solves"] += 1
                elif event.topic == Fallback.topic and "mpc_fallbacks" in totals:
                    totals["mpc_fallbacks"] += 1
        return totals


def _wear_prices(columns: Columns) -> Terms:
    """The power of each battery, car or other store, with the cost of a kWh of its discharge."""
    return [
        (column, description.datasheet["wear_per_kwh"])
        for name, description in columns.descriptions
        if "wear_per_kwh" in description.datasheet
        and (column := columns.named(f"{name}.power_kw")) is not None
    ]


def _add_grid(series: Series) -> Totals:
    """Returns the peaks."""
    if (grid := series.get("grid")) is None:
        return {}
    series["grid_import"] = imported = np.maximum(grid, 0.0)
    series["grid_export"] = exported = imported - grid
    if "grid_co2" in series:
        series["import_co2"] = imported * series["grid_co2"]
        series["export_co2"] = exported * series["grid_co2"]
        if "generation" in series:
            sold = series["generation_export"]
            kept = series["generation"] - sold
            series["generation_value"] = kept * series["buy"] + sold * series["sell"]
    return {"peak_import_kw": float(imported.max()), "peak_export_kw": float(exported.max())}
