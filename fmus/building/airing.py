"""What acts on each zone's air within a step: open windows, the bypass, and an ideal plant."""

from cosim import Input, Output, State

from .circuit import EmitterCircuit
from .emitters import Emitter
from .fabric import Fabric
from .heat_balance import add_scaled
from .parameters import BuildingParameters

# Our assumptions.
_BYPASS_FROM_C = 22.0  # room air at which the bypass starts to open; it is open 1 K higher
_COOLER_OUTSIDE_K = 1.0  # windows open only if the outdoor air is this much cooler
_OPEN_OVER_HEATING_K = 2.0  # they stay shut this near the heating set point
_OPEN_UNDER_COOLING_K = 1.0  # and open at least this far under the cooling set point

_UNLIMITED_W = 1e15
_MOST_ITERATIONS = 200
_TOLERANCE_K = 1e-7


class AiredZones(EmitterCircuit):
    """Each is a heat flow into a zone's air, solved for its temperature at the step's end."""

    airing_per_h: float = Input("Further air changes, such as by a night fan")
    open_windows_share: float = Input(
        "How far the occupants would open the windows of a warm room, from 0 to 1",
        source="occupants.open_windows_share",
    )

    window_airing_per_h: float = Output("Air changes through open windows")

    drifts_c: list[float] = State(
        "Temperature at which each zone's air would end the step without plant or airing",
        hidden=True,
    )
    added_w: list[float] = State("Net heat into each zone by plant and airing", hidden=True)
    plant_w: list[float] = State("Heat of the ideal plant into each zone", hidden=True)
    window_w_per_k: list[float] = State("Heat that each zone's open windows carry", hidden=True)

    def setup_airing(self, fabric: Fabric, emitter: Emitter, keys: BuildingParameters) -> None:
        """Take the rates of air change, and the ideal plant's size."""
        rooms = list(fabric.rooms.values())
        self.change_w_per_k = [fabric.airflow_w_per_k(r, float(r.conditioned)) for r in rooms]
        self.all_change_w_per_k = sum(self.change_w_per_k)
        self.ideal = keys.emitter == "ideal"
        rated_w = emitter.heating_w if keys.emitter_kw else _UNLIMITED_W
        self.most_w = [rated_w * self.ideal * share for share in self.shares]
        recovered_per_h = keys.ventilation_per_h * keys.heat_recovery
        self.bypass_per_h = recovered_per_h if keys.summer_bypass else 0.0
        self.open_windows_per_h = keys.open_windows_per_h
        self.open_windows_above_c = keys.open_windows_above_c
        self.drifts_c = [0.0] * len(rooms)
        self.added_w = [0.0] * len(rooms)
        self.plant_w = [0.0] * len(rooms)
        self.window_w_per_k = [0.0] * len(rooms)

    def bypass_wanted_per_h(self) -> float:
        """The air changes that bypass the heat recovery: in a warm house, if it is cooler out."""
        if self.outdoor_c >= self.air_temperature_c:
            return 0.0
        return self.bypass_per_h * min(max(self.air_temperature_c - _BYPASS_FROM_C, 0.0), 1.0)

    def condition_air(self, changes_per_h: float, most_window_per_h: float) -> float:
        """Add the ideal plant and further outdoor air to the modes' targets.

        Sets `plant_w` and `window_airing_per_h`.

        Args:
            changes_per_h: The air changes by `airing_per_h` and through the bypass.
            most_window_per_h: The air changes that open windows may add.

        Returns:
            The watts that this air carries out.
        """
        for zone in self.served:
            self.drifts_c[zone] = self.drift_c(zone)
        aired_w = 0.0
        for _ in range(_MOST_ITERATIONS):  # Gauss-Seidel: zones barely touch within a step
            aired_w = 0.0
            moved_k = 0.0
            for zone in self.served:
                before_w = self.added_w[zone]
                aired_w += self.condition_zone(zone, changes_per_h, most_window_per_h)
                moved_k += abs(self.added_w[zone] - before_w) * self.responses[zone][zone]
            if len(self.served) == 1 or moved_k < _TOLERANCE_K:
                break
        for zone in self.served:
            add_scaled(self.targets, self.air_gains[zone], self.added_w[zone])
            self.window_airing_per_h += self.window_w_per_k[zone] / self.all_change_w_per_k
        return aired_w

    def condition_zone(self, zone: int, changes_per_h: float, most_window_per_h: float) -> float:
        """Open a zone's windows, and find the ideal plant's power that holds its set points.

        Returns:
            The watts that outdoor air carries out, at the zone's temperature at the step's end.
        """
        response = self.responses[zone]
        drift_c = self.drifts_c[zone]
        for other in self.served:
            if other != zone:
                drift_c += response[other] * self.added_w[other]
        floor_c = self.heating_setpoint_c + self.heating_offset_k(zone)
        ceiling_c = self.cooling_setpoint_c + self.cooling_offset_k(zone)

        airing_w_per_k = changes_per_h * self.change_w_per_k[zone]
        wanted_w_per_k = self.wanted_airing_w_per_k(drift_c, floor_c, ceiling_c, response[zone])
        most_w_per_k = most_window_per_h * self.change_w_per_k[zone]
        self.window_w_per_k[zone] = min(max(wanted_w_per_k - airing_w_per_k, 0.0), most_w_per_k)
        airing_w_per_k += self.window_w_per_k[zone]

        damping = 1.0 + response[zone] * airing_w_per_k
        free_c = self.outdoor_c + (drift_c - self.outdoor_c) / damping
        wanted_c = max(min(free_c, ceiling_c), floor_c)
        k_per_w = response[zone] / damping
        plant_w = min(max((wanted_c - free_c) / k_per_w, -self.most_w[zone]), self.most_w[zone])
        aired_w = airing_w_per_k * (free_c + plant_w * k_per_w - self.outdoor_c)
        self.plant_w[zone] = plant_w
        self.added_w[zone] = plant_w - aired_w
        return aired_w

    def wanted_airing_w_per_k(
        self, drift_c: float, floor_c: float, ceiling_c: float, k_per_w: float
    ) -> float:
        """The airing that brings a warm zone down to where its windows open, or near outdoors.

        Args:
            drift_c: The temperature at which the zone would end the step with no airing.
            floor_c: Its heating set point.
            ceiling_c: Its cooling set point.
            k_per_w: The rise of its air over the step, per watt.
        """
        coolest_c = self.outdoor_c + _COOLER_OUTSIDE_K
        if self.ideal and coolest_c > ceiling_c:
            return 0.0
        wanted_c = min(self.open_windows_above_c, ceiling_c - _OPEN_UNDER_COOLING_K)
        wanted_c = max(wanted_c, floor_c + _OPEN_OVER_HEATING_K, coolest_c)
        return (drift_c - wanted_c) / (wanted_c - self.outdoor_c) / k_per_w
