"""The top of a run's page: the plant, six figures, and what the reader should beware of."""

from collections.abc import Iterator
from typing import Any

from cosim.analysis.stored import Accounts
from cosim.log.file import LogFile
from cosim.log.records import Description
from cosim.plain import is_number
from cosim.report import colours
from cosim.report.page import Cell, Tile, Tone
from cosim.report.tracks import heater_name
from cosim.report.wording import (
    Summary,
    amount,
    counted,
    general,
    length_text,
    moment_text,
    shown,
    term,
)
from cosim.time import HOUR

YEAR_H = 8760
_NOTICED = 0.05  # kWh or h: less would show as 0.0
_NOTICED_SHARE = 0.05  # of the electricity used

_TILES = {
    "cost_net": {
        "cost_import": "{} for import",
        "cost_export": "{} from export",
        "cost_fuel": "{} for fuel",
        "cost_standing": "{} standing charge",
        "cost_peak": "{} peak charge",
    },
    "self_sufficiency": {"self_consumption": "{} self-consumed", "grid_import_kwh": "{} imported"},
    "co2_kg": {"net_zero_co2_kg": "{} net of export", "renewable_share": "{} renewable"},
    "discomfort_kh": {"discomfort_h": "{} outside the band", "overheating_h": "{} overheated"},
    "seasonal_cop": {"heat_pump_heat_kwh": "{} of heat", "seasonal_eer": "{} in cooling (EER)"},
}
_ONLY_IF_ANY = ("cost_export", "cost_fuel", "cost_standing", "cost_peak")
_STAND_INS = ("space_heating_kwh", "space_cooling_kwh", "pv_kwh")  # where there are few of those
_BALANCES = {
    "net_zero_source_kwh": "source",
    "net_zero_co2_kg": "CO₂",
    "net_zero_cost": "cost",
}
_MISSES = {
    "ev_shortfall_kwh": "The EV left short of its target, by {} in all.",
    "hot_water_unmet_kwh": "The tap lacked {} of hot water.",
    "space_heating_unmet_kwh": "{} of the heat demand went unmet.",
    "grid_over_limit_kwh": "{} passed the meter beyond the grid's limit.",
    "overheating_h": "The building was over the adaptive comfort limit for {}.",
}
_DEVICES = {
    "building": ("Building", "floor_area_m2", "m²"),
    "pv": ("PV", "", "kWp"),
    "wind": ("Wind turbine", "", ""),
    "battery": ("Battery", "capacity_kwh", "kWh"),
    "heat_pump": ("Heat pump", "capacity_kw", "kW"),
    "heater": ("Heater", "capacity_kw", "kW"),
    "collector": ("Collector", "", "m²"),
    "buffer": ("Buffer tank", "", ""),
    "hot_water": ("Hot-water tank", "", ""),
    "ev": ("EV", "capacity_kwh", "kWh"),
}


def plant_chips(members: list[tuple[str, Description]]) -> list[Cell]:
    """They double as the key to the colours."""
    chips = []
    for role, (label, key, unit) in _DEVICES.items():
        for name, device in (member for member in members if member[1].role == role):
            kind = heater_name([(name, device)]) if role == "heater" else label
            size = device.datasheet.get(key) or _area_or_peak(device.datasheet)
            text = f"{kind} {general(size)} {unit}" if size and unit else kind
            chips.append(Cell(text, colour=colours.DEVICES[role]))
    return chips


def _area_or_peak(sheet: dict[str, Any]) -> float:
    planes = sheet.get("arrays") or [sheet.get("plane") or {}]
    return float(sum(plane.get("size", 0.0) for plane in planes))


def tiles(summary: Summary) -> list[Tile]:
    currency = str(summary.get("currency", ""))
    found = []
    wanted = _TILES
    if sum(key in summary for key in _TILES) < 3:
        wanted = wanted | {key: {} for key in _STAND_INS}
    for key, details in wanted.items():
        if is_number(summary.get(key)):
            label, unit, _ = term(key, currency)
            cells = [
                Cell(wording.format(amount(part, summary[part], currency)), part)
                for part, wording in details.items()
                if _is_telling(part, summary)
            ]
            if key == "co2_kg" and _lacks_intensity(summary):
                cells = [Cell("The tariff gives the grid no CO₂")]
            found.append(Tile(label, Cell(shown(key, summary[key]), key), unit, cells))
    return found + list(_verdict(summary))


def _is_telling(key: str, summary: Summary) -> bool:
    if key == "overheating_h" and summary.get("space_cooling_kwh"):
        return False  # the adaptive limit is for buildings that are not cooled
    return is_number(summary.get(key)) and (key not in _ONLY_IF_ANY or abs(summary[key]) >= 0.005)


def _lacks_intensity(summary: Summary) -> bool:
    return bool(summary.get("co2_kg") == 0 and summary.get("grid_import_kwh", 0) > _NOTICED)


def _verdict(summary: Summary) -> Iterator[Tile]:
    """By the site balance. Less than a year settles nothing, and gets no colour."""
    key = "net_zero_site_kwh"
    if not is_number(summary.get(key)):
        return
    met, whole = summary[key] <= 0, summary.get("hours", 0) >= YEAR_H - 1
    tone: Tone = ("good" if met else "bad") if whole else ""
    marks = [
        f"{'✓' if summary[other] <= 0 else '✗'}\N{NO-BREAK SPACE}{name}"
        for other, name in _BALANCES.items()
        if is_number(summary.get(other)) and not (name == "CO₂" and _lacks_intensity(summary))
    ]
    details = [Cell(f"{shown(key, summary[key], True)} kWh on site", key), Cell("  ".join(marks))]
    label = "Net zero" if whole else "Net zero, part of a year"
    yield Tile(label, Cell("Met" if met else "Not met", tone=tone), details=details)


def warnings_of(log: LogFile, summary: Summary) -> list[str]:
    period, found = log.period, []
    if not log.complete:
        end = moment_text(period.start + log.steps * period.step, period.zone)
        found.append(
            f"The run is incomplete: it has {log.steps:,} of {period.steps:,} steps, up to {end}. "
            "The figures cover only those."
        )
    stated = [str(warning) for warning in summary.get("warnings", [])]
    if summary.get("weather_synthetic") and not any("synthetic" in text for text in stated):
        found.append("The weather is synthetic, not measured.")
    if count := summary.get("mpc_fallbacks"):
        found.append(f"The MPC found no plan {counted(count, 'time')}, and the rules took over.")
    for key, wording in _MISSES.items():
        if _is_telling(key, summary) and summary[key] >= _NOTICED:
            found.append(wording.format(amount(key, summary[key])))
    if is_number(error_kwh := summary.get("balance_error_kwh")) and error_kwh >= _NOTICED:
        found.append(f"An energy balance fails to close, by {general(error_kwh)} kWh.")
    return found + stated


def notes_of(log: LogFile, summary: Summary) -> list[str]:
    header, period, found = log.header, log.period, []
    for segment in header.segments[1:]:
        moment = moment_text(period.start + segment.first_step * period.step, period.zone)
        found.append(f"Forked at {moment}. The figures include the time before that.")
    if played := header.segments[-1].played:
        found.append(f"Played back from an earlier log: {', '.join(played)}.")
    warm_up = log.steps * period.step - round(summary.get("hours", 0) * HOUR)
    if "hours" in summary and warm_up > period.step / 2:
        found.append(f"The totals leave out a warm-up of {length_text(warm_up)}.")
    if is_thinned(log):
        row = length_text(header.row_steps * header.step)
        found.append(
            f"The log is thinned to {counted(len(header.columns), 'signal')} in rows of {row}, "
            "and the plots over time show only those. The totals count every step."
        )
    return found


def battery_notes(accounts: Accounts) -> list[str]:
    """In a short run, the charge that a battery starts with can pass for a saving."""
    gain_kwh, load_kwh = (
        sum(month.get(key, 0.0) for month in accounts.months.values())
        for key in ("battery_gain", "load")
    )
    if abs(gain_kwh) < max(_NOTICED_SHARE * load_kwh, _NOTICED):
        return []
    state, effect = ("fuller", "worse") if gain_kwh > 0 else ("emptier", "better")
    return [
        f"The battery ends {amount('load_kwh', abs(gain_kwh))} {state} than it began, which makes "
        f"the bill and the balances look {effect}. In a longer run that matters less."
    ]


def is_thinned(log: LogFile) -> bool:
    header, kept = log.header, set(log.header.columns)
    return header.row_steps > 1 or any(
        s.name not in kept for g in header.segments for s in g.signals
    )
