"""Fill short gaps and impossible values, refuse long gaps, and report each repair."""

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.inputs.weather.arrange import LONGEST_GAP, Rows
from cosim.inputs.weather.reading import IRRADIANCES, Quantity
from cosim.plain import Floats
from cosim.time import HOUR

Mask = NDArray[np.bool_]

_ESSENTIAL = (Quantity.TEMPERATURE_C, Quantity.GHI_W_M2, Quantity.IN_PLANE_W_M2)

# Our assumptions.
_SPIKE_K = 25.0  # there and back within two rows; no front does that
_LOW_SUN_SHARE = 0.1  # of the highest sun's light; a lower sun does not show the sky's clearness


def repair(rows: Rows, above_w_m2: Floats) -> dict[Quantity, Floats]:
    """The columns that hold any data. Those that are not essential keep long gaps, as NaN.

    `above_w_m2` is the sunshine on the horizontal above the atmosphere.
    """
    repaired = {}
    for quantity, column in rows.columns.items():
        bad = ~((column.values >= quantity.lowest) & (column.values <= quantity.highest))
        if bad.all():
            continue
        if quantity is Quantity.TEMPERATURE_C:
            bad |= _spikes(column.values, bad)
        if quantity in IRRADIANCES:
            values = np.maximum(_fill_light(column.values, bad, above_w_m2), 0.0)
            long = _long_gaps(bad, above_w_m2 > 0.0, rows.timeline.step)
        else:
            values = _fill(column.values, bad)
            long = _long_gaps(bad, bad, rows.timeline.step)
        if long.any() and quantity in _ESSENTIAL:
            raise InputError(_refusal(rows, quantity, long))
        if (filled := bad & ~long).any():
            rows.warn(
                f"filled {filled.sum()} missing or impossible value(s) of {quantity.label} in "
                f"{column.place}, at {name_lines(rows, filled)}"
            )
        repaired[quantity] = np.where(long, np.nan, values)
    return repaired


def name_lines(rows: Rows, where: Mask) -> str:
    lines = np.unique(rows.lines[where])
    listed = ", ".join(str(line) for line in lines[:5])
    more = f" and {lines.size - 5} more" if lines.size > 5 else ""
    return f"line{'s' * (lines.size > 1)} {listed}{more}"


def describe_absence(rows: Rows, quantity: Quantity, unit: str) -> str:
    if quantity not in rows.columns:
        return f"{rows.name} has no {quantity.label}. Get it again with that column, in {unit}."
    return (
        f"{rows.name}:{rows.lines[0]}: {rows.columns[quantity].place} ({quantity.label}) holds no "
        f"value from {quantity.lowest:g} to {quantity.highest:g} {unit} on this or any later "
        "line. Check its unit, or get the file again."
    )


def _spikes(values: Floats, bad: Mask) -> Mask:
    padded = np.pad(_fill(values, bad), 2, mode="reflect")
    usual = np.median(np.lib.stride_tricks.sliding_window_view(padded, 5), axis=1)
    return np.asarray(np.abs(values - usual) > _SPIKE_K)


def _fill(values: Floats, bad: Mask) -> Floats:
    index = np.arange(values.size)
    return np.asarray(np.interp(index, index[~bad], values[~bad]))


def _fill_light(values: Floats, bad: Mask, above_w_m2: Floats) -> Floats:
    """Interpolate the sky's clearness, so that a gap follows the sun and nights stay dark."""
    unknown = bad | (above_w_m2 < _LOW_SUN_SHARE * above_w_m2.max()) | (above_w_m2 == 0.0)
    if unknown.all():
        return np.where(bad, 0.0, values)
    clearness = _fill(values / np.maximum(above_w_m2, 1.0), unknown)
    return np.where(bad, clearness * above_w_m2, values)


def _long_gaps(bad: Mask, counted: Mask, step: int) -> Mask:
    """The runs of bad rows of which more are `counted` than may be filled."""
    run = np.cumsum(~bad)
    lengths = np.bincount(run, weights=bad & counted)
    return np.asarray(bad & (lengths[run] * step > LONGEST_GAP))


def _refusal(rows: Rows, quantity: Quantity, long: Mask) -> str:
    start = int(long.argmax())
    count = int(np.append(long[start:], False).argmin())
    return (
        f"{rows.name}:{rows.lines[start]}: {rows.columns[quantity].place} ({quantity.label}) is "
        f"missing or impossible for {count * rows.timeline.step / HOUR:g} h, from line "
        f"{rows.lines[start]} to line {rows.lines[start + count - 1]}; at most "
        f"{LONGEST_GAP // HOUR} h are filled in. Enter the values, or cut the file at the gap."
    )
