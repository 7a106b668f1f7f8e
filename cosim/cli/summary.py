"""A house's ratings and a run's summary, for a person to read."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import typer

from cosim.analysis.balances import TOLERANCE_KWH, unchecked_in
from cosim.analysis.columns import Descriptions, plug_ins_of
from cosim.analysis.economics import BEYOND_LIFE
from cosim.analysis.flows import node_name
from cosim.analysis.keys import MONEY, QUANTITIES, Quantity, role_quantities
from cosim.house.roles import GENERATORS
from cosim.log.records import Segment
from cosim.log.text import printable
from cosim.report.house import emitter_origin, lacks_intensity, place_of, span_text

# Each line shows those of its keys that the run has. An amount is a number with its unit.
_RATINGS = {
    "Heat loss": {"heat_loss_w_k": "{amount}", "floor_area_m2": "for {amount} of floor"},
    "Design load": {"design_heat_load_kw": "{amount}", "design_outdoor_c": "at {amount} outdoors"},
    "Capacity": {
        "design_heat_pump_kw": "heat pump {amount} in that weather",
        "design_flow_temperature_c": "at a flow of {amount}",
        "design_heater_kw": "heater or boiler {amount}",
    },
    "Emitters": {"emitter_kw": "{amount}, {origin}"},
}
_LINES = {
    "Building": {
        "space_heating_kwh": "{amount} heating",
        "space_heating_kwh_m2": "{amount} {span}",
        "space_cooling_kwh": "{amount} cooling",
        "space_heating_unmet_kwh": "{amount} unmet",
    },
    "Heating": {
        "system_cop": "system COP {number}",
        "hot_water_cop": "hot-water COP {number}",
        "mean_flow_temperature_c": "mean flow temperature {amount}",
    },
    "Comfort": {
        "discomfort_kh": "{amount} of discomfort",
        "too_cold_h": "{amount} over 1 K too cold",
        "too_warm_h": "{amount} over 1 K too warm",
        "humid_h": "{amount} over 70% humidity",
    },
    "Bill": {
        "cost_net": "{amount} net",
        "cost_fuel": "{number} of it fuel",
        "cost_wear": "and {number} of battery wear besides",
    },
    "CO2": {"co2_kg": "{amount}"},
    "Grid": {
        "grid_import_kwh": "{amount} imported",
        "grid_export_kwh": "{number} exported",
        "grid_over_limit_kwh": "{number} beyond its limits",
    },
    "Electricity": {
        "load_kwh": "{amount} used",
        **{f"{role.name}_kwh": f"{{amount}} from {node_name(role)}" for role in GENERATORS},
    },
    "Heat pump": {
        "heat_pump_heat_kwh": "{amount} of heat",
        "heat_pump_electric_kwh": "{amount} of electricity{with_cooling}",
        "seasonal_cop": "COP {number}",
        "seasonal_eer": "EER {number}",
        "compressor_starts": "{number} starts",
    },
    "Heater": {"heater_heat_kwh": "{amount} of heat"},
    "Fuel": {"fuel_kwh": "{amount}"},
    "Hot water": {"hot_water_kwh": "{amount}", "hot_water_unmet_kwh": "{number} unmet"},
    "EV": {"ev_charged_kwh": "{amount} charged", "ev_shortfall_kwh": "{number} short"},
}
_LINES_AFTER_DEVICES = {
    "Own supply": {
        "self_sufficiency": "{number} self-sufficient",
        "self_consumption": "{number} self-consumed",
        "renewable_share": "{number} renewable",
    },
    "Net zero": {
        "net_zero_site_kwh": "{amount} bought less sold",
        "net_zero_source_kwh": "{amount} primary energy",
        "net_zero_co2_kg": "{amount} CO2 (each is met at 0 or less)",
    },
    "Investment": {
        "capital_cost": "{amount}",
        "subsidy": "after {number} of subsidy",
        "payback_years": "payback in {number} years{late}",
    },
    "MPC": {"mpc_solves": "{number} plans", "mpc_fallbacks": "{number} failures to plan"},
    "Model fit": {
        "mpc_heating_error_k": "{amount} of error on test days when heating",
        "mpc_cooling_error_k": "{amount} when cooling",
    },
}
_ONLY_IF_ANY = (
    "grid_over_limit_kwh",
    "space_cooling_kwh",
    "too_cold_h",
    "too_warm_h",
    "humid_h",
    "cost_wear",
)
_LEAST_LABEL_WIDTH = 11


Lines = list[tuple[str, list[str]]]


def print_ratings(place: str, figures: Mapping[str, float], descriptions: Descriptions) -> None:
    """Print the place, and the figures that need no run."""
    _print(_ratings(place, figures, descriptions))


def print_summary(name: str, summary: Mapping[str, Any], segments: Sequence[Segment]) -> None:
    """Print a run's main figures.

    Args:
        name: Of the run.
        summary: As summary.json holds it.
        segments: Those of its log, which tell of plug-ins' roles and of unchecked stores.
    """
    if lacks_intensity(summary):
        summary = {key: value for key, value in summary.items() if not key.endswith("co2_kg")}
    lines = _ratings(place_of(segments[-1]), summary, segments[-1].descriptions)
    if summary.get("weather_synthetic"):
        lines.insert(1, ("Weather", ["synthetic, not measured"]))
    with_cooling = " with the cooling" if "seasonal_eer" in summary else ""
    for label, texts in _worded(
        _LINES, summary, span=span_text(summary), with_cooling=with_cooling
    ):
        lines.append(("Boiler" if label == "Heater" and summary.get("fuel_kwh") else label, texts))
    for role in plug_ins_of(segments):
        own = role_quantities(role).items()
        lines.append((role.label, [_total(q, summary[key]) for key, q in own if key in summary]))
    is_late = any(BEYOND_LIFE in warning for warning in summary.get("warnings", ()))
    late = ", which is longer than its life (see the warning)" if is_late else ""
    lines += _worded(_LINES_AFTER_DEVICES, summary, late=late)
    lines.append(("Balances", _balances(summary, unchecked_in(segments))))
    typer.echo(f"{name}: {summary['steps']:,} steps, {summary['status']}")
    _print(lines)


def _ratings(place: str, figures: Mapping[str, Any], descriptions: Descriptions) -> Lines:
    lines = [("Place", [place] if place else [])]
    if "heat_loss_w_k" in figures:
        lines += _worded(_RATINGS, figures, origin=emitter_origin(descriptions))
    return lines


def _print(lines: Lines) -> None:
    shown = [(printable(label), printable(_joined(texts))) for label, texts in lines if texts]
    width = max([_LEAST_LABEL_WIDTH, *(len(label) for label, _ in shown)])
    for label, text in shown:
        typer.echo(f"  {label:<{width}}  {text}")


def _joined(texts: list[str]) -> str:
    """With commas, but for a text that goes on from the one before it."""
    return texts[0] + "".join(
        (" " if text.startswith(("at ", "for ")) else ", ") + text for text in texts[1:]
    )


def _worded(
    lines: dict[str, dict[str, str]], summary: Mapping[str, Any], **words: str
) -> Iterator[tuple[str, list[str]]]:
    currency = summary.get("currency", "")
    for label, wordings in lines.items():
        texts = [
            wording.format(
                number=_number(QUANTITIES[key], summary[key]),
                amount=_amount(QUANTITIES[key], summary[key], currency),
                **words,
            )
            for key, wording in wordings.items()
            if key in summary
            and (key not in _ONLY_IF_ANY or round(summary[key], QUANTITIES[key].digits))
        ]
        yield label, texts


def _number(quantity: Quantity, value: float) -> str:
    return f"{value:.0%}" if quantity.unit == "%" else f"{value:z,.{quantity.digits}f}"


def _amount(quantity: Quantity, value: float, currency: str) -> str:
    return f"{_number(quantity, value)} {quantity.unit.replace(MONEY, currency)}".rstrip()


def _total(quantity: Quantity, value: float) -> str:
    """With the digits of a report, since a plug-in's total may be of any size."""
    return (
        f"{quantity.label} {value:z,.{quantity.digits_in_tables(value)}f} {quantity.unit}".rstrip()
    )


def _balances(summary: Mapping[str, Any], unchecked: list[str]) -> list[str]:
    texts = [f"NOT CHECKED for {' and '.join(unchecked)}"] if unchecked else []
    error_kwh = summary.get("balance_error_kwh")
    if error_kwh is None:
        return texts
    if error_kwh > TOLERANCE_KWH:
        return [f"FAILED by {error_kwh:,.3f} kWh (see the warning)", *texts]
    if unchecked:
        return [*texts, f"the others are within {error_kwh:.1e} kWh"]
    return [f"closed to {error_kwh:.1e} kWh"]
