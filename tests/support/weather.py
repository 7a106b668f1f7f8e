"""One weather, written in each provider's layout, and ways to read it back.

The site is at 50° N, 15° E, so its standard time, UTC+1, is also its mean solar time.
"""

import datetime as dt
import json
import math
from typing import NamedTuple

import numpy as np

from cosim.house.sun import plane
from cosim.inputs.weather.source import SiteSettings, WeatherSettings, load_weather
from cosim.time import DAY, MINUTE, to_instant

HOUR = dt.timedelta(hours=1)
SITE = {"latitude": 50, "longitude": 15}


class Row(NamedTuple):
    start: dt.datetime  # in standard time
    air_c: float
    ghi: float

    @property
    def utc(self):
        return self.start - HOUR


def sunshine(start):
    """An arch from 06:00 to 18:00, of 4,596 Wh/m² a day."""
    return max(round(600 * math.sin((start.hour + 0.5 - 6) / 12 * math.pi)), 0)


def rows(first="2023-07-01", days=2, air_c=lambda start: 12.5, ghi=sunshine, step=HOUR):
    count = round(days * 24 * HOUR / step)
    starts = (dt.datetime.fromisoformat(first) + k * step for k in range(count))
    return [Row(start, air_c(start), ghi(start)) for start in starts]


def epw_header(place="Zürich,-,CHE,test,0,50,15,1,200", comment="-"):
    return [
        f"LOCATION,{place}",
        *("DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"),
        *("HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", "COMMENTS 1,-", f"COMMENTS 2,{comment}"),
        "DATA PERIODS,1,1,Data,Sunday,1/1,12/31",
    ]


def epw_values(row, above=9999):
    """Fields 7 to 35, with all the light diffuse."""
    light = [9999, above, 320, row.ghi, 0, row.ghi, 0, 0, 0, 0]
    return [row.air_c, 5, 60, 99000, *light, 180, 4, 5, 5, *[9] * 11]


def join(*parts, separator=","):
    return separator.join(map(str, parts))


def epw(data, minute=lambda start: 0, above=9999, **header):
    body = (
        join(
            *r.start.timetuple()[:3], r.start.hour + 1, minute(r.start), "?", *epw_values(r, above)
        )
        for r in data
    )
    return "\n".join([*epw_header(**header), *body])


def mos(data):
    new_year = data[0].start.replace(month=1, day=1, hour=0)
    body = (
        join((r.start + HOUR - new_year).total_seconds(), *epw_values(r), separator="\t")
        for r in data
    )
    return "\n".join(
        ["#1", f"double tab1({len(data)},30)", *("#" + h for h in epw_header()), *body]
    )


def tmy3(data):
    return (
        '1,"SOME, TOWN",XX,1.0,50,15,200\n'
        "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),Dry-bulb (C),Wspd (m/s)\n"
    ) + "".join(f"{r.start:%m/%d/%Y},{r.start.hour + 1:02}:00,{r.ghi},{r.air_c},4\n" for r in data)


def nsrdb(data):
    return (
        "Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,50,15,0,200,1\n"
        "Year,Month,Day,Hour,Minute,Temperature,GHI,Wind Speed\n"
    ) + "".join(f"{r.utc:%Y,%m,%d,%H},30,{r.air_c},{r.ghi},4\n" for r in data)


def sam(data):
    return (
        "Source,City,Latitude,Longitude,Time Zone,Elevation\nTMY3,Town,50,15,1,200\n"
        "Year,Month,Day,Hour,GHI,Tdry,Wspd\n"
    ) + "".join(f"{r.start:%Y,%m,%d,%H},{r.ghi},{r.air_c},4\n" for r in data)


def dwd(data):
    return (
        "Lage: 50°00'N <- B. 15°00'O <- L. 200 Meter über NN\n\nMM DD HH t WG RF B D\n***\n"
    ) + "".join(
        f"{r.start:%m %d} {r.start.hour + 1} {r.air_c} 4.0 60 {r.ghi / 4} {r.ghi * 3 / 4}\n"
        for r in data
    )


def knmi(data):
    return (
        "# 999  15.000  50.000  200.00  Town\n# STN,YYYYMMDD,   HH,   FH,    T,    Q\n"
        + "".join(
            f"  999,{r.utc:%Y%m%d},{r.utc.hour + 1:5},   40,{r.air_c * 10:5.0f},{r.ghi * 0.36}\n"
            for r in data
        )
    )


_PVGIS_SITE = (
    "Latitude (decimal degrees): 50\nLongitude (decimal degrees): 15\nElevation (m): 200\n"
)


def pvgis_csv(data):
    body = "".join(f"{r.utc:%Y%m%d:%H}00,{r.air_c},{r.ghi},4\n" for r in data)
    top = "Irradiance Time Offset (h): 0.5\nmonth,year\n7,2023\ntime(UTC),T2m,G(h),WS10m\n"
    return f"{_PVGIS_SITE}{top}{body}\nT2m: 2-m air temperature (degree Celsius)\n"


def pvgis_series(data, slope=0, azimuth=0):
    body = "".join(f"{r.utc:%Y%m%d:%H}30,{r.ghi},{r.air_c},4\n" for r in data)
    return f"{_PVGIS_SITE}Slope: {slope} deg.\nAzimuth: {azimuth} deg.\ntime,G(i),T2m,WS10m\n{body}"


def pvgis_json(data, longitude=15):
    place = SITE | {"longitude": longitude, "elevation": 200, "irradiance_time_offset": 0.5}
    hourly = [
        {"time(UTC)": f"{r.utc:%Y%m%d:%H}00", "T2m": r.air_c, "G(h)": r.ghi, "WS10m": 4}
        for r in data
    ]
    outputs = {"months_selected": [], "tmy_hourly": hourly}
    return json.dumps({"inputs": {"location": place}, "outputs": outputs, "meta": {"inputs": {}}})


def pvgis_epw(data):
    in_utc = [row._replace(start=row.utc) for row in data]
    return epw(in_utc, comment="Irradiance Time Offset (h):-0.5")


def plain(data):
    return "Latitude: 50\nLongitude: 15\ntime,temperature (°C),GHI (W/m²),wind (m/s)\n" + "".join(
        f"{r.start:%Y-%m-%dT%H:%M}+01:00,{r.air_c},{r.ghi},4\n" for r in data
    )


def other_units(data):
    top = "lat;lon;hour ending (UTC);Außentemperatur [°F];Globalstrahlung [kJ/m²];Wind [km/h]\n"
    return top + "".join(
        f"50;15;{r.start:%Y-%m-%d %H:%M};{r.air_c * 1.8 + 32};{r.ghi * 3.6};14.4\n" for r in data
    ).replace(".", ",")


def open_meteo(data):
    return (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "50,15,200,7200,Europe/Berlin,GMT+2\n\n"
        "time,temperature_2m (°C),apparent_temperature (°C),wind_speed_10m (km/h),"
        "shortwave_radiation (W/m²),direct_radiation (W/m²)\n"
    ) + "".join(f"{r.utc + 3 * HOUR:%Y-%m-%dT%H:%M},{r.air_c},0,14.4,{r.ghi},0\n" for r in data)


def nasa_power(data):
    return (
        "-BEGIN HEADER-\nNASA/POWER Hourly Data\n"
        "Dates (month/day/year): 07/01/2023 through 07/02/2023 in LST\n"
        "Location: Latitude  50   Longitude 15\nParameter(s):\n"
        "ALLSKY_SFC_SW_DWN  Shortwave Downward Irradiance (MJ/hr)\nT2M  Temperature (C)\n"
        "WS10M  Wind Speed (m/s)\n-END HEADER-\nYEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M,WS10M\n"
    ) + "".join(f"{r.start:%Y,%m,%d,%H},{r.ghi * 0.0036:.4f},{r.air_c},4\n" for r in data)


def ninja(data):
    return (
        "# Units: time in UTC, local_time in Europe/Berlin, t2m in °C, swgdn in W/m², wind in m/s\n"
        '# {"params": {"lat": "50", "lon": "15", "header": true}}\n'
        "time,local_time,t2m,swgdn,swtdn,wind\n"
    ) + "".join(f"{r.utc},{r.utc + 2 * HOUR},{r.air_c},{r.ghi},900,4\n" for r in data)


def era5(data):
    return "valid_time,t2m,ssrd,wind (m/s),latitude,longitude\n" + "".join(
        f"{r.utc + HOUR},{r.air_c + 273.15},{r.ghi * 3600},4,50,15\n" for r in data
    )


LAYOUTS = (
    *(epw, mos, tmy3, nsrdb, sam, dwd, knmi, pvgis_csv, pvgis_series, pvgis_json, pvgis_epw),
    *(plain, other_units, open_meteo, nasa_power, ninja, era5),
)


def write(folder, content):
    """Under a name that says nothing of the format."""
    path = folder / "site.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(folder, content, site=None, **settings):
    weather = WeatherSettings(file=write(folder, content), **settings)
    return load_weather(weather, SiteSettings(**site or {}), seed=1)


def instant(standard_time):
    return to_instant(dt.datetime.fromisoformat(standard_time).replace(tzinfo=dt.timezone(HOUR)))


def signals(feed, edges):
    return dict(zip((port.name for port in feed.ports), feed.sample(edges).T, strict=True))


def sampled(feed, first="2023-07-01", days=1, step_min=60):
    step = step_min * MINUTE
    return signals(feed, instant(first) + step * np.arange(days * DAY // step + 1))


def on_plane(s, tilt, azimuth):
    east, north, up, sine = plane(tilt, azimuth)
    facing = np.maximum(east * s["sun_east"] + north * s["sun_north"] + up * s["sun_up"], 0)
    sky = s["isotropic_w_m2"] * (1 + up) / 2 + s["horizon_w_m2"] * sine
    return (s["dni_w_m2"] + s["circumsolar_w_m2"]) * facing + sky + 0.1 * s["ghi_w_m2"] * (1 - up)


def said(feed):
    return "\n".join(feed.warnings)
