"""What the generators can be counted on for, before they have run in a step."""

from cosim import Context, Signal
from cosim.time import HOUR

from ..common.devices import owner_of
from .devices import total
from .memory import LastWeather

# These margins are our assumptions.
_MARGIN_KW = 0.05  # an inverter's own use makes its output fall faster than the light at dusk
_LOST_PER_H = 0.5  # share of the output that may go in an hour, beyond what the weather shows


def latest_power(name: str, context: Context) -> Signal:
    """A power on the bus. A meter's is known ahead of its step, and a model's is a step old."""
    measured = f"{owner_of(name)}.measured_kw"
    return context.signal(measured if is_metered(name, context) else name)


def is_metered(name: str, context: Context) -> bool:
    """Whether a power on the bus is read from a meter's file."""
    owner = owner_of(name)
    return context.feed(owner) is not None and context.has(f"{owner}.measured_kw")


def _left(now: float, before: float) -> float:
    """The share that is left of something that may have fallen."""
    return max(now, 0.0) / before if before > max(now, 0.0) else 1.0


class ExpectedGeneration:
    """The last step's output, less what the sun or the wind has lost since, and less a margin."""

    def __init__(self, context: Context) -> None:
        self.metered: list[Signal] = []
        self.solar: list[Signal] = []
        self.wind: list[Signal] = []
        self.other: list[Signal] = []
        kinds = dict.fromkeys(context.named("pv"), self.solar)
        kinds |= dict.fromkeys(context.named("wind"), self.wind)
        for name in context.on_bus("generation"):
            if is_metered(name, context):
                self.metered.append(latest_power(name, context))
            else:
                curtailed = context.signal(f"{owner_of(name)}.curtailed_kw", 0.0)
                kinds.get(owner_of(name), self.other).extend([context.signal(name), curtailed])
        self.beam = context.signal("weather.dni_w_m2", 0.0)
        self.light = context.signal("weather.ghi_w_m2", 0.0)
        self.wind_speed = context.signal("weather.wind_speed_m_s", 0.0)
        self.trusted_share = max(1.0 - _LOST_PER_H * context.period.step / HOUR, 0.0)

    def note(self, last: LastWeather) -> None:
        """Remember this step's weather for the next."""
        last.dni_w_m2 = self.beam.value
        last.ghi_w_m2 = self.light.value
        last.wind_speed_m_s = self.wind_speed.value

    def least_kw(self, last: LastWeather) -> float:
        """The cautious estimate for this step."""
        sun_share = min(
            _left(self.beam.value, last.dni_w_m2), _left(self.light.value, last.ghi_w_m2)
        )
        wind_share = _left(self.wind_speed.value, last.wind_speed_m_s) ** 3
        modelled_kw = sun_share * total(self.solar) + wind_share * total(self.wind)
        modelled_kw = self.trusted_share * (modelled_kw + total(self.other)) - _MARGIN_KW
        return max(total(self.metered), 0.0) + max(modelled_kw, 0.0)
