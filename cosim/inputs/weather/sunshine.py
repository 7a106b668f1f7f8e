"""Check a file's sunshine against the sun, and derive the parts of it that the file lacks."""

from dataclasses import dataclass

import numpy as np

from cosim.errors import InputError
from cosim.house.sun import plane
from cosim.inputs.weather.arrange import Rows
from cosim.inputs.weather.reading import IRRADIANCES, Quantity
from cosim.inputs.weather.repair import describe_absence, name_lines
from cosim.inputs.weather.solar import Sun, locate_sun, split_sky
from cosim.inputs.weather.timeline import Timeline
from cosim.plain import Floats
from cosim.site import Site
from cosim.time import HOUR, MINUTE

_DARK = np.sin(np.radians(-6.0))  # the end of civil twilight
_ALBEDO = 0.2  # as PVGIS takes it
_MINUTES_PER_DEGREE = 4.0  # of longitude

# Our assumptions.
_TOLERATED_OFFSET_MIN = 20.0
_DAYS_TO_EVEN_OUT_CLOUDS = 14
_NIGHT_NOISE_W_M2 = 20.0
_STRAY_SHARE = 0.01  # of all sunshine: more at night is no fault of a few rows
_DIMMEST = 0.1  # of the sunshine above the atmosphere; an overcast week lets more through
CLEAREST = 0.85  # of the sunshine above the atmosphere
_BRIGHTEST_W_M2 = 1500.0
_LOWEST_BEAM_HEIGHT = 0.02  # the sine of an elevation; a lower sun would give a boundless beam
_DULL_SKY_MARGIN = 1.5  # over the global irradiance that an even sky would need


@dataclass(frozen=True)
class Daylight:
    """The sun over each row of a timeline."""

    sun: Sun  # in the middle of the row's daylight
    above_w_m2: Floats  # mean on the horizontal, above the atmosphere
    lit_share: Floats
    highest: Floats  # the sine of the greatest elevation

    @property
    def height(self) -> Floats:
        """The mean sine of the elevation while the sun is up."""
        return self.above_w_m2 / self.sun.normal_w_m2 / np.maximum(self.lit_share, 1e-9)


def daylight_of(timeline: Timeline, site: Site, later: int = 0) -> Daylight:
    instants = timeline.slice_middles(timeline.numbers) + later
    sun = locate_sun(instants, site.latitude, site.longitude)
    lit = sun.up > 0.0
    middles = np.average(instants - instants[:, :1], axis=1, weights=lit + 1e-9).astype(np.int64)
    return Daylight(
        locate_sun(instants[:, 0] + middles, site.latitude, site.longitude),
        (sun.normal_w_m2 * sun.height).mean(axis=1),
        lit.mean(axis=1),
        sun.up.max(axis=1),
    )


def offset_from_noon_min(timeline: Timeline, site: Site, ghi: Floats) -> float:
    """How long after solar noon the sunshine has its centre, as a mean around the clock."""
    middles = timeline.origin + timeline.numbers * timeline.step + timeline.step // 2
    angle = locate_sun(middles, site.latitude, site.longitude).hour_angle_rad
    return float(np.angle(np.sum(ghi * np.exp(1j * angle)))) / (2 * np.pi) * 24 * 60


def remove_night_sunshine(rows: Rows, site: Site, ghi: Floats) -> Floats:
    """Remove sunshine from rows that are dark even if the file's clock is wrong."""
    suspect = ghi > _NIGHT_NOISE_W_M2
    offset = round(offset_from_noon_min(rows.timeline, site, ghi) * MINUTE)
    for later in (0, -offset):
        if suspect.any():
            suspect &= daylight_of(rows.timeline, site, later).highest < _DARK
    if suspect.any():
        lost_kwh_m2 = ghi[suspect].sum() * rows.timeline.step / HOUR / 1000
        much = ghi[suspect].sum() > _STRAY_SHARE * ghi.sum()
        rows.warn(
            f"removed {lost_kwh_m2:.2f} kWh/m² of sunshine at night, at {name_lines(rows, suspect)}"
            + (". That is much: check the site's latitude and the file's dates" if much else "")
        )
    return np.where(suspect, 0.0, ghi)


def provisional_site(rows: Rows) -> Site:
    """A place on the equator whose noon is the data's, good enough to fill gaps by."""
    rows.warn("it does not say where it is from; a run needs site.latitude and site.longitude")
    light = [column.values for q, column in rows.columns.items() if q in IRRADIANCES]
    ghi = (
        np.clip(np.nan_to_num(light[0]), 0.0, _BRIGHTEST_W_M2)
        if light
        else np.zeros(rows.timeline.rows)
    )
    return Site(
        0.0, -offset_from_noon_min(rows.timeline, Site(0.0, 0.0), ghi) / _MINUTES_PER_DEGREE
    )


def warn_of_implausible_sunshine(
    rows: Rows, ghi: Floats, day: Daylight, offset_min: float, shift_min: float
) -> None:
    if ghi.sum() < _DIMMEST * day.above_w_m2.sum():
        rows.warn(
            f"its sunshine is only {ghi.sum() / day.above_w_m2.sum():.1%} of that above the "
            "atmosphere; check that it is in W/m²"
        )
    if abs(offset_min) > _TOLERATED_OFFSET_MIN:
        few_days = rows.timeline.rows < _DAYS_TO_EVEN_OUT_CLOUDS * rows.timeline.rows_per_day
        rows.warn(
            f"its sunshine is centred {abs(offset_min):.0f} min "
            f"{'after' if offset_min > 0 else 'before'} solar noon"
            f"{', as clouds may cause in so few days' if few_days else ''}. If the site and the "
            f"time zone are right, weather.shift_min: {shift_min - offset_min:.0f} corrects that, "
            "and weather.accept: [sunshine_offset] leaves it",
            "sunshine_offset",
        )


def global_irradiance(
    rows: Rows, columns: dict[Quantity, Floats], day: Daylight, plane_deg: tuple[float, float]
) -> Floats:
    if Quantity.GHI_W_M2 in columns:
        return columns[Quantity.GHI_W_M2]
    if Quantity.IN_PLANE_W_M2 in columns:
        rows.warn(
            f"it has irradiance only on a plane tilted by {plane_deg[0]:g}°; that on the "
            "horizontal is derived from it (Erbs and Perez models)"
        )
        return _from_plane(columns[Quantity.IN_PLANE_W_M2], day, plane(*plane_deg))
    if Quantity.DNI_W_M2 in columns and Quantity.DHI_W_M2 in columns:
        ghi = columns[Quantity.DNI_W_M2] * day.height + columns[Quantity.DHI_W_M2]
        if not np.isnan(ghi).any():
            rows.warn("it has no global irradiance; the direct and diffuse parts are added up")
            return ghi
    raise InputError(describe_absence(rows, Quantity.GHI_W_M2, "W/m²"))


def direct_irradiance(
    rows: Rows, columns: dict[Quantity, Floats], day: Daylight, ghi: Floats
) -> Floats:
    """The file's own; else what its diffuse part leaves; else Erbs's estimate."""
    absent = np.full(ghi.size, np.nan)
    dni = columns.get(Quantity.DNI_W_M2, absent)
    if not np.nansum(dni) and np.nansum(ghi - columns.get(Quantity.DHI_W_M2, ghi)) > 0.0:
        dni = absent  # some converters write zeros for what they do not know
    dni = np.where(np.isnan(dni), _beam(ghi, columns.get(Quantity.DHI_W_M2, absent), day), dni)
    if (unknown := np.isnan(dni)).any():
        if Quantity.GHI_W_M2 in columns:
            where = "" if unknown.all() else f" at {name_lines(rows, unknown)}"
            rows.warn(
                f"direct and diffuse irradiance{where} are derived from global (Erbs model)",
                None if where else "no_direct",
            )
        dni = np.where(unknown, _beam(ghi, erbs_diffuse(ghi, day), day), dni)
    return dni


def erbs_diffuse(ghi: Floats, day: Daylight) -> Floats:
    """Erbs, Klein and Duffie, Solar Energy 28 (1982), in pvlib's continuous form."""
    from pvlib.irradiance import erbs_driesse

    zenith_deg = np.degrees(np.arccos(np.minimum(day.height, 1.0)))
    above = day.sun.normal_w_m2 * np.maximum(day.lit_share, 1e-9)
    return np.asarray(erbs_driesse(ghi, zenith_deg, dni_extra=above)["dhi"])


def _beam(ghi: Floats, dhi: Floats, day: Daylight) -> Floats:
    return np.maximum(ghi - dhi, 0.0) / np.maximum(day.height, _LOWEST_BEAM_HEIGHT)


def _from_plane(in_plane: Floats, day: Daylight, normal: list[float]) -> Floats:
    """The global irradiance that gives `in_plane` on the plane, by bisection."""
    sun = day.sun
    lit = np.maximum(day.lit_share, 1e-9)
    facing = np.maximum(normal[0] * sun.east + normal[1] * sun.north + normal[2] * sun.up, 0.0)
    sky_view = (1.0 + normal[2]) / 2.0
    low = np.zeros_like(in_plane)
    high = np.maximum(CLEAREST * day.above_w_m2, in_plane)
    # With the sun behind the plane, a clear sky and a dull one look alike. Take the dull one.
    high = np.where(facing > 0.0, high, np.minimum(high, _DULL_SKY_MARGIN * in_plane / sky_view))
    for _ in range(20):
        ghi = (low + high) / 2.0
        dhi = erbs_diffuse(ghi, day)
        dni = _beam(ghi, dhi, day)
        circumsolar, isotropic, horizon = split_sky(sun, dni / lit, dhi / lit)
        sky = circumsolar * facing + isotropic * sky_view + horizon * normal[3]
        even = np.where(day.lit_share > 0.0, sky * lit, dhi * sky_view)
        too_bright = dni * facing + even + _ALBEDO * ghi * (1.0 - sky_view) > in_plane
        low = np.where(too_bright, low, ghi)
        high = np.where(too_bright, ghi, high)
    return low
