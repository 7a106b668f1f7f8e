"""Generators, batteries, cars and appliances in the bound's program."""

from collections import defaultdict

import numpy as np

from cosim.house.datasheets import EvSheet, StorageSheet
from cosim.house.messages import ApplianceRequested, ApplianceStarted, EvArrived
from cosim.house.roles import GENERATORS
from cosim.plain import Floats, Instants
from cosim.score.bound.piece import Piece
from cosim.score.bound.program import Indices
from cosim.score.runs import Trace
from cosim.time import HOUR


def add_electric_devices(piece: Piece, rated: Trace) -> None:
    """Add all that the run has. `rated` has the scenario's own datasheets."""
    for name in (name for role in GENERATORS for name in rated.named(role.name)):
        if f"{name}.curtailed_kw" in rated:
            _add_generator(piece, name)
    for name in rated.named("battery"):
        if f"{name}.energy_kwh" in rated:
            _add_battery(piece, name, rated.sheet(name, StorageSheet))
    for name in rated.named("ev"):
        if f"{name}.energy_kwh" in rated:
            _add_car(piece, name, rated.sheet(name, EvSheet))
    for name in rated.named("appliances")[:1]:
        _add_jobs(piece, name)


def _add_generator(piece: Piece, name: str) -> None:
    given_kw = piece.mean(f"{name}.power_kw")
    available_kw = np.maximum(given_kw + piece.mean(f"{name}.curtailed_kw"), 0.0)
    power = piece.program.variables(0.0, available_kw)
    piece.program.add(piece.bus, power, -1.0)
    piece.replace(name, -given_kw, 0.0, available_kw)
    piece.decide([(power, 1.0)], given_kw)
    piece.sellable.append(power)


def _add_battery(piece: Piece, name: str, sheet: StorageSheet) -> None:
    levels_kwh = piece.levels(f"{name}.energy_kwh")[:, 1:]
    lowest_kwh = np.minimum(sheet.min_kwh, levels_kwh.min(axis=0))
    highest_kwh = np.maximum(sheet.max_kwh, levels_kwh.max(axis=0))
    level = piece.program.variables(lowest_kwh, highest_kwh)
    balance, discharge = _add_cells(piece, name, sheet, level, np.ones(len(level)))
    piece.sellable.append(discharge)
    # Standby stops at the reserve. The least convex loss grows in proportion from there.
    if (span_kwh := sheet.max_kwh - sheet.min_kwh) > 0.0:
        standby_kw = max(_standby_kw(run, name, sheet) for run in piece.runs)
        lost_per_kwh = standby_kw / span_kwh
        piece.program.add(balance, piece.program.variables(0.0, standby_kw * piece.slots.hours))
        piece.program.add(balance, level, lost_per_kwh * piece.slots.hours)
        piece.program.add_constant(balance, -lost_per_kwh * piece.slots.hours * sheet.min_kwh)


def _standby_kw(run: Trace, name: str, sheet: StorageSheet) -> float:
    """The loss that a battery's efficiencies do not explain, while it is over its reserve."""
    content_kwh = run.state(f"{name}.energy_kwh")
    power_kw = run[f"{name}.power_kw"]
    stored_kw = np.minimum(
        power_kw * sheet.charge_efficiency, power_kw / sheet.discharge_efficiency
    )
    lost_kw = (stored_kw - np.diff(content_kwh) / run.step_h)[
        content_kwh[1:] > sheet.min_kwh + 1e-6
    ]
    return max(float(np.median(lost_kw)), 0.0) if len(lost_kw) else 0.0


def _add_car(piece: Piece, name: str, sheet: EvSheet) -> None:
    slots = piece.slots
    reference = piece.reference
    driven_kwh = piece.mean(f"{name}.driven_kw") * slots.hours
    plugged = np.ones(len(slots))
    if f"{name}.plugged_share" in reference:
        plugged = piece.mean(f"{name}.plugged_share")
    least_kwh = np.full(len(slots), sheet.min_kwh if sheet.discharge_kw else 0.0)
    forbidden_h = np.zeros(len(slots))
    for stay in reference.sent(EvArrived):
        if stay.ev == name and slots.times[0] < stay.departure_time:
            slot = int(np.searchsorted(slots.times, stay.departure_time)) - 1
            if slot < len(slots):
                least_kwh[slot] = max(least_kwh[slot], stay.target_kwh - driven_kwh[slot])
            barred_h = sum(slots.overlap_h(*span) for span in stay.forbidden_times)
            forbidden_h = np.maximum(forbidden_h, barred_h)
    used_kw = [slots.mean(np.maximum(run[f"{name}.power_kw"], 0.0)) for run in piece.runs]
    allowed = np.minimum(plugged, 1.0 - forbidden_h / slots.hours)
    allowed = np.maximum(allowed, np.max(used_kw, axis=0) / (sheet.charge_kw or 1.0))
    levels_kwh = piece.levels(f"{name}.energy_kwh")[:, 1:]
    level = piece.program.variables(
        np.minimum(least_kwh, levels_kwh.min(axis=0)),
        np.maximum(sheet.max_kwh, levels_kwh.max(axis=0)),
    )
    balance, discharge = _add_cells(piece, name, sheet, level, plugged, allowed)
    piece.program.add_constant(balance, driven_kwh)
    if sheet.discharge_kw:
        piece.unsellable.append(discharge)


def _add_cells(
    piece: Piece,
    name: str,
    sheet: StorageSheet,
    level: Indices,
    plugged: Floats,
    allowed: Floats | float = 1.0,
) -> tuple[Indices, Indices]:
    """Charge and discharge a level, in the shares of each slot that are `allowed` and `plugged`.

    Returns:
        The rows of its balance, to which losses in kWh can be added, and its discharge.
    """
    program = piece.program
    hours = piece.slots.hours
    charge = program.variables(0.0, sheet.charge_kw * allowed)
    discharge = program.variables(0.0, sheet.discharge_kw * plugged, sheet.wear_per_kwh * hours)
    levels_kwh = piece.levels(f"{name}.energy_kwh")
    balance = program.rows(0.0, 0.0)
    program.add_rise(balance, level, levels_kwh[0, 0])
    program.add(balance, charge, -sheet.charge_efficiency * hours)
    program.add(balance, discharge, hours / sheet.discharge_efficiency)
    # Keeps a store that cannot be charged feasible, whatever its losses.
    program.add(balance, program.variables(0.0, np.inf, piece.penalty_per_kwh), -1.0)
    if sheet.charge_kw and sheet.discharge_kw:
        turns = program.rows(-np.inf, np.maximum(plugged, allowed))
        program.add(turns, charge, 1 / sheet.charge_kw)
        program.add(turns, discharge, 1 / sheet.discharge_kw)
    program.add(piece.bus, charge)
    program.add(piece.bus, discharge, -1.0)
    power_kw = piece.reference[f"{name}.power_kw"]
    given_kw = piece.slots.mean(np.maximum(-power_kw, 0.0))
    piece.replace(name, piece.slots.mean(power_kw), program.upper[charge], program.upper[discharge])
    piece.replaced_cost += sheet.wear_per_kwh * float(given_kw @ hours)
    piece.decide([(discharge, 1.0)], given_kw)
    piece.decide([(charge, 1.0)], piece.slots.mean(np.maximum(power_kw, 0.0)))
    piece.value_end(name, [(level, 1.0)], levels_kwh[:, -1])
    return balance, discharge


def _add_jobs(piece: Piece, name: str) -> None:
    """A job whose window reaches out of the piece stays where it ran."""
    slots = piece.slots
    program = piece.program
    started = defaultdict[str, list[ApplianceStarted]](list)
    for message in piece.reference.sent(ApplianceStarted):
        started[message.job].append(message)
    ran_kw = np.zeros(len(slots))
    most_kw = np.zeros(len(slots))
    total = program.variables(0.0, np.inf)
    rows = program.rows(0.0, 0.0)
    program.add(rows, total, -1.0)
    program.add(piece.bus, total)
    for job in piece.reference.sent(ApplianceRequested):
        duration = round(job.duration_h * HOUR)
        closes = max(job.latest_end_time, job.earliest_time + duration)
        if not (
            started[job.job] and slots.times[0] <= job.earliest_time < closes <= slots.times[-1]
        ):
            continue
        left_h = job.duration_h
        for part in started[job.job]:
            start = part.end_time - round((left_h - part.left_h) * HOUR)
            ran_kw += job.power_kw * slots.overlap_h(start, part.end_time) / slots.hours
            left_h = part.left_h
        starts, ends = _ways_to_run(job, closes, slots.times)
        shares = program.variables(0.0, 1.0, count=len(starts))
        program.add(program.rows(job.duration_h, job.duration_h, 1), shares, (ends - starts) / HOUR)
        power_kw = job.power_kw * slots.overlap_h(starts[:, None], ends[:, None]) / slots.hours
        way, slot = np.nonzero(power_kw)
        program.add(rows[slot], shares[way], power_kw[way, slot])
        most_kw += power_kw.max(axis=0)
    piece.replace(name, ran_kw, most_kw, 0.0)
    piece.decide([(total, 1.0)], ran_kw)


def _ways_to_run(
    job: ApplianceRequested, closes: int, edges: Instants
) -> tuple[Instants, Instants]:
    """The starts and ends of some spans, of which any run of the job is a mixture."""
    if job.splittable:
        cuts = np.unique(np.clip(edges, job.earliest_time, closes))
        return cuts[:-1], cuts[1:]
    duration = round(job.duration_h * HOUR)
    starts = np.append(edges, edges - duration)
    starts = np.unique(np.clip(starts, job.earliest_time, closes - duration))
    return starts, starts + duration
