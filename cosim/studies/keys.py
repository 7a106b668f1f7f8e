"""The numbers that a run's summary can hold, to refuse any other name before a run is spent."""

import re

_GROUPS = (
    "steps hours balance_error_kwh load_kwh total_use_kwh fuel_kwh wind_kwh",
    "grid_import_kwh grid_export_kwh grid_over_limit_kwh pv_kwh pv_curtailed_kwh",
    "peak_import_kw peak_export_kw peak_heating_kw ev_charged_kwh ev_shortfall_kwh",
    "battery_charged_kwh battery_discharged_kwh battery_end_kwh battery_cycles",
    "space_heating_kwh space_heating_unmet_kwh space_cooling_kwh hot_water_kwh hot_water_unmet_kwh",
    "heat_pump_electric_kwh heat_pump_heat_kwh seasonal_cop seasonal_eer compressor_starts",
    "heater_heat_kwh collector_heat_kwh tank_loss_kwh tank_share",
    "oef_e oem_e oef_h oem_h oef_c oem_c matching_index",
    "self_sufficiency self_consumption renewable_share co2_kg",
    "net_zero_site_kwh net_zero_source_kwh net_zero_cost net_zero_co2_kg",
    "discomfort_kh discomfort_cold_kh discomfort_warm_kh discomfort_h overheating_h",
    "cost_net cost_import cost_export cost_standing cost_peak cost_fuel cost_per_year",
    "capital_cost life_cycle_cost payback_years price_rise_per_year mpc_solves mpc_fallbacks",
    "mpc_heating_error_k mpc_heating_naive_error_k mpc_heating_held_out_days",
    "mpc_cooling_error_k mpc_cooling_naive_error_k mpc_cooling_held_out_days",
)
SUMMARY_KEYS = frozenset(key for group in _GROUPS for key in group.split())


def is_summary_key(key: str) -> bool:
    return key in SUMMARY_KEYS or bool(re.fullmatch(r"overheating_.+_h", key))
