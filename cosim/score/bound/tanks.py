"""The hot-water tank and the buffer tank in the bound's program.

A tank's heat is held in bands of its mean temperature. A source fills a band at that band's
temperature, and heat may pass down to a cooler band, but never up.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cosim.house.datasheets import TankSheet
from cosim.plain import Floats
from cosim.score.bound.limits import Limits
from cosim.score.bound.piece import Piece
from cosim.score.bound.program import Indices
from cosim.score.bound.rooms import Rooms
from cosim.score.bound.sinks import BUFFER, HOT_WATER, Inlet, greatest
from cosim.time import DAY

# These are our assumptions.
_LOW_SHARE = 0.7  # of a tankful at the tap's temperature: with less, the tap runs cold
_COIL_SHARE = 0.75  # of the way from mains to tap: the coil's mean water in a deep reheating
_OVER_TAP_K = 5.0  # to which such a reheating goes
_BAND_K = 6.0  # the widest of the bands above that
_PUMP_LIMIT_C = 55.0  # the MPC's default limits
_HEATER_LIMIT_C = 65.0
_MILD_SHARE = 10  # per cent of the heating hours, in which the emitter's water is the coolest
_WEEK = 7 * DAY


class Tank:
    """The bands of one tank.

    Args:
        piece: The program.
        name: The tank's.
        edges_c: Between the bands, rising. The lowest band ends at the first.
        range_c: The limits of its mean temperature, which widen to where real runs went.
        replaced_kw: The net heat that the program's flows brought it in the reference.

    Attributes:
        balances: For each band, the hourly rows of the heat in it and above it, in kWh.
    """

    def __init__(
        self,
        piece: Piece,
        name: str,
        edges_c: list[float],
        range_c: tuple[float, float],
        replaced_kw: Floats,
    ) -> None:
        program = piece.program
        count = len(piece.hourly)
        sheet = piece.reference.sheet(name, TankSheet)
        kwh_per_k = sheet.heat_capacity_kwh_per_k
        self._piece = piece
        self.real_c = real_c = piece.temperatures_c(f"{name}.temperature_c")
        lowest_c = np.minimum(range_c[0], real_c.min(axis=0))[1:]
        highest_c = np.maximum(range_c[1], real_c.max(axis=0))[1:]
        self.floors_c = np.array([min(range_c[0], real_c.min(), edges_c[0]), *edges_c])
        self.ceilings_c = np.array([*edges_c, max(highest_c.max(), edges_c[-1])])
        self.real_kwh = kwh_per_k * (
            np.clip(real_c[..., None], self.floors_c, self.ceilings_c) - self.floors_c
        )
        # Draws, the sun and all else stay as they were in the reference.
        lost_kwh_per_k = sheet.loss_kw_per_k * piece.hourly.hours
        other_kwh = kwh_per_k * np.diff(real_c[0]) - piece.hourly_kwh(replaced_kw)
        other_kwh += lost_kwh_per_k * (real_c[0, 1:] - sheet.room_c)
        self.gained_kwh = np.maximum(other_kwh, 0.0)

        self.balances = [program.rows(-np.inf if band else 0.0, 0.0, count) for band in self.bands]
        levels = []
        for band in self.bands:
            floor_c = self.floors_c[band]
            most_kwh = kwh_per_k * (np.clip(highest_c, floor_c, self.ceilings_c[band]) - floor_c)
            least_kwh = 0.0 if band else kwh_per_k * (np.minimum(lowest_c, edges_c[0]) - floor_c)
            levels.append(program.variables(least_kwh, most_kwh, count=count))
            for rows in self.balances[: band + 1]:
                program.add_rise(rows, levels[-1], self.real_kwh[0, 0, band])
            program.add(self.balances[0], levels[-1], lost_kwh_per_k / kwh_per_k)
            if band:
                program.add_constant(self.balances[band], -self.gained_in_kwh(band))
        whole = self.balances[0]
        program.add_constant(whole, lost_kwh_per_k * (self.floors_c[0] - sheet.room_c) - other_kwh)
        program.add(whole, program.variables(0.0, self.gained_kwh, count=count))  # spilt sun
        program.add(whole, program.variables(0.0, np.inf, piece.penalty_per_kwh, count), -1.0)
        terms = [(level, 1.0) for level in levels]
        piece.value_end(name, terms, self.real_kwh[:, -1].sum(axis=1))
        piece.replaced.add(name)

    @property
    def bands(self) -> range:
        return range(len(self.floors_c))

    def middle_c(self, band: int) -> float:
        return float(self.floors_c[band] + self.ceilings_c[band]) / 2

    def gained_in_kwh(self, band: int) -> Floats:
        """The heat from the sun and other held sources that was hot enough for a band."""
        return np.asarray(self.gained_kwh * (self.real_c[0, 1:] > self.floors_c[band]))

    def inlet(self, duty: str, band: int, least_c: Floats | float) -> Inlet:
        """Into a band, through water at its middle, or at `least_c` if that is warmer."""
        hours = self._piece.slots.hours
        middle_c = self.middle_c(band) if band else -np.inf
        water_c = np.broadcast_to(np.maximum(middle_c, least_c), len(hours))
        return Inlet(
            duty,
            lambda _: water_c,
            [(rows[self._piece.hour_of], -hours) for rows in self.balances[: band + 1]],
        )


def _edges_c(lowest_c: float, limit_c: float, hottest_c: float) -> list[float]:
    """Even bands up to a limit, and one more for whatever real runs reached over it."""
    count = max(int(np.ceil((limit_c - lowest_c) / _BAND_K)), 0)
    edges_c: list[float] = np.linspace(lowest_c, limit_c, count + 1).tolist()
    return edges_c[:-1] if count and hottest_c <= limit_c else edges_c


def add_hot_water_tank(piece: Piece, name: str, limits: Limits, replaced_kw: Floats) -> list[Inlet]:
    """Returns an inlet for each band, from the coolest up."""
    reference = piece.reference
    sheet = reference.sheet(name, TankSheet)
    has_pump = any(run.total("heat_pump", HOT_WATER).any() for run in piece.runs)
    limit_c = limits.hot_water_max_c or (_PUMP_LIMIT_C if has_pump else _HEATER_LIMIT_C)
    limit_c = min(limit_c, sheet.max_c)
    rise_k = sheet.tap_c - sheet.cold_c
    hottest_c = piece.temperatures_c(f"{name}.temperature_c").max()
    edges_c = _edges_c(min(sheet.tap_c + _OVER_TAP_K, limit_c), limit_c, hottest_c)
    tank = Tank(piece, name, edges_c, (sheet.cold_c + _LOW_SHARE * rise_k, limit_c), replaced_kw)
    coil_c = sheet.cold_c + _COIL_SHARE * rise_k
    for run in piece.runs:
        heat_kw = run.total("heat_pump", HOT_WATER)
        if heat_kw.any() and (coil := f"{name}.exchanger_temperature_c") in run:
            coil_c = min(coil_c, float(np.average(run[coil], weights=heat_kw)))
    inlets = [tank.inlet(HOT_WATER, band, coil_c) for band in tank.bands]
    if limits.legionella_c is None:
        return inlets
    weekly = _add_disinfection(piece, name, tank, limits.legionella_c)
    hours = piece.slots.hours
    return [
        replace(inlet, rows=inlet.rows + [(rows, hours) for rows in weekly[:band]])
        for band, inlet in enumerate(inlets)
    ]


def _add_disinfection(piece: Piece, name: str, tank: Tank, hot_c: float) -> list[Indices]:
    """In each week in which every real run disinfected, fill the upper bands once.

    Returns:
        For each band but the lowest, the row of each slot's week.
    """
    slots = piece.hourly
    week = (slots.times[:-1] - slots.period.start) // _WEEK
    week -= week[0]
    count = week[-1] + 1
    peaks_c = [
        np.maximum.reduceat(run[f"{name}.temperature_c"][: slots.edges[-1]], slots.edges[:-1])
        for run in piece.runs
    ]
    is_due = np.all([np.bincount(week, each >= hot_c, count) for each in peaks_c], axis=0)
    kwh_per_k = piece.reference.sheet(name, TankSheet).heat_capacity_kwh_per_k
    rows = []
    for band in tank.bands[1:]:
        rises_kwh = np.maximum(np.diff(tank.real_kwh[..., band:].sum(axis=2)), 0.0)
        least_kwh = np.min([np.bincount(week, each, count) for each in rises_kwh], axis=0)
        least_kwh = np.minimum(least_kwh, kwh_per_k * (hot_c - tank.floors_c[band]))
        least_kwh -= np.bincount(week, tank.gained_in_kwh(band), count)
        rows.append(piece.program.rows(is_due * np.maximum(least_kwh, 0.0), np.inf, count))
        skipped = piece.program.variables(0.0, np.inf, piece.penalty_per_kwh, count)
        piece.program.add(rows[-1], skipped)
    return [each[week[piece.hour_of]] for each in rows]


def add_buffer_tank(
    piece: Piece, name: str, limits: Limits, rooms: Rooms, replaced_kw: Floats
) -> list[Inlet]:
    """Only what is warmer than the emitter's water heats the rooms. Returns the bands' inlets."""
    program = piece.program
    hours = piece.slots.hours
    sheet = piece.reference.sheet(name, TankSheet)
    heating = rooms.inlets[0]
    is_heating = np.broadcast_to(heating.is_open, len(hours)) > 0.0
    needed_c = rooms.usual_water_c[is_heating] if is_heating.any() else rooms.usual_water_c
    useful_c = float(np.percentile(needed_c, _MILD_SHARE))
    limit_c = max(min(limits.buffer_max_c, sheet.max_c), useful_c + 1.0)
    supplied_kw = piece.mean(f"{name}.supply_kw")
    edges_c = _edges_c(useful_c, limit_c, piece.temperatures_c(f"{name}.temperature_c").max())
    range_c = min(sheet.room_c, sheet.cold_c), limit_c
    tank = Tank(piece, name, edges_c, range_c, replaced_kw - supplied_kw)

    def supply(most_kw: Floats, shares: Sequence[Floats]) -> Indices:
        """Heat for the rooms, of which these shares come from each band or one above it."""
        heat = program.variables(0.0, most_kw)
        for rows, share in zip(tank.balances, shares, strict=False):
            program.add(rows[piece.hour_of], heat, share * hours)
        for rows, factor in heating.rows:
            program.add(rows, heat, factor)
        return heat

    # It may do as in the reference, whose top was of use even where its mean was not.
    real_c = tank.real_c[0, 1:][piece.hour_of]
    supplies = [supply(supplied_kw, [(real_c >= c).astype(float) for c in (-np.inf, *edges_c)])]
    for band in tank.bands[1:]:
        top_c = tank.middle_c(band)
        most_kw = is_heating * _most_supply_kw(heating, sheet, top_c)
        # The water that it gives is replaced by the emitter's.
        drop_k = np.maximum(top_c - heating.water_c(most_kw), 1e-3)
        shares = [np.minimum((top_c - floor_c) / drop_k, 1.0) for floor_c in edges_c[1:band]]
        supplies.append(supply(most_kw, [np.ones(len(hours))] * 2 + shares))
        if heating.turns is not None:
            program.add(heating.turns, supplies[-1], 1 / np.maximum(most_kw, 1e-3))
    piece.decide([(each, 1.0) for each in supplies], supplied_kw)
    inlets = [tank.inlet(BUFFER, band, rooms.usual_water_c) for band in tank.bands[1:]]
    return [replace(inlet, is_open=np.maximum(is_heating, replaced_kw > 0.0)) for inlet in inlets]


def _most_supply_kw(heating: Inlet, sheet: TankSheet, top_c: float) -> Floats:
    """What both the exchanger and the emitter pass, from a tank whose top is so warm."""

    def exchanged_kw(heat_kw: Floats) -> Floats:
        return sheet.exchanger_kw_per_k * (top_c - heating.water_c(heat_kw))

    beyond_kw = np.maximum(exchanged_kw(np.zeros(len(heating.rows[0][0]))), 0.0)
    return greatest(lambda heat_kw: heat_kw <= exchanged_kw(heat_kw), beyond_kw)
