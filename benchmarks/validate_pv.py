"""Prints our PV beside the power in a PVGIS hourly series, term by term, as a Markdown table.

Usage: python benchmarks/validate_pv.py FILE, where FILE is PVGIS's CSV of one year, with PV power,
for crystalline silicon on a fixed plane.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pvlib
from scipy.optimize import least_squares

from cosim.fmus.pv import Pv, wind_cooling_factor
from cosim.inputs.weather.source import SiteSettings, WeatherSettings, load_weather
from cosim.time import MINUTE, to_instant

STEP_MIN = 30
BRIGHT_W_M2 = 700.0  # above this, the angle of the sun and dim light hardly matter
LOSSLESS = {
    "reflection": 0,
    "low_light_loss": 0,
    "temperature_coefficient_per_k": 0,
    "system_loss": 0,
    "ageing_per_year": 0,
    "inverter_efficiency": 1,
}
OUR_TERMS = {
    "Reflection": ("reflection",),
    "Dim light": ("low_light_loss",),
    "Cell temperature": ("temperature_coefficient_per_k",),
    "`system_loss` and ageing": ("system_loss", "ageing_per_year"),
    "Inverter: **our defaults**": ("inverter_efficiency",),
}


def huld_2011(irradiance_w_m2: Any, cell_c: Any) -> Any:
    """PVGIS 5's module, as a share of its rating."""
    return pvlib.pvarray.huld(irradiance_w_m2, cell_c, 1.0, cell_type="csi", k_version="pvgis5")


def implied_noct_c(hours: pd.DataFrame, rating_w: float) -> tuple[float, float]:
    """The NOCT that explains PVGIS's bright hours, and the scatter that the fit leaves.

    The file does not say how its modules are mounted. Faiman's two coefficients are fitted, with a
    free factor for the light that is lost.
    """
    bright = hours[hours["poa_global"] > BRIGHT_W_M2]
    sun_w_m2, wind_m_s = bright["poa_global"], bright["wind_speed"]

    def errors(guess: np.ndarray) -> pd.Series:
        cell_c = pvlib.temperature.faiman(sun_w_m2, bright["temp_air"], wind_m_s, *guess[:2])
        return rating_w * huld_2011(guess[2] * sun_w_m2, cell_c) / bright["P"] - 1

    fit = least_squares(errors, [25.0, 5.0, 1.0])
    warming_k = 800.0 / (fit.x[0] + fit.x[1] * wind_m_s.mean())
    return 20.0 + warming_k / wind_cooling_factor(wind_m_s.mean()), float(fit.fun.std())


def yield_kwh(keys: dict[str, Any], weather: list[dict[str, float]]) -> float:
    pv = Pv(Pv.Parameters(**keys))
    total_kwh = 0.0
    for row in weather:
        for name, value in row.items():
            setattr(pv, name, value)
        pv.step(60.0 * STEP_MIN)
        total_kwh += pv.power_kw * STEP_MIN / 60
    return total_kwh


def weather_rows(path: Path, hours: pd.DataFrame) -> list[dict[str, float]]:
    feed = load_weather(WeatherSettings(file=path), SiteSettings(), seed=0)
    start = to_instant(hours.index[0].floor("h").to_pydatetime())
    edges = start + STEP_MIN * MINUTE * np.arange(len(hours) * 60 // STEP_MIN + 1)
    table = pd.DataFrame(feed.sample(edges), columns=[port.name for port in feed.ports])
    return table[[name for name in table if name in Pv.variables]].to_dict("records")


def main(path: Path) -> None:
    hours, about = pvlib.iotools.read_pvgis_hourly(path)
    stated = {key.split()[0]: str(text).split()[0] for key, text in about["inputs"].items()}
    peak_kw = float(stated["Nominal"])
    loss = float(stated["System"]) / 100
    plane = {"tilt_deg": float(stated["Slope"]), "azimuth_deg": 180 + float(stated["Azimuth"])}
    weather = weather_rows(path, hours)

    keys = {"peak_kw": peak_kw} | plane | LOSSLESS
    rows = {
        "The rating times the file's irradiance": peak_kw * hours["poa_global"].sum() / 1000,
        "Our irradiance on that plane": yield_kwh(keys, weather),
    }
    for term, names in OUR_TERMS.items():
        keys = {key: value for key, value in keys.items() if key not in names}
        rows[term] = yield_kwh(keys, weather)

    noct_c, scatter = implied_noct_c(hours, 1000 * peak_kw * (1 - loss))
    dim_loss = 1 - float(huld_2011(200.0, 25.0)) / 0.2
    per_k = float(huld_2011(1000.0, 26.0)) - 1
    their_terms = {
        f"PVGIS's flat loss of {100 * loss:g} %, inverter included": {
            "system_loss": loss,
            "ageing_per_year": 0,
            "inverter_efficiency": 1,
        },
        f"Its older module: `low_light_loss: {dim_loss:.3f}`": {"low_light_loss": dim_loss},
        f"Its `temperature_coefficient_per_k: {per_k:.4f}`": {
            "temperature_coefficient_per_k": per_k
        },
        f"Its hotter mounting, fitted: `noct_c: {noct_c:.0f}`": {"noct_c": noct_c},
    }
    for term, changes in their_terms.items():
        keys |= changes
        rows[term] = yield_kwh(keys, weather)
    rows["**PVGIS's own column**"] = theirs_kwh = hours["P"].sum() / 1000

    print("| Each row adds | kWh | Change | Against PVGIS |\n|---|--:|--:|--:|")
    before_kwh = None
    for term, kwh in rows.items():
        change = f"{100 * (kwh / before_kwh - 1):+.1f} %" if before_kwh else ""
        print(f"| {term} | {kwh:,.0f} | {change} | {100 * (kwh / theirs_kwh - 1):+.1f} % |")
        before_kwh = kwh
    print(f"\nThe fit of the mounting leaves a scatter of {100 * scatter:.1f} % in bright hours.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
