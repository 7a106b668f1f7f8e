"""A run's summary, for a person to read."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import typer

from cosim.analysis.balances import TOLERANCE_KWH, unchecked_in
from cosim.analysis.columns import plug_ins_of
from cosim.analysis.flows import node_name
from cosim.analysis.keys import MONEY, QUANTITIES, Quantity, role_quantities
from cosim.house.roles import GENERATORS
from cosim.log.records import Segment
from cosim.log.text import printable

# Each line shows those of its keys that the run has. An amount is a number with its unit.
_LINES = {
    "Bill": {"cost_net": "{amount} net", "cost_fuel": "{number} of it fuel"},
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
        "heat_pump_electric_kwh": "{amount} of electricity",
        "seasonal_cop": "COP {number}",
        "seasonal_eer": "EER {number}",
        "compressor_starts": "{number} starts",
    },
    "Heater": {"heater_heat_kwh": "{amount} of heat"},
    "Fuel": {"fuel_kwh": "{amount}"},
    "Building": {
        "space_heating_kwh": "{amount} heating",
        "space_cooling_kwh": "{amount} cooling",
        "discomfort_kh": "{amount} of discomfort",
        "space_heating_unmet_kwh": "{amount} unmet",
    },
    "Hot water": {"hot_water_kwh": "{amount}", "hot_water_unmet_kwh": "{number} unmet"},
    "EV": {"ev_charged_kwh": "{amount} charged", "ev_shortfall_kwh": "{number} short"},
}
_LINES_AFTER_DEVICES = {
    "Matching": {
        "self_sufficiency": "{number} self-sufficient",
        "self_consumption": "{number} self-consumed",
        "renewable_share": "{number} renewable",
    },
    "Net zero": {
        "net_zero_site_kwh": "{amount} site",
        "net_zero_source_kwh": "{amount} source",
        "net_zero_co2_kg": "{amount} CO2 (each is met at 0 or less)",
    },
    "Investment": {"capital_cost": "{amount}"},
    "MPC": {"mpc_solves": "{number} plans", "mpc_fallbacks": "{number} fallbacks"},
    "Model fit": {
        "mpc_heating_error_k": "{amount} of error on held-out days when heating",
        "mpc_cooling_error_k": "{amount} when cooling",
    },
}
_ONLY_IF_ANY = ("grid_over_limit_kwh",)
_NOTICED_KWH = 0.05  # less would show as 0.0
_LEAST_LABEL_WIDTH = 11


def print_summary(name: str, summary: Mapping[str, Any], segments: Sequence[Segment]) -> None:
    """Print a run's main figures.

    Args:
        name: Of the run.
        summary: As summary.json holds it.
        segments: Those of its log, which tell of plug-ins' roles and of unchecked stores.
    """
    lines = [("Weather", ["synthetic, not measured"] if summary.get("weather_synthetic") else [])]
    lines += _worded(_LINES, summary)
    for role in plug_ins_of(segments):
        own = role_quantities(role).items()
        lines.append((role.label, [_total(q, summary[key]) for key, q in own if key in summary]))
    lines += _worded(_LINES_AFTER_DEVICES, summary)
    lines.append(("Balances", _balances(summary, unchecked_in(segments))))
    shown = [(printable(label), printable(", ".join(texts))) for label, texts in lines if texts]
    width = max([_LEAST_LABEL_WIDTH, *(len(label) for label, _ in shown)])
    typer.echo(f"{name}: {summary['steps']:,} steps, {summary['status']}")
    for label, text in shown:
        typer.echo(f"  {label:<{width}}  {text}")


def _worded(
    lines: dict[str, dict[str, str]], summary: Mapping[str, Any]
) -> Iterator[tuple[str, list[str]]]:
    currency = summary.get("currency", "")
    for label, wordings in lines.items():
        texts = [
            wording.format(
                number=_number(QUANTITIES[key], summary[key]),
                amount=_amount(QUANTITIES[key], summary[key], currency),
            )
            for key, wording in wordings.items()
            if key in summary and (key not in _ONLY_IF_ANY or summary[key] >= _NOTICED_KWH)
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
