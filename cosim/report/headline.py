"""The top of a run's page: the plant, the main figures, and what the reader should beware of."""

from collections.abc import Iterator

from cosim.analysis.balances import TOLERANCE_KWH, unchecked_in, unchecked_warning
from cosim.analysis.columns import BATTERY, Descriptions, all_records, store_total
from cosim.analysis.economics import YEAR_H
from cosim.analysis.flows import node_name
from cosim.analysis.runs import LoggedIndicators, is_thinned, read_indicators
from cosim.analysis.shortfalls import shortfall_warnings
from cosim.house.roles import BUNDLED_ROLES
from cosim.inputs.notes import split_notes
from cosim.kernel.ports import unit_of
from cosim.log.file import LogFile
from cosim.log.records import Segment
from cosim.plain import is_number
from cosim.report.house import emitter_origin, lacks_intensity, span_text
from cosim.report.page import Cell, Tile, Tone
from cosim.report.tracks import heater_name
from cosim.report.wording import (
    Summary,
    amount,
    counted,
    general,
    length_text,
    moment_text,
    quantity_of,
    shown,
    unit_text,
)
from cosim.time import HOUR

_NOTICED = 0.05  # kWh or h: less would show as 0.0
_NOTICED_SHARE = 0.05  # of the electricity used

# Each main figure, with those under it.
_TILES = {
    "heat_loss_w_k": {"floor_area_m2": "{} of floor", "emitter_kw": "{} of emitters, {origin}"},
    "design_heat_load_kw": {
        "design_outdoor_c": "at {} outdoors",
        "design_heat_pump_kw": "Heat pump then: {}",
        "design_flow_temperature_c": "at a flow of {}",
        "design_heater_kw": "Heater or boiler: {}",
    },
    "space_heating_kwh_m2": {
        "space_heating_kwh": "{} in all",
        "hot_water_kwh": "{} of hot water besides",
        "space_cooling_kwh": "{} of cooling",
    },
    "mean_flow_temperature_c": {},
    "system_cop": {
        "seasonal_cop": "{} for the heat pump alone",
        "hot_water_cop": "{} for its hot water",
        "seasonal_eer": "{} in cooling (EER)",
    },
    "cost_net": {
        "cost_import": "{} for import",
        "cost_export": "{} from export",
        "cost_fuel": "{} for fuel",
        "cost_standing": "{} standing charge",
        "cost_peak": "{} peak charge",
        "cost_wear": "{} of battery wear besides",
    },
    "self_sufficiency": {"self_consumption": "{} self-consumed", "grid_import_kwh": "{} imported"},
    "co2_kg": {"net_zero_co2_kg": "{} net of export", "renewable_share": "{} renewable"},
    "discomfort_kh": {
        "discomfort_h": "{} outside the set points",
        "overheating_h": "{} overheated",
        "humid_h": "{} humid",
    },
}
_SHORT_LABELS = {"space_heating_kwh_m2": "Space heating {span}", "system_cop": "System COP"}
_REMARKS = {"mean_flow_temperature_c": "weighted by heat, including hot water"}
_ONLY_IF_ANY = {"cost_export", "cost_fuel", "cost_standing", "cost_peak", "cost_wear"}
_ONLY_IF_ANY |= {"space_cooling_kwh", "humid_h"}
# Shown in place of a main figure that the summary lacks, as those of older releases do.
_STAND_INS = {"space_heating_kwh_m2": "space_heating_kwh", "system_cop": "seasonal_cop"}
_FILLERS = ("space_cooling_kwh", "pv_kwh")  # where there are few main figures
_BALANCES = {
    "net_zero_source_kwh": "primary energy",
    "net_zero_co2_kg": "CO₂",
    "net_zero_cost": "cost",
}
_MISSES = {
    "ev_shortfall_kwh": "The EV left short of its target, by {} in all.",
    "space_heating_unmet_kwh": "{} of the heat demand went unmet.",
    "grid_over_limit_kwh": "{} passed the meter beyond the grid's limit.",
}


def plant_chips(segment: Segment) -> list[Cell]:
    """One for each device, with its size. They double as the key to the colours."""
    chips = []
    for role in all_records(segment.descriptions, segment.roles):
        if not role.size and role.name in BUNDLED_ROLES:
            continue  # such as the grid, which is no part of the plant
        for name, device in (entry for entry in segment.descriptions if entry[1].role == role.name):
            text = heater_name([(name, device)]) if role.name == "heater" else role.label
            if size := role.sizes.get(name):
                text = f"{text} {general(size)} {_unit_of_size(role.size)}".rstrip()
            chips.append(Cell(text, colour=role.colour))
    return chips


def _unit_of_size(size: str) -> str:
    unit = unit_of(size)
    return "kWp" if size == "peak_kw" else "" if unit == "1" else unit_text(unit)


def tiles(summary: Summary, descriptions: Descriptions = ()) -> list[Tile]:
    """The main figures of a run, as far as its summary has them."""
    wanted = {
        key if key in summary else _STAND_INS.get(key, key): details
        for key, details in _TILES.items()
    }
    if sum(key in summary for key in wanted) < 4:
        wanted |= {key: {} for key in _FILLERS}
    origin = emitter_origin(descriptions)
    found = [
        _tile(key, details, summary, origin)
        for key, details in wanted.items()
        if is_number(summary.get(key))
    ]
    return found + list(_verdict(summary))


def _tile(key: str, details: dict[str, str], summary: Summary, origin: str) -> Tile:
    currency = str(summary.get("currency", ""))
    label, unit, *_ = quantity_of(key, currency)
    if key == "co2_kg" and lacks_intensity(summary):
        return Tile(label, Cell("–"), details=[Cell("The tariff gives the grid no CO₂")])
    if key in _SHORT_LABELS:
        label = _SHORT_LABELS[key].format(span=span_text(summary))
    cells = [
        Cell(wording.format(amount(part, summary[part], currency), origin=origin), part)
        for part, wording in details.items()
        if part != key and _is_telling(part, summary)
    ]
    if key in _REMARKS:
        cells.append(Cell(_REMARKS[key]))
    return Tile(label, Cell(shown(key, summary[key]), key), unit, cells)


def _is_telling(key: str, summary: Summary) -> bool:
    if key == "overheating_h" and summary.get("space_cooling_kwh"):
        return False  # the adaptive limit is for buildings that are not cooled
    return is_number(summary.get(key)) and (key not in _ONLY_IF_ANY or abs(summary[key]) >= 0.005)


def _verdict(summary: Summary) -> Iterator[Tile]:
    """By the site balance. Less than a year settles nothing, and gets no colour."""
    key = "net_zero_site_kwh"
    if not is_number(summary.get(key)):
        return
    met = summary[key] <= 0
    whole = summary.get("hours", 0) >= YEAR_H - 1
    tone: Tone = ("good" if met else "bad") if whole else ""
    marks = [
        f"{'✓' if summary[other] <= 0 else '✗'}\N{NO-BREAK SPACE}{name}"
        for other, name in _BALANCES.items()
        if is_number(summary.get(other)) and not (name == "CO₂" and lacks_intensity(summary))
    ]
    details = [
        Cell(f"{shown(key, summary[key], True)} kWh bought less sold", key),
        Cell("  ".join(marks)),
    ]
    label = "Net zero" if whole else "Net zero, part of a year"
    yield Tile(label, Cell("Met" if met else "Not met", tone=tone), details=details)


def warnings_of(log: LogFile, summary: Summary) -> list[str]:
    """What makes a run's figures doubtful, and then the run's own warnings."""
    period = log.period
    found = []
    if not log.complete:
        end = moment_text(period.start + log.steps * period.step, period.zone)
        found.append(
            f"The run is incomplete: it has {log.steps:,} of {period.steps:,} steps, up to {end}. "
            "The figures cover only those."
        )
    stated, _ = split_notes(map(str, summary.get("warnings", [])))
    # The summaries of releases up to 0.3.0 do not warn of shortfalls or of a late payback.
    stated += shortfall_warnings(summary)
    if "payback_years" in summary:
        appraisal = read_indicators(log, log.count, recount=False).appraisal
        stated += appraisal.warnings(summary) if appraisal else []
    stated = list(dict.fromkeys(stated))
    if summary.get("weather_synthetic") and not any("synthetic" in text for text in stated):
        found.append("The weather is synthetic, not measured.")
    if count := summary.get("mpc_fallbacks"):
        found.append(f"The MPC found no plan {counted(count, 'time')}, and the rules took over.")
    for key, wording in _MISSES.items():
        if _is_telling(key, summary) and summary[key] >= _NOTICED:
            found.append(wording.format(amount(key, summary[key])))
    # The summaries of release 0.2.0 have no warnings about balances.
    error_kwh = summary.get("balance_error_kwh", 0.0)
    if error_kwh > TOLERANCE_KWH and not any("fails to close" in text for text in stated):
        found.append(f"An energy balance fails to close, by {general(error_kwh)} kWh.")
    unchecked = map(unchecked_warning, unchecked_in(log.header.segments))
    return found + stated + [text for text in unchecked if text not in stated]


def reading_notes(summary: Summary) -> list[str]:
    """Those of a run's warnings that only say how its files were read."""
    return split_notes(map(str, summary.get("warnings", [])))[1]


def notes_of(log: LogFile, summary: Summary) -> list[str]:
    """Remarks on forks, playback, warm-up and thinning."""
    header = log.header
    period = log.period
    found = []
    for segment in header.segments[1:]:
        moment = moment_text(period.start + segment.first_step * period.step, period.zone)
        found.append(f"Forked at {moment}. The figures include the time before that.")
    if played := header.segments[-1].played:
        found.append(f"Played back from an earlier log: {', '.join(played)}.")
    warm_up = log.steps * period.step - round(summary.get("hours", 0) * HOUR)
    if "hours" in summary and warm_up > period.step / 2:
        found.append(f"The totals leave out a warm-up of {length_text(warm_up)}.")
    if is_thinned(header):
        row = length_text(header.row_steps * header.step)
        found.append(
            f"The log is thinned to {counted(len(header.columns), 'signal')} in rows of {row}, "
            "and the plots over time show only those. The totals count every step."
        )
    return found


def store_notes(indicators: LoggedIndicators) -> list[str]:
    """In a short run, the charge that a store starts with can pass for a saving."""
    totals = indicators.totals
    least_kwh = max(_NOTICED_SHARE * totals.get("load", 0.0), _NOTICED)
    stores = {BATTERY: node_name(BUNDLED_ROLES[BATTERY])}
    stores |= {role.name: node_name(role) for role in indicators.plug_ins}
    found = []
    for role, name in stores.items():
        gain_kwh = totals.get(store_total("gain", role), 0.0)
        if abs(gain_kwh) >= least_kwh:
            state, effect = ("fuller", "worse") if gain_kwh > 0 else ("emptier", "better")
            found.append(
                f"The {name} ends {amount('load_kwh', abs(gain_kwh))} {state} than it "
                f"began, which makes the bill and the balances look {effect}. In a longer run that "
                "matters less."
            )
    return found
