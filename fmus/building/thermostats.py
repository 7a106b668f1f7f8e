"""Each zone's set points and valve, and the temperatures that the plant's thermostat reads."""

from cosim import Input, InputError, State

from .emitters import has_own_set_points
from .fabric import Fabric
from .heat_balance import ThermalZones
from .layout import Zone

_VALVE_BAND_K = 1.0  # over which a valve closes; our assumption
_NOT_STATED = -1000.0
_FAR_K = 1000.0  # further from its set point than any zone


def _check_set_points(name: str, zone: Zone) -> None:
    stated = [key for key in ("heating_c", "cooling_c") if getattr(zone, key) is not None]
    if stated and not zone.conditioned:
        raise InputError(
            "this zone is not conditioned, so it has no set point. Remove one of the two keys.",
            key=("zones", name, stated[0]),
        )
    if zone.heating_c and zone.cooling_c and zone.heating_c >= zone.cooling_c:
        raise InputError(
            "`heating_c` must be below `cooling_c`. Move them apart.",
            key=("zones", name, "heating_c"),
        )


class ZoneThermostats(ThermalZones):
    """A zone's set point keeps its distance from the occupants' one, so it shares their setback.

    The plant serves the zone that needs it most, whose valve is fully open. So the heat always has
    somewhere to go, and heat that is stored on purpose raises all zones alike.

    Attributes:
        has_valves: Whether any zone has a set point of its own.
        served: The indices of the conditioned zones.
    """

    heating_setpoint_c: float = Input(
        "Heating set point, which an ideal plant holds and the zones' valves follow",
        source="occupants.heating_setpoint_c",
        default=20.0,
    )
    cooling_setpoint_c: float = Input(
        "Cooling set point, which an ideal plant holds and the zones' valves follow",
        source="occupants.cooling_setpoint_c",
        default=26.0,
    )
    daytime_heating_c: float = Input(
        "Heating set point with no setback, at which a zone's own heating_c holds",
        source="occupants.daytime_heating_c",
        default=20.0,
    )
    daytime_cooling_c: float = Input(
        "Cooling set point with no setback, at which a zone's own cooling_c holds",
        source="occupants.daytime_cooling_c",
        default=26.0,
    )

    sensors_c: list[float] = State(
        "With zones that have their own set points: the air of the zone that most needs heating, "
        "or cooling, less what its set point is over the occupants' one",
        each=("sensor_names", "{}_sensor_c"),
    )
    valves: list[float] = State("How far each zone's valve is open, from 0 to 1", hidden=True)

    def setup_thermostats(self, fabric: Fabric) -> None:
        """Take the zones' set points. The temperatures must have their first values."""
        for name, zone in fabric.layout.zones.items():
            _check_set_points(name, zone)
        zones = list(fabric.layout.zones.values())
        self.served = [index for index, zone in enumerate(zones) if zone.conditioned]
        self.own_heating_c = [_NOT_STATED if z.heating_c is None else z.heating_c for z in zones]
        self.own_cooling_c = [_NOT_STATED if z.cooling_c is None else z.cooling_c for z in zones]
        self.has_valves = has_own_set_points(fabric)
        self.sensor_names = ["heating", "cooling"] if self.has_valves else []
        self.sensors_c = [0.0, 0.0]
        self.valves = [1.0] * len(zones)
        self.read_sensors()

    def heating_offset_k(self, zone: int) -> float:
        """How far a zone's heating set point is over the occupants' one."""
        own_c = self.own_heating_c[zone]
        return 0.0 if own_c == _NOT_STATED else own_c - self.daytime_heating_c

    def cooling_offset_k(self, zone: int) -> float:
        """How far a zone's cooling set point is over the occupants' one."""
        own_c = self.own_cooling_c[zone]
        return 0.0 if own_c == _NOT_STATED else own_c - self.daytime_cooling_c

    def read_sensors(self) -> None:
        """Set `sensors_c` from the zones' air."""
        coldest_c = _FAR_K
        warmest_c = -_FAR_K
        for zone in self.served:
            coldest_c = min(coldest_c, self.zone_air_c[zone] - self.heating_offset_k(zone))
            warmest_c = max(warmest_c, self.zone_air_c[zone] - self.cooling_offset_k(zone))
        self.sensors_c[0] = coldest_c
        self.sensors_c[1] = warmest_c

    def satisfied_k(self, zone: int, cools: bool) -> float:
        """How far a zone is past its set point: over it in heating, under it in cooling."""
        if cools:
            return self.cooling_setpoint_c + self.cooling_offset_k(zone) - self.zone_air_c[zone]
        return self.zone_air_c[zone] - self.heating_setpoint_c - self.heating_offset_k(zone)

    def set_valves(self, cools: bool, emitter_w: float) -> None:
        """Close each valve over its band, from where its zone is satisfied and not the neediest.

        A valve moves once a step. Where one step of the whole `emitter_w` can cross its band, it
        goes only part of the way, or else it would hunt.
        """
        least_k = _FAR_K
        for zone in self.served:
            least_k = min(least_k, self.satisfied_k(zone, cools))
        for zone in self.served:
            past_k = self.satisfied_k(zone, cools) - max(least_k, 0.0)
            wanted = min(max(1.0 - past_k / _VALVE_BAND_K, 0.0), 1.0)
            crossings = self.responses[zone][zone] * abs(emitter_w) / _VALVE_BAND_K
            self.valves[zone] += (wanted - self.valves[zone]) / (1.0 + crossings)
