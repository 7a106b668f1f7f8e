"""Where the building stands."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Site:
    """The place, and its climate in a few numbers. The defaults hold where there is no weather.

    Attributes:
        latitude: Degrees north.
        longitude: Degrees east.
        elevation_m: Height over the sea.
        utc_offset_h: Hours by which standard time is ahead of UTC.
        mean_temperature_c: Mean of the outdoor air.
        design_heating_c: Outdoor air is colder than this for 0.4 % of the hours.
        design_cooling_c: Outdoor air is warmer than this for 0.4 % of the hours.
    """

    # Our assumption: somewhere in western Europe.
    latitude: float = 50.0
    longitude: float = 0.0
    elevation_m: float = 0.0
    utc_offset_h: float = 0.0
    mean_temperature_c: float = 10.0
    design_heating_c: float = -10.0
    design_cooling_c: float = 30.0
