"""The scenario keys of the thermal manager."""

from typing import Literal

from cosim import Settings, setting
from cosim.settings import Hours, TimeOfDay


class ThermalParameters(Settings):
    heat_first: Literal["hot_water", "space"] = setting(
        "hot_water", "Which tank gets the collector's heat, and with no plan the surplus, first"
    )
    hot_water_c: float = setting(
        48.0, "Set point of the hot-water tank's mean temperature", gt=0, le=100
    )
    hot_water_band_k: float = setting(
        10.0, "Drop under the hot-water set point at which reheating starts", gt=0
    )
    hot_water_hours: list[Hours] | None = setting(
        None,
        "Hours, such as [04:00-06:30, 13:00-15:00], in which the hot-water tank is filled when "
        "there is no plan; outside them it is heated only if the tap is about to run cold. By "
        "default all day",
    )
    surplus_hot_water_c: float | None = setting(
        None,
        "Highest temperature to which surplus heats the hot-water tank; by default 55 with a heat "
        "pump, and 65 with an electric heater",
        le=100,
    )
    surplus_buffer_c: float = setting(
        45.0, "Highest temperature to which surplus heats the buffer tank", le=100
    )
    buffer_all_year: bool = setting(
        False, "Whether surplus heats the buffer tank outside the heating season too"
    )
    surplus_only: bool = setting(
        False, "With no plan, the heat pump runs on surplus alone, and the heater does the rest"
    )
    legionella: bool = setting(True, "Whether the hot-water tank is disinfected weekly")
    legionella_c: float = setting(
        60.0, "Mean temperature that disinfects the hot-water tank", gt=0, le=100
    )
    legionella_time: TimeOfDay | None = setting(
        None,
        "Time of day at which a disinfection that is due starts; by default 13:00, or under a "
        "plan whenever that fills the tank with cheap heat",
    )
