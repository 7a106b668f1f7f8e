"""The summary keys, each with its label, unit and digits. docs/indicators.md defines them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from cosim.house.roles import BUNDLED_ROLES, GENERATORS, Role, Total
from cosim.kernel.ports import unit_of
from cosim.log import records

MONEY = "¤"
"""Stands for the run's currency."""

_LESS = -1
_MORE = 1


class Quantity(NamedTuple):
    """How a result is shown.

    Attributes:
        label: Its name for a reader.
        unit: Empty for none. `%` marks a share from 0 to 1.
        better: The sign of a change for the better, or 0 if neither is.
        digits: Decimals in the terminal's summary.
    """

    label: str
    unit: str = ""
    better: int = 0
    digits: int = 0

    def digits_in_tables(self, value: float) -> int:
        """The decimals of a value in a report, which has room for more than the terminal."""
        if isinstance(value, int) or abs(value) >= (1000 if self.unit == MONEY else 100):
            return 0
        return 2 if self.unit in (MONEY, "", "K") else 1


Quantities = dict[str, Quantity]
"""By summary key."""


def _quantity_of(total: Total | records.Total, digits: int = 0) -> Quantity:
    unit = unit_of(total.key)
    better = _LESS if total.less_is_better else 0
    return Quantity(total.label or total.key, "" if unit == "1" else unit, better, digits)


def role_quantities(role: Role | records.Role) -> Quantities:
    """The summary keys of a role's totals."""
    return {total.key: _quantity_of(total) for total in role.totals}


BUNDLED_TOTALS = {
    total.key: total for role in BUNDLED_ROLES.values() for total in role.totals if total.label
}
"""The totals of the bundled roles that are in the summary."""


def _totals(*keys: str, digits: int = 0) -> Quantities:
    return {key: _quantity_of(BUNDLED_TOTALS[key], digits) for key in keys}


GROUPS: dict[str, Quantities] = {
    "Money": {
        "cost_net": Quantity("Bill", MONEY, _LESS, digits=2),
        "cost_import": Quantity("Cost of import", MONEY),
        "cost_export": Quantity("Income from export", MONEY),
        "cost_standing": Quantity("Standing charge", MONEY),
        "cost_peak": Quantity("Peak charge", MONEY),
        "cost_fuel": Quantity("Cost of fuel", MONEY, digits=2),
        "cost_wear": Quantity("Battery wear, not in the bill", MONEY, _LESS, digits=2),
        "cost_per_year": Quantity("Bill, scaled to a year", MONEY, _LESS),
        "capital_cost": Quantity("Investment", MONEY, _LESS),
        "subsidy": Quantity("Subsidy", MONEY),
        "life_cycle_cost": Quantity("Life-cycle cost", MONEY, _LESS),
        "payback_years": Quantity("Payback", "years", _LESS, digits=1),
        "saving": Quantity("Saving", MONEY, _MORE),
        "saving_per_year": Quantity("Saving a year", MONEY, _MORE),
        "extra_capital_cost": Quantity("Extra investment", MONEY),
        "extra_life_cycle_cost": Quantity("Extra life-cycle cost", MONEY, _LESS),
    },
    "Building and plant": {
        "floor_area_m2": Quantity("Heated floor area", "m²"),
        "heat_loss_w_k": Quantity("Heat loss", "W/K", _LESS),
        "design_outdoor_c": Quantity("Design outdoor temperature", "°C", digits=1),
        "design_heat_load_kw": Quantity("Design heat load", "kW", _LESS, digits=1),
        "design_capacity_kw": Quantity("Plant's capacity in design weather", "kW", digits=1),
        "design_heat_pump_kw": Quantity("Heat pump's capacity in design weather", "kW", digits=1),
        "design_heater_kw": Quantity("Heater's or boiler's capacity", "kW", digits=1),
        "design_flow_temperature_c": Quantity("Flow temperature in design weather", "°C", _LESS),
        "emitter_kw": Quantity("Size of the emitters", "kW", digits=1),
    },
    "Electricity": {
        "load_kwh": Quantity("Electricity used", "kWh"),
        **_totals(*(total.key for role in GENERATORS for total in role.totals)),
        "grid_import_kwh": Quantity("Grid import", "kWh", _LESS),
        "grid_export_kwh": Quantity("Grid export", "kWh"),
        "grid_reduction_kwh": Quantity("Import avoided", "kWh", _MORE),
        **_totals("grid_over_limit_kwh", digits=1),
        "peak_import_kw": Quantity("Peak import", "kW", _LESS),
        "peak_export_kw": Quantity("Peak export", "kW"),
        "battery_charged_kwh": Quantity("Battery charge", "kWh"),
        "battery_discharged_kwh": Quantity("Battery discharge", "kWh"),
        "battery_end_kwh": Quantity("Battery at the end", "kWh"),
        "battery_cycles": Quantity("Battery cycles"),
        "ev_charged_kwh": Quantity("EV charge", "kWh"),
        "ev_shortfall_kwh": Quantity("EV charge missing at departures", "kWh", _LESS, digits=1),
    },
    "Heat": {
        **_totals("space_heating_kwh", "space_cooling_kwh"),
        "space_heating_kwh_m2": Quantity("Space heating per floor area", "kWh/m²", _LESS, digits=1),
        "peak_heating_kw": Quantity("Peak space heating", "kW"),
        **_totals("hot_water_kwh", "heat_pump_heat_kwh", "heat_pump_electric_kwh"),
        "system_cop": Quantity("System COP, with the heater", "", _MORE, digits=2),
        "seasonal_cop": Quantity("Seasonal COP, heat pump alone", "", _MORE, digits=2),
        "hot_water_cop": Quantity("Hot-water COP", "", _MORE, digits=2),
        "mean_flow_temperature_c": Quantity("Mean flow temperature", "°C", _LESS, digits=1),
        "seasonal_eer": Quantity("Seasonal EER", "", _MORE, digits=2),
        "compressor_starts": Quantity("Compressor starts", "", _LESS),
        "heater_heat_kwh": Quantity("Heater or boiler, heat", "kWh"),
        **_totals("fuel_kwh"),
        "collector_heat_kwh": Quantity("Collector, heat", "kWh"),
        "tank_loss_kwh": Quantity("Tank losses", "kWh", _LESS),
        "tank_share": Quantity("Heating from the buffer", "%"),
    },
    "Own generation": {
        "self_sufficiency": Quantity("Self-sufficiency", "%", _MORE),
        "self_consumption": Quantity("Self-consumption", "%", _MORE),
        "renewable_share": Quantity("Renewable share", "%", _MORE),
        "oef_e": Quantity("Electricity use met by own generation", "%", _MORE),
        "oem_e": Quantity("Own electricity used at home", "%", _MORE),
        "oef_h": Quantity("Heat met by own generation", "%", _MORE),
        "oem_h": Quantity("Own heat used at home", "%", _MORE),
        "oef_c": Quantity("Cooling met by own generation", "%", _MORE),
        "oem_c": Quantity("Own cooling used at home", "%", _MORE),
        "matching_index": Quantity("Match of own generation and use", "%", _MORE),
        "total_use_kwh": Quantity("Total energy use", "kWh"),
    },
    "CO₂ and net zero": {
        "co2_kg": Quantity("CO₂", "kg", _LESS),
        "co2_reduction_kg": Quantity("CO₂ avoided", "kg", _MORE),
        "net_zero_site_kwh": Quantity("Energy bought less energy sold", "kWh", _LESS),
        "net_zero_source_kwh": Quantity("Primary energy, net of export", "kWh", _LESS),
        "net_zero_co2_kg": Quantity("CO₂, net of export", "kg", _LESS),
        "net_zero_cost": Quantity("Energy cost, net of export", MONEY, _LESS),
    },
    "Comfort": {
        "discomfort_kh": Quantity("Discomfort", "K·h", _LESS, digits=1),
        "discomfort_cold_kh": Quantity("Too cold", "K·h", _LESS),
        "discomfort_warm_kh": Quantity("Too warm", "K·h", _LESS),
        "discomfort_h": Quantity("Time outside the set points", "h", _LESS),
        "too_cold_h": Quantity("Time over 1 K too cold", "h", _LESS),
        "too_warm_h": Quantity("Time over 1 K too warm", "h", _LESS),
        "peak_cold_k": Quantity("Furthest under the set point", "K", _LESS, digits=1),
        "peak_warm_k": Quantity("Furthest over the set point", "K", _LESS, digits=1),
        "overheating_h": Quantity("Overheating", "h", _LESS),
        "humid_h": Quantity("Time over 70 % humidity", "h", _LESS),
        **_totals("hot_water_unmet_kwh", "space_heating_unmet_kwh", digits=1),
    },
    "Control": {
        "mpc_solves": Quantity("MPC plans"),
        "mpc_fallbacks": Quantity("Times that the MPC found no plan", "", _LESS),
        "mpc_heating_error_k": Quantity("Room model's error, heating", "K", _LESS, digits=2),
        "mpc_cooling_error_k": Quantity("Room model's error, cooling", "K", _LESS, digits=2),
        "mpc_heating_naive_error_k": Quantity("Error with no room model, heating", "K"),
        "mpc_cooling_naive_error_k": Quantity("Error with no room model, cooling", "K"),
        "mpc_heating_held_out_days": Quantity("Room model's test period, heating", "days"),
        "mpc_cooling_held_out_days": Quantity("Room model's test period, cooling", "days"),
    },
}
"""In the order of a report's tables, under their headings."""

QUANTITIES = {key: quantity for group in GROUPS.values() for key, quantity in group.items()}

# A sweep computes these against each case's reference. No run's summary has them.
_COMPARISONS = {
    "saving",
    "saving_per_year",
    "extra_capital_cost",
    "extra_life_cycle_cost",
    "grid_reduction_kwh",
    "co2_reduction_kg",
}
_UNLABELLED = {"steps", "hours", "balance_error_kwh", "price_rise_per_year"}
_NOT_NUMBERS = {"status", "currency", "weather_synthetic", "warnings", "timing", "ledger"}

SUMMARY_KEYS = frozenset((QUANTITIES.keys() - _COMPARISONS) | _UNLABELLED)
"""The numbers that a summary can hold, besides each zone's overheating and plug-ins' totals."""


def summary_keys(roles: Iterable[Role] = ()) -> set[str]:
    """`SUMMARY_KEYS`, and the totals of those of `roles` that plug-ins bring."""
    plug_ins = [role for role in roles if role.name not in BUNDLED_ROLES]
    return {*SUMMARY_KEYS, *(total.key for role in plug_ins for total in role.totals)}


def is_summary_key(key: str, roles: Iterable[Role] = ()) -> bool:
    """Whether a summary can hold this number, in a scenario with these roles."""
    return key in summary_keys(roles) or bool(re.fullmatch(r"overheating_.+_h", key))


def is_reserved(key: str) -> bool:
    """Whether a summary, or a sweep's table, has its own use for this key."""
    return is_summary_key(key) or key in _COMPARISONS or key in _NOT_NUMBERS
