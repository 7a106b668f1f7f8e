"""The scenario keys of the heat-pump controller."""

from cosim import setting
from cosim.settings import Duration

from .curve import CurvePoints
from .thermostat import ThermostatSettings


class ControllerParameters(ThermostatSettings):
    min_on: Duration = setting("15min", "Shortest run of the compressor")
    min_off: Duration = setting("10min", "Shortest rest of the compressor")
    heating_curve: CurvePoints | None = setting(
        None,
        "Pairs of outdoor and flow temperature, such as [[-10, 55], [15, 30]]; by default the "
        "flow is only as hot as the room needs",
    )
