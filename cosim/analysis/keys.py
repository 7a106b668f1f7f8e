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
        "cost_per_year": Quantity("Bill, scaled to a year", MONEY, _LESS),
        "capital_cost": Quantity("Investment", MONEY, _LESS),
        "life_cycle_cost": Quantity("Life-cycle cost", MONEY, _LESS),
        "payback_years": Quantity("Payback", "years", _LESS),
        "saving": Quantity("Saving", MONEY, _MORE),
        "saving_per_year": Quantity("Saving a year", MONEY, _MORE),
        "extra_capital_cost": Quantity("Extra investment", MONEY),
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
        "ev_shortfall_kwh": Quantity("EV shortfall", "kWh", _LESS, digits=1),
    },
    "Heat": {
        **_totals("space_heating_kwh", "space_cooling_kwh"),
        "peak_heating_kw": Quantity("Peak space heating", "kW"),
        **_totals("hot_water_kwh", "heat_pump_heat_kwh", "heat_pump_electric_kwh"),
        "seasonal_cop": Quantity("Seasonal COP", "", _MORE, digits=2),
        "seasonal_eer": Quantity("Seasonal EER", "", _MORE, digits=2),
        "compressor_starts": Quantity("Compressor starts", "", _LESS),
        "heater_heat_kwh": Quantity("Heater or boiler, heat", "kWh"),
        **_totals("fuel_kwh"),
        "collector_heat_kwh": Quantity("Collector, heat", "kWh"),
        "tank_loss_kwh": Quantity("Tank losses", "kWh", _LESS),
        "tank_share": Quantity("Heating from the buffer", "%"),
    },
    "Matching": {
        "self_sufficiency": Quantity("Self-sufficiency", "%", _MORE),
        "self_consumption": Quantity("Self-consumption", "%", _MORE),
        "renewable_share": Quantity("Renewable share", "%", _MORE),
        "oef_e": Quantity("OEF, electricity", "%", _MORE),
        "oem_e": Quantity("OEM, electricity", "%", _MORE),
        "oef_h": Quantity("OEF, heat", "%", _MORE),
        "oem_h": Quantity("OEM, heat", "%", _MORE),
        "oef_c": Quantity("OEF, cooling", "%", _MORE),
        "oem_c": Quantity("OEM, cooling", "%", _MORE),
        "matching_index": Quantity("Matching index", "%", _MORE),
        "total_use_kwh": Quantity("Total energy use", "kWh"),
    },
    "CO₂ and net zero": {
        "co2_kg": Quantity("CO₂", "kg", _LESS),
        "co2_reduction_kg": Quantity("CO₂ avoided", "kg", _MORE),
        "net_zero_site_kwh": Quantity("Site balance", "kWh", _LESS),
        "net_zero_source_kwh": Quantity("Source balance", "kWh", _LESS),
        "net_zero_co2_kg": Quantity("CO₂ balance", "kg", _LESS),
        "net_zero_cost": Quantity("Cost balance", MONEY, _LESS),
    },
    "Comfort": {
        "discomfort_kh": Quantity("Discomfort", "K·h", _LESS, digits=1),
        "discomfort_cold_kh": Quantity("Too cold", "K·h", _LESS),
        "discomfort_warm_kh": Quantity("Too warm", "K·h", _LESS),
        "discomfort_h": Quantity("Time outside the band", "h", _LESS),
        "overheating_h": Quantity("Overheating", "h", _LESS),
        **_totals("hot_water_unmet_kwh", "space_heating_unmet_kwh", digits=1),
    },
    "Control": {
        "mpc_solves": Quantity("Plans"),
        "mpc_fallbacks": Quantity("Fallbacks", "", _LESS),
        "mpc_heating_error_k": Quantity("Room model's error, heating", "K", _LESS, digits=2),
        "mpc_cooling_error_k": Quantity("Room model's error, cooling", "K", _LESS, digits=2),
        "mpc_heating_naive_error_k": Quantity("Error of a naive guess, heating", "K"),
        "mpc_cooling_naive_error_k": Quantity("Error of a naive guess, cooling", "K"),
        "mpc_heating_held_out_days": Quantity("Held out of the fit, heating", "days"),
        "mpc_cooling_held_out_days": Quantity("Held out of the fit, cooling", "days"),
    },
}
"""In the order of a report's tables, under their headings."""

QUANTITIES = {key: quantity for group in GROUPS.values() for key, quantity in group.items()}

# A sweep computes these against each case's reference. No run's summary has them.
_COMPARISONS = {
    "saving",
    "saving_per_year",
    "extra_capital_cost",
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
