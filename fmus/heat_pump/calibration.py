"""Calibration of the cycle to a unit's data-sheet points, which hold on a test bench.

A data sheet has too few points to settle six numbers, so each is drawn towards its default:
the fit is the most probable machine, given the points and what is usual.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from cosim import Floats, InputError
from cosim.house.datasheets import Calibration, SheetPoint

from .cycle import Machine, table_of
from .maps import SOURCE_FADE_K
from .parameters import HeatPumpParameters


class _Prior(NamedTuple):
    """What is known of a key before the fit, beside its default."""

    spread: float  # of its logarithm among real units
    least: float
    greatest: float


# Our assumptions.
_POINT_SCATTER = 0.04  # of a certified COP: its test's tolerance, and what the cycle leaves out
_CAPACITY_TOLERANCE = 1.03  # the most that a point's heat may be over the model's capacity
_SUPPLY_MARGIN_K = 5.0  # over each point's supply, at which the fitted unit must still run
_FITTED = {
    "compressor_efficiency": _Prior(0.25, 0.2, 0.95),
    "best_pressure_ratio": _Prior(0.4, 1.2, 10.0),
    "source_approach_k": _Prior(0.4, 1.0, 20.0),
    "sink_approach_k": _Prior(0.5, 0.5, 30.0),
    "pump_share": _Prior(1.0, 1e-4, 0.2),
    "defrost_factor": _Prior(0.7, 0.01, 2.0),
}

_MOST_FOLDS = 40  # with more points than this, several are left out together


class _Points:
    """Data-sheet points as arrays. They include defrost, so the frost loss is fitted with them."""

    def __init__(self, points: Sequence[SheetPoint]) -> None:
        self.source_c, self.supply_c, self.heat_kw, self.cop = np.array(points, float).T

    def _machine(self, unit: HeatPumpParameters) -> tuple[Machine, Floats]:
        machine = Machine(unit, table_of(unit))
        return machine, np.array([machine.frost_free(source_c) for source_c in self.source_c])

    def predicted_cop(self, unit: HeatPumpParameters) -> Floats:
        """At each point's temperatures and heat."""
        machine, frost_free = self._machine(unit)
        output = self.heat_kw / unit.capacity_kw / frost_free
        state = machine.solve(self.source_c, self.supply_c, output=output)
        return np.asarray(frost_free * output / state.electric)

    def modulation(self, unit: HeatPumpParameters) -> Floats:
        machine, frost_free = self._machine(unit)
        full = machine.at_full_speed(self.source_c, self.supply_c)
        return np.asarray(self.heat_kw / (unit.capacity_kw * frost_free * full.output))


def calibrate(points: Sequence[SheetPoint], given: Mapping[str, Any]) -> Calibration:
    """Fit to all the points, and again without each one to see how well it is predicted."""
    distinct = list(dict.fromkeys(points))  # a repeated point must not vouch for itself
    left_out: dict[SheetPoint, float] = {}
    for fold in range(min(len(distinct), _MOST_FOLDS)):
        hidden = distinct[fold::_MOST_FOLDS]
        unit = fit([point for point in distinct if point not in hidden], given)
        left_out |= zip(hidden, _Points(hidden).predicted_cop(unit).tolist(), strict=True)
    unit = fit(distinct, given)
    data = _Points(points)
    keys = _scenario_keys(unit, data, given)
    return Calibration(keys, data.predicted_cop(unit).tolist(), [left_out[p] for p in points])


def fit(points: Sequence[SheetPoint], given: Mapping[str, Any]) -> HeatPumpParameters:
    """The unit that best explains the points. `given` holds the keys that are known."""
    data = _Points(points)
    # A ground-source unit is tested on its brine, with no soil in between.
    start = HeatPumpParameters.model_validate({**given, "cycle": {"ground_approach_k": 0.0}})
    machine = Machine(start, table_of(start))
    usual = start.cycle.model_dump()
    usual |= {"sink_approach_k": machine.indoor_k, "source_approach_k": machine.outdoor_k}
    centre = np.log([usual[name] for name in _FITTED])
    spread, least, greatest = np.array(list(_FITTED.values())).T
    bounds = (np.log(least) - centre) / spread, (np.log(greatest) - centre) / spread

    def unit_at(departures: Floats, size_kw: float) -> HeatPumpParameters:
        values = np.exp(centre + spread * departures).tolist()
        cycle = start.cycle.model_copy(update=dict(zip(_FITTED, values, strict=True)))
        return start.model_copy(update={"cycle": cycle, "capacity_kw": size_kw})

    def residuals(departures: Floats, size_kw: float) -> Floats:
        cop = data.predicted_cop(unit_at(departures, size_kw))
        errors = np.log(cop / data.cop) / _POINT_SCATTER
        return np.concatenate([_pseudo_huber(errors), departures])

    def size_kw(departures: Floats) -> float:
        """The smallest unit that reaches every point, unless the size is given."""
        if "capacity_kw" in given:
            return start.capacity_kw
        return float(data.modulation(unit_at(departures, 1.0)).max())

    departures = np.zeros(len(_FITTED))
    for _ in range(2):  # the size depends a little on the fitted values, and they on it
        arguments = (size_kw(departures),)
        departures = least_squares(
            residuals, departures, bounds=bounds, args=arguments, ftol=1e-4
        ).x
    return unit_at(departures, size_kw(departures))


def _pseudo_huber(errors: Floats) -> Floats:
    """Residuals whose squares grow only linearly beyond 2, so that one odd point cannot rule."""
    return np.asarray(errors * np.sqrt(2.0 / (1.0 + np.sqrt(1.0 + (errors / 2.0) ** 2))))


def _scenario_keys(
    unit: HeatPumpParameters, data: _Points, given: Mapping[str, Any]
) -> dict[str, Any]:
    """The fitted values, and the limits that must move for the model to run at every point."""
    modulation = data.modulation(unit)
    if modulation.max() > _CAPACITY_TOLERANCE:
        raise InputError(
            f"a unit rated at {unit.capacity_kw:g} kW cannot give the heat of every point, which "
            f"takes {unit.capacity_kw * modulation.max():.3g} kW. Raise the size, or leave it out."
        )
    cycle = {name: _rounded(getattr(unit.cycle, name)) for name in _FITTED}
    if unit.source == "ground":
        del cycle["defrost_factor"]
    machine = Machine(unit, table_of(unit))
    full = machine.at_full_speed(data.source_c, data.supply_c + _SUPPLY_MARGIN_K).ideal
    if (ratio := (full.high_bar / full.low_bar).max()) > unit.cycle.max_pressure_ratio:
        cycle["max_pressure_ratio"] = min(math.ceil(ratio), 30)
    keys = {"capacity_kw": _rounded(unit.capacity_kw), **given}
    if modulation.min() < unit.min_modulation:
        keys["min_modulation"] = math.floor(100 * modulation.min()) / 100
    if (coldest_c := float(data.source_c.min()) - SOURCE_FADE_K) < unit.min_source_c:
        keys["min_source_c"] = max(coldest_c, -40.0)
    if (hottest_c := float(data.supply_c.max())) > unit.max_supply_c:
        keys["max_supply_c"] = hottest_c
    return keys | {"cycle": cycle}


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
