"""Where the building stands."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Site:
    """The place and its climate in a few numbers, for set-up and sizing."""

    latitude: float = 50.0
    longitude: float = 0.0
    elevation_m: float = 0.0
    utc_offset_h: float = 0.0  # of standard time
    mean_temperature_c: float = 10.0
    design_heating_c: float = -10.0  # outdoor air is colder for 0.4 % of the hours
    design_cooling_c: float = 30.0  # and warmer for 0.4 %
