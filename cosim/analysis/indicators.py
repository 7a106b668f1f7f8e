"""From totals to indicators. docs/indicators.md defines each."""

import math
from collections import defaultdict
from collections.abc import Mapping

from cosim.analysis.columns import of_kind
from cosim.analysis.economics import YEAR_H, Appraisal
from cosim.analysis.keys import BUNDLED_TOTALS
from cosim.analysis.settings import IndicatorSettings
from cosim.analysis.totals import BILL, DETAILED_HOURS, PEAKS, Totals, cooling_with_standby_kwh

_NOTHING_KWH = 1e-9

# The keys that are a total of the same name, less its unit.
_ENERGIES = (
    *BUNDLED_TOTALS,
    "grid_import_kwh",
    "grid_export_kwh",
    "load_kwh",
    "battery_charged_kwh",
    "battery_discharged_kwh",
    "ev_charged_kwh",
    "ev_shortfall_kwh",
)
_AS_THEY_ARE = ("hours", "battery_end_kwh", "battery_cycles", "cost_fuel", *PEAKS)
_DETAILS = ("cost_wear", "too_cold_h", "too_warm_h", "peak_cold_k", "peak_warm_k", "humid_h")
_SUMS = {
    **{key: (key.removesuffix("_kwh"),) for key in _ENERGIES},
    **{key: (key,) for key in _AS_THEY_ARE},
    "heater_heat_kwh": ("heater_space", "heater_hot_water"),
    "collector_heat_kwh": ("collector_buffer", "collector_hot_water"),
    "tank_loss_kwh": ("buffer_loss", "hot_water_loss"),
    "discomfort_kh": ("cold", "warm"),
    "discomfort_cold_kh": ("cold",),
    "discomfort_warm_kh": ("warm",),
    "discomfort_h": ("uncomfortable",),
}
_COUNTS = ("compressor_starts", "mpc_solves", "mpc_fallbacks")


def indicators_of(
    totals: Totals, settings: IndicatorSettings, design: Mapping[str, float] | None = None
) -> dict[str, float]:
    """The indicators of a period.

    Args:
        totals: Of that period.
        settings: The scenario's weights and factors.
        design: The indicators that need no run, which are passed on.

    Returns:
        By summary key. What the plant lacks is absent, and so is a ratio whose denominator is zero.
    """
    found = dict(design or {})
    for key, names in _SUMS.items():
        for name in names:
            if name in totals:
                found[key] = found.get(key, 0.0) + totals[name]
    found |= {key: totals[f"total:{key}"] for key in of_kind("total", totals)}
    found |= {key: round(totals[key]) for key in _COUNTS if key in totals}
    found |= {key: value for key, value in totals.items() if key.startswith("overheating_")}
    for key, (part, whole) in _shares(totals).items():
        if whole > _NOTHING_KWH:
            found[key] = _bounded(part / whole)
    weights = {key: w for key, w in vars(settings.weights).items() if w and key in found}
    if weights:
        weighted = sum(weight * found[key] for key, weight in weights.items())
        found["matching_index"] = weighted / sum(weights.values())
    found |= _efficiencies(totals) | _money(totals) | _emissions(totals, settings)
    if math.isclose(totals.get(DETAILED_HOURS, 0.0), totals.get("hours", 0.0)):
        found |= _details(totals)
    if "space_heating" in totals and "floor_area_m2" in found:
        found["space_heating_kwh_m2"] = totals["space_heating"] / found["floor_area_m2"]
    if "grid_import" in totals:
        found |= _energy_balances(defaultdict(float, totals), settings)
    return found


def _bounded(share: float) -> float:
    return min(max(share, 0.0), 1.0)


def _shares(totals: Totals) -> dict[str, tuple[float, float]]:
    """Each as its numerator and its denominator."""
    t = defaultdict(float, totals)
    shares = {
        "oef_e": (t["onsite_load"], t["demand"]),
        "oem_e": (t["generation"] - t["onsite_export"], t["generation"]),
        "oef_h": (t["onsite_heat_served"], t["space_heating"] + t["hot_water"]),
        "oem_h": (t["onsite_heat_used"], t["onsite_heat"]),
        "oef_c": (t["onsite_cooling_served"], t["space_cooling"]),
        "oem_c": (t["onsite_cooling_served"], t["onsite_cooling"]),
    }
    if "grid_import" in totals:
        shares["self_sufficiency"] = (t["load"] - t["grid_import"], t["load"])
        shares["self_consumption"] = (t["generation"] - t["grid_export"], t["generation"])
    if "buffer_supply" in totals:
        shares["tank_share"] = (t["buffer_supply"], t["space_heating"])
    return shares


def _ratios(pairs: Mapping[str, tuple[float, float]]) -> dict[str, float]:
    return {key: pair[0] / pair[1] for key, pair in pairs.items() if min(pair) > _NOTHING_KWH}


def _efficiencies(totals: Totals) -> dict[str, float]:
    t = defaultdict(float, totals)
    cooling_kwh = cooling_with_standby_kwh(totals)
    heating_kwh = t["heat_pump_electric"] - cooling_kwh
    pairs = {
        "seasonal_cop": (t["heat_pump_heat"], heating_kwh),
        "seasonal_eer": (t["heat_pump_cooling"], cooling_kwh),
    }
    if "heat_pump_heat" in totals and "heat_pump_electric" in totals:
        burnt_kwh = t["boiler_space"] + t["boiler_hot_water"]
        heater_kwh = t["heater_space"] + t["heater_hot_water"] - burnt_kwh
        pairs["system_cop"] = (t["heat_pump_heat"] + heater_kwh, heating_kwh + t["heater_electric"])
    return _ratios(pairs)


def _details(totals: Totals) -> dict[str, float]:
    t = defaultdict(float, totals)
    pairs = {"hot_water_cop": (t["heat_pump_hot_water"], t["hot_water_electric"])}
    if t["heat_at_unknown_flow"] <= _NOTHING_KWH:
        pairs["mean_flow_temperature_c"] = (t["flow_heat_times_c"], t["flow_heat"])
    return _ratios(pairs) | {key: totals[key] for key in _DETAILS if key in totals}


def _money(totals: Totals) -> dict[str, float]:
    parts = {key: totals[key] for key in BILL if key in totals}
    if not parts and "cost_fuel" not in totals:
        return {}
    net = sum(BILL[key] * amount for key, amount in parts.items()) + totals.get("cost_fuel", 0.0)
    return parts | {"cost_net": net, "net_zero_cost": net}


def _emissions(totals: Totals, settings: IndicatorSettings) -> dict[str, float]:
    if "import_co2" not in totals and "fuel_co2" not in totals:
        return {}
    t = defaultdict(float, totals)
    kept_kwh = max(t["generation"] - t["onsite_export"], 0.0)
    co2_kg = t["import_co2"] + t["fuel_co2"] + settings.onsite_co2_kg_per_kwh * kept_kwh
    return {"co2_kg": co2_kg, "net_zero_co2_kg": co2_kg - t["export_co2"]}


def _energy_balances(t: Mapping[str, float], settings: IndicatorSettings) -> dict[str, float]:
    factors = settings.source_factors
    credit = factors.electricity if factors.export is None else factors.export
    electric_kwh = factors.electricity * t["grid_import"] - credit * t["grid_export"]
    found = {
        "net_zero_site_kwh": t["grid_import"] - t["grid_export"] + t["fuel"],
        "net_zero_source_kwh": electric_kwh
        + factors.gas * t["gas"]
        + factors.oil * t["oil"]
        + factors.biomass * t["biomass"],
    }
    heat_kwh = t["space_heating"] + t["hot_water"] + t["buffer_loss"] + t["hot_water_loss"]
    fired_kwh = sum(t.get(f"generation:{role}", 0.0) for role in of_kind("fuel", t))
    flue_kwh = t["fuel"] - t["boiler_space"] - t["boiler_hot_water"] - fired_kwh
    for_heat_kwh = t["heat_pump_electric"] - t["cooling_electric"] + t["heater_electric"]
    use_kwh = t["load"] + flue_kwh + (heat_kwh - for_heat_kwh if heat_kwh else 0.0)
    found["total_use_kwh"] = use_kwh
    if use_kwh > _NOTHING_KWH:
        fossil_kwh = (1 - settings.grid_renewable_share) * t["grid_import"] + t["gas"] + t["oil"]
        found["renewable_share"] = _bounded(1 - (fossil_kwh + _unsourced_kwh(t)) / use_kwh)
    return found


def _unsourced_kwh(t: Mapping[str, float]) -> float:
    """Space heat from a building's ideal plant, of which nothing says that it is renewable."""
    if t["heat_pump_electric"]:
        return 0.0
    return max(t["space_heating"] - t["heater_space"] - t["buffer_supply"], 0.0)


def yearly_figures(
    totals: Totals, cost_net: float | None, appraisal: Appraisal | None
) -> dict[str, float]:
    """The indicators that take the period of the totals as a sample of every year."""
    years = totals.get("hours", 0.0) / YEAR_H
    found = {"cost_per_year": cost_net / years} if cost_net is not None else {}
    if appraisal:
        pv_value = 0.0
        if totals.get("generation", 0.0) > _NOTHING_KWH:
            pv_share = totals.get("pv", 0.0) / totals["generation"]
            pv_value = pv_share * totals.get("generation_value", 0.0) / years
        found |= appraisal.figures(found.get("cost_per_year"), pv_value)
    return found
