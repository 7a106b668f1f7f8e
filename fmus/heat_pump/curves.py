"""Maps from the simple forms: polynomial COP, lift curve and table."""

from collections.abc import Sequence

import numpy as np

from cosim import Floats, InputError

from ..constants import ZERO_CELSIUS_K
from .maps import Maps, evenly
from .parameters import HeatPumpParameters, LiftCurve, Polynomial, Table

# Whole degrees of source are nodes, so that a data sheet's own points come back exactly.
_SOURCE_C = evenly(-40.0, 55.0, 1.0)
_HEATING_SUPPLY_C = evenly(10.0, 80.0, 2.5)
_COOLING_SUPPLY_C = evenly(0.0, 35.0, 1.0)

# Our assumptions.
_LOWEST_COP = 0.5  # a polynomial can fall through zero far from where it was fitted
_HIGHEST_CARNOT_SHARE = 0.99
_EXCHANGERS_K = 15.0  # what the two exchangers add to the lift


def heating_maps(parameters: HeatPumpParameters) -> Maps:
    """The maps of whichever simple form the keys give. Refuses a table beyond Carnot's COP."""
    capacity = np.ones((len(_SOURCE_C), len(_HEATING_SUPPLY_C)))
    if parameters.table is not None:
        _refuse_beyond_carnot(parameters.table, cooling=False)
        cop, capacity = _from_table(parameters.table, _HEATING_SUPPLY_C, cooling=False)
    elif parameters.lift_curve is not None:
        cop = _from_lift_curve(parameters.lift_curve)
    else:
        cop = _from_polynomials(parameters.polynomial or [])
    return _maps(cop, capacity, parameters.max_supply_c, cooling=False)


def cooling_maps(table: Table, min_supply_c: float) -> Maps:
    """The maps of a cooling table. Refuses one beyond Carnot's COP."""
    _refuse_beyond_carnot(table, cooling=True)
    cop, capacity = _from_table(table, _COOLING_SUPPLY_C, cooling=True)
    return _maps(cop, capacity, min_supply_c, cooling=True)


def _maps(cop: Floats, capacity: Floats, limit_c: float, *, cooling: bool) -> Maps:
    supply_c = _COOLING_SUPPLY_C if cooling else _HEATING_SUPPLY_C
    highest = _HIGHEST_CARNOT_SHARE * _carnot(_SOURCE_C, supply_c, cooling)
    inverse_cop = 1.0 / np.clip(cop, _LOWEST_COP, highest)
    at_any_load = np.stack([inverse_cop, inverse_cop], axis=-1)
    limits_c = np.full(len(_SOURCE_C), limit_c)
    return Maps(_SOURCE_C, supply_c, np.array([-1.0, 0.0]), capacity, at_any_load, limits_c)


def _from_lift_curve(curve: LiftCurve) -> Floats:
    return np.interp(_HEATING_SUPPLY_C - _SOURCE_C[:, None], curve.lift_k, curve.cop)


def _from_polynomials(curves: list[Polynomial]) -> Floats:
    columns = [np.polyval([curve.a, curve.b, curve.c], _SOURCE_C) for curve in curves]
    cop = np.maximum(np.column_stack(columns), _LOWEST_COP)
    supply_c = np.array([curve.supply_c for curve in curves])
    return _regrid_cop(cop, _SOURCE_C, supply_c, _HEATING_SUPPLY_C, cooling=False)


def _from_table(table: Table, onto_c: Floats, *, cooling: bool) -> tuple[Floats, Floats]:
    source_c = np.array(table.source_c)
    supply_c = np.array(table.supply_c)
    cop = np.array(table.cop)
    capacity = np.ones_like(cop) if table.capacity_share is None else np.array(table.capacity_share)
    return (
        _regrid_cop(cop, source_c, supply_c, onto_c, cooling=cooling),
        _regrid(capacity, source_c, supply_c, onto_c),
    )


def _regrid_cop(
    cop: Floats, source_c: Floats, supply_c: Floats, onto_c: Floats, *, cooling: bool
) -> Floats:
    """Interpolate the share of the ideal COP, and hold it beyond the given temperatures."""
    carnot_share = cop / _carnot(source_c, supply_c, cooling, _EXCHANGERS_K)
    ideal = _carnot(_SOURCE_C, onto_c, cooling, _EXCHANGERS_K)
    return _regrid(carnot_share, source_c, supply_c, onto_c) * ideal


def _regrid(grid: Floats, source_c: Floats, supply_c: Floats, onto_c: Floats) -> Floats:
    columns = [np.interp(_SOURCE_C, source_c, column) for column in grid.T]
    return np.array([np.interp(onto_c, supply_c, row) for row in np.column_stack(columns)])


def _carnot(
    source_c: Floats | Sequence[float],
    supply_c: Floats | Sequence[float],
    cooling: bool,
    added_k: float = 0.01,
) -> Floats:
    """Carnot's COP, T_supply / lift, with a row per source and a column per supply temperature.

    `added_k` is added to the lift. Its default only keeps the COP finite where there is no lift.
    """
    supply, source = np.meshgrid(supply_c, source_c)
    lift_k = np.maximum(source - supply if cooling else supply - source, 0.0)
    return np.asarray((supply + ZERO_CELSIUS_K) / (lift_k + added_k))


def _refuse_beyond_carnot(table: Table, *, cooling: bool) -> None:
    ideal = _carnot(table.source_c, table.supply_c, cooling)
    for row, column in np.argwhere(np.array(table.cop) >= ideal).tolist():
        raise InputError(
            f"a COP of {table.cop[row][column]:g} with the source at {table.source_c[row]:g} °C "
            f"and the supply at {table.supply_c[column]:g} °C passes Carnot's limit of "
            f"{ideal[row, column]:.1f}. Give one row per source temperature, in °C.",
            key=("cooling_table" if cooling else "table", "cop", row, column),
        )
