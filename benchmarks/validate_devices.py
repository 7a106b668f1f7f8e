"""Prints the tanks, collector, PV and wind turbine beside references, as a Markdown table."""

import datetime as dt
import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pvlib
from scipy import stats

from cosim.fmus.collector import Collector
from cosim.fmus.pv import Pv
from cosim.fmus.tanks import HotWaterTank
from cosim.fmus.wind_turbine import WindTurbine
from cosim.inputs.weather.source import SiteSettings, WeatherSettings, load_weather
from cosim.kernel.model import Model
from cosim.time import DAY, SECOND, to_instant

NEW_YEAR = to_instant(dt.datetime(2023, 1, 1, 5, tzinfo=dt.UTC))  # midnight in Greensboro
TAPS_KW = {7: 2.0, 12: 0.5, 19: 1.0, 21: 3.0}  # each for the whole of that hour


@dataclass(frozen=True)
class Comparison:
    case: str
    source: str
    ours: float
    reference: float

    def row(self) -> str:
        percent = round(100.0 * (self.ours / self.reference - 1.0), 2) + 0.0
        figures = f"{self.ours:.5g} | {self.reference:.5g} | {percent:+.2f} %"
        return f"| {self.case} | {self.source} | {figures} |"


def greensboro(model: Model, step_s: int, days: range) -> Iterator[int]:
    """Gives a model the weather of one step after another, and yields each step's hour of day."""
    feed = load_weather(WeatherSettings(sample="greensboro"), SiteSettings(), seed=0)
    names = [port.name for port in feed.ports]
    for day in days:
        edges = NEW_YEAR + day * DAY + np.arange(0, DAY + 1, step_s * SECOND)
        for index, row in enumerate(feed.sample(edges).tolist()):
            for name, value in zip(names, row, strict=True):
                if name in model.variables:
                    setattr(model, name, value)
            yield index * step_s // 3600


def tank_cooling() -> Comparison:
    tank = HotWaterTank(
        HotWaterTank.Parameters(volume_l=300, loss_w_per_k=2, initial_temperature_c=65)
    )
    for _ in range(576):
        tank.step(300.0)
    expected_c = 15.0 + 50.0 * math.exp(-2.0 * 48 * 3600 / (300 * 4186))
    case = "Tank of 300 l, 48 h after 65 °C, °C"
    return Comparison(case, "exponential decay", tank.temperature_c, expected_c)


def tank_flushing() -> Comparison:
    tank = HotWaterTank(
        HotWaterTank.Parameters(volume_l=240, loss_w_per_k=0, initial_temperature_c=40)
    )
    tank.demand_kw = 0.2 * 4.186 * 30.0  # 12 l a minute
    given_kwh = 0.0
    for _ in range(4):
        tank.step(300.0)
        given_kwh += tank.supply_kw / 12.0
    share_out = stats.poisson.sf(np.arange(6), 6.0).mean()
    expected_kwh = share_out * 240 * 4.186 * 30.0 / 3600.0
    case = "Heat in one volume drawn from a 40 °C tank, kWh"
    return Comparison(case, "six mixed tanks in series", given_kwh, expected_kwh)


def collector_steady_state() -> Iterator[Comparison]:
    collector = Collector(Collector.Parameters(tilt_deg=0))
    collector.sun_up = 1.0
    collector.dni_w_m2 = 900.0
    collector.air_temperature_c = 20.0
    collector.hot_water_c = 50.0
    collector.hot_water_headroom_kwh = 1e9
    for _ in range(24):
        collector.step(300.0)
    excess_k = max(np.roots([0.015, 3.5 + 50.0, -0.78 * 900.0 - 50.0 * 30.0]))
    expected_kw = 4.0 * (0.78 * 900.0 - 3.5 * excess_k - 0.015 * excess_k**2) / 1000.0
    case = "Collector of 4 m² at 900 W/m², tank at 50 °C, kW"
    yield Comparison(case, "efficiency curve", collector.hot_water_kw, expected_kw)

    collector.hot_water_headroom_kwh = 0.0
    for _ in range(48):
        collector.step(300.0)
    expected_c = 20.0 + max(np.roots([0.015, 3.5, -0.78 * 900.0]))
    yield Comparison("Its stagnation, °C", "efficiency curve", collector.temperature_c, expected_c)


@functools.cache
def solar_hot_water_kwh(step_s: int) -> float:
    """The yield of a default collector and tank, over every seventh day of the year."""
    collector = Collector()
    tank = HotWaterTank()
    total_kwh = 0.0
    for hour in greensboro(collector, step_s, range(0, 365, 7)):
        collector.hot_water_c = tank.solar_temperature_c
        collector.hot_water_headroom_kwh = tank.headroom_kwh
        collector.hot_water_kwh_per_k = tank.heat_capacity_kwh_per_k
        collector.step(step_s)
        tank.solar_kw = collector.hot_water_kw
        tank.demand_kw = TAPS_KW.get(hour, 0.0)
        tank.step(step_s)
        total_kwh += collector.hot_water_kw * step_s / 3600.0
    return total_kwh


def solar_step(minutes: int) -> Comparison:
    case = f"Solar hot water on 53 days at {minutes}-minute steps, kWh"
    ours = solar_hot_water_kwh(60 * minutes)
    reference = solar_hot_water_kwh(60)
    return Comparison(case, "itself at 1-minute steps", ours, reference)


def huld_dc(chain: pvlib.modelchain.ModelChain) -> None:
    """The chain's DC step: Huld's recent module, behind glass that reflects diffuse light too."""
    results = chain.results
    light = results.total_irrad
    passed = pvlib.iam.marion_diffuse("physical", chain.system.arrays[0].mount.surface_tilt)
    effective = (
        light["poa_direct"] * results.aoi_modifier
        + light["poa_sky_diffuse"] * passed["sky"]
        + light["poa_ground_diffuse"] * passed["ground"]
    )
    cell_c = results.cell_temperature
    dc_kw = pvlib.pvarray.huld(effective, cell_c, 6.0, cell_type="csi", k_version="pvgis6")
    results.dc = dc_kw.clip(lower=0)


def pvlib_kwh(tilt_deg: float, azimuth_deg: float, inverter_kw: float) -> float:
    """A year of 6 kW by pvlib's model chain.

    Its reflection (Fresnel, integrated over the sky and the ground), its cell temperature (Sandia)
    and its module's response to that (Huld's six terms) differ from ours.
    """
    path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    weather, header = pvlib.iotools.read_tmy3(path, coerce_year=2023)
    weather.index -= dt.timedelta(minutes=30)  # a row is stamped with the end of its hour
    mounts = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]
    others = ("shading", "snow", "mismatch", "wiring", "connections", "lid", "nameplate_rating")
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=tilt_deg,
        surface_azimuth=azimuth_deg,
        albedo=0.2,
        inverter_parameters={"pdc0": inverter_kw / 0.96, "eta_inv_nom": 0.96},
        temperature_model_parameters=mounts["open_rack_glass_polymer"],
        losses_parameters={"soiling": 10, "availability": 0} | dict.fromkeys(others, 0),
    )
    chain = pvlib.modelchain.ModelChain(
        system,
        pvlib.location.Location.from_tmy(header),
        transposition_model="perez",
        aoi_model="physical",
        dc_model=huld_dc,
        spectral_model="no_loss",
        losses_model="pvwatts",
    )
    chain.run_model(weather[["ghi", "dni", "dhi", "temp_air", "wind_speed"]])
    return float(chain.results.ac.sum())


def pv_year(tilt_deg: float, azimuth_deg: float, inverter_kw: float, step_s: int) -> Comparison:
    system = {"tilt_deg": tilt_deg, "azimuth_deg": azimuth_deg, "inverter_kw": inverter_kw}
    pv = Pv(Pv.Parameters(**system, temperature_coefficient_per_k=-0.003))  # as Huld's module
    total_kwh = 0.0
    for _ in greensboro(pv, step_s, range(365)):
        pv.step(step_s)
        total_kwh += pv.power_kw * step_s / 3600.0
    case = f"PV year: 6 kW, tilt {tilt_deg}°, azimuth {azimuth_deg}°, {inverter_kw} kW AC, kWh"
    reference = pvlib_kwh(tilt_deg, azimuth_deg, inverter_kw)
    return Comparison(case, "pvlib's ModelChain", total_kwh, reference)


def wind_year() -> Comparison:
    rotor = {"radius_m": 0.61, "power_coefficient": 0.45, "air_density_kg_m3": 1.25}
    turbine = WindTurbine(WindTurbine.Parameters(rated_kw=0.35, mast_m=20, **rotor))
    scale_m_s = 4.5 / math.gamma(1.0 + 1.0 / 1.6)
    total_kwh = 0.0
    for speed in stats.weibull_min.ppf((np.arange(8760) + 0.5) / 8760, 1.6, scale=scale_m_s):
        turbine.wind_speed_m_s = speed
        turbine.step(3600.0)
        total_kwh += turbine.power_kw
    hub = stats.weibull_min(1.6, scale=scale_m_s * math.log(20 / 0.3) / math.log(10 / 0.3))
    cubic_kw = 0.5 * 1.25 * math.pi * 0.61**2 * 0.45 / 1000.0
    mean_kw = hub.expect(lambda v: min(cubic_kw * v**3, 0.35), lb=3.0, ub=25.0)
    case = "Wind year: 350 W on a 20 m mast, 4.5 m/s, kWh"
    return Comparison(case, "Weibull integral", total_kwh, 8760 * mean_kw)


def main() -> None:
    systems = [(30, 180, 6), (30, 180, 3), (0, 180, 6), (45, 90, 6), (45, 0, 6), (90, 180, 6)]
    comparisons = [
        tank_cooling(),
        tank_flushing(),
        *collector_steady_state(),
        *(solar_step(minutes) for minutes in (5, 15, 60)),
        *(pv_year(*system, step_s=300) for system in systems),
        wind_year(),
    ]
    print("| Case | Against | Ours | Reference | Difference |\n|---|---|--:|--:|--:|")
    for comparison in comparisons:
        print(comparison.row())


if __name__ == "__main__":
    main()
