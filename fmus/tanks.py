"""Stratified water tanks: the space-heating buffer and the hot-water tank."""

import math
from typing import Self

from pydantic import model_validator

from cosim import Balance, Input, Model, Output, Settings, Site, State, setting
from cosim.house.datasheets import WATER_KJ_PER_L_K, TankSheet

from .constants import SECONDS_PER_HOUR, ZERO_CELSIUS_K
from .layers import add_heat, cool_and_conduct, displace, mean_c, mix_inversions

# Our assumptions, for an insulated, upright steel cylinder.
_HEIGHT_OVER_DIAMETER = 2.5
_CONDUCTIVITY_KW_M_K = 0.001  # upwards: still water's 0.6 W/(m K), and the steel wall
_REFERENCE_L = 200.0
_REFERENCE_LOSS_W_PER_K = 1.5  # of a tank of that volume
_EXCHANGER_L_PER_KW_K = 250.0  # the volume of a tank for each kW/K of its exchanger
_LEAST_BUFFER_EXCHANGER_KW_PER_K = 1.0
_LEAST_HOT_WATER_EXCHANGER_KW_PER_K = 0.5
_BUFFER_START_C = 30.0
_HOT_WATER_START_OVER_TAP_K = 10.0
_BACKUP_HEIGHT_SHARE = 0.5
_LEAST_LAYERS = 4  # with fewer, a draw soon cools the top

_LONGEST_SUBSTEP_S = 300.0
# Moving little of a layer at a time keeps the mixing that a draw causes independent of the step.
_LARGEST_SHARE = 0.25
_NO_TANK_C = -ZERO_CELSIUS_K


def standing_loss_w_per_k(volume_l: float) -> float:
    """The usual loss of a tank, which grows with its surface: with the volume to the 2/3."""
    return _REFERENCE_LOSS_W_PER_K * math.pow(volume_l / _REFERENCE_L, 2 / 3)


def tank_height_m(volume_l: float) -> float:
    """The height h of a cylinder of the usual shape, from V = π d² h / 4."""
    return math.pow(4.0 * _HEIGHT_OVER_DIAMETER**2 * volume_l / 1000.0 / math.pi, 1 / 3)


class TankParameters(Settings):
    """The keys of both tanks. Each adds its own size and first temperature.

    The defaults are our assumptions.
    """

    volume_l: float
    initial_temperature_c: float | None
    layers: int = setting(
        6, "Number of layers of equal volume; 1 is a fully mixed tank", ge=1, le=50
    )
    loss_w_per_k: float | None = setting(
        None,
        "Standing loss per kelvin of water over the room; by default 1.5 at 200 l, growing with "
        "the tank's surface",
        ge=0,
    )
    room_c: float = setting(15.0, "Temperature of the air around the tank", ge=-50, le=60)
    max_c: float = setting(75.0, "Water temperature at which charging stops", gt=0, le=100)
    exchanger_height_share: float = setting(
        0.0,
        "Foot of the coil of the heat pump or boiler, as a share of the tank's height",
        ge=0,
        le=1,
    )
    tap_c: float = setting(40.0, "Temperature of the hot water wanted at the tap", gt=0, le=100)
    cold_c: float = setting(10.0, "Temperature of the mains water", ge=0)

    @model_validator(mode="after")
    def _check_tap(self) -> Self:
        if self.tap_c < self.cold_c + 1.0:
            raise ValueError(
                f"tap_c ({self.tap_c:g}) must be at least 1 K over cold_c ({self.cold_c:g}): "
                "raise tap_c or lower cold_c"
            )
        return self


class Tank(Model):
    """Layers of water with a solar coil in the lowest third and a heat pump's in the lower half.

    Those heights are our assumptions. A coil's heat goes to the coldest water that it touches, at
    its foot, and rises from there. A tank accepts all the heat that it is given: the sources limit
    themselves.
    """

    loss_kw: float = Output("Standing loss to the room")
    temperature_c: float = State("Mean temperature of the tank's water")
    top_temperature_c: float = State("Temperature of the top layer, at the outlet")
    exchanger_temperature_c: float = State("Temperature of the water around the heat pump's coil")
    solar_temperature_c: float = State("Temperature of the water around the solar coil")
    energy_kwh: float = State("Heat in the tank's water, counted from 0 °C")
    headroom_kwh: float = State("Heat that would bring all the water to max_c")
    heat_capacity_kwh_per_k: float = State("Heat capacity of all the tank's water")
    layers_c: list[float] = State("Temperature of each layer, from the bottom up", hidden=True)

    def fill(self, parameters: TankParameters, usual_c: float, exchanger_kw_per_k: float) -> None:
        """Set the tank up, and fill in its datasheet.

        Args:
            parameters: The tank's keys.
            usual_c: Its first temperature, unless the keys give one.
            exchanger_kw_per_k: The conductance of its exchanger, for the datasheet.
        """
        count = parameters.layers
        volume_l = parameters.volume_l
        start_c = parameters.initial_temperature_c
        if start_c is None:
            start_c = min(usual_c, parameters.max_c)
        loss_w_per_k = parameters.loss_w_per_k
        if loss_w_per_k is None:
            loss_w_per_k = standing_loss_w_per_k(volume_l)
        height_m = tank_height_m(volume_l)
        section_m2 = volume_l / 1000.0 / height_m
        tank_kj_per_k = WATER_KJ_PER_L_K * volume_l

        self.layers_c = [start_c] * count
        self.top = count - 1
        self.layer_kj_per_k = tank_kj_per_k / count
        self.heat_capacity_kwh_per_k = tank_kj_per_k / SECONDS_PER_HOUR
        self.cooling_per_s = loss_w_per_k / 1000.0 / tank_kj_per_k
        between_kw_per_k = _CONDUCTIVITY_KW_M_K * section_m2 * count / height_m
        self.conduction_per_s = between_kw_per_k / self.layer_kj_per_k
        self.solar_end = math.ceil(count / 3)
        self.coil_start = self.layer_at(parameters.exchanger_height_share)
        self.coil_end = max(math.ceil(count / 2), self.coil_start + 1)
        self.room_c = parameters.room_c
        self.max_c = parameters.max_c
        self.tap_c = parameters.tap_c
        self.cold_c = parameters.cold_c
        self.datasheet = TankSheet(
            heat_capacity_kwh_per_k=self.heat_capacity_kwh_per_k,
            loss_kw_per_k=loss_w_per_k / 1000.0,
            room_c=self.room_c,
            max_c=self.max_c,
            exchanger_kw_per_k=exchanger_kw_per_k,
            exchanger_height_share=self.coil_start / count,
            is_layered=count >= _LEAST_LAYERS,
            tap_c=self.tap_c,
            cold_c=self.cold_c,
        )
        self.read_sensors()

    def layer_at(self, height: float) -> int:
        """The index of the layer at a share of the tank's height."""
        return min(int(height * len(self.layers_c)), self.top)

    def substep_s(self, left_s: float, flow_kw_per_k: float) -> float:
        """How much of the time left may pass at once, with this flow through the tank."""
        span_s = min(left_s, _LONGEST_SUBSTEP_S)
        if flow_kw_per_k * span_s > _LARGEST_SHARE * self.layer_kj_per_k:
            return _LARGEST_SHARE * self.layer_kj_per_k / flow_kw_per_k
        return span_s

    def settle(self, span_s: float, coil_kw: float, bottom_kw: float) -> float:
        """Take in the coils' heat for one substep, then mix and cool.

        Args:
            span_s: The length of the substep.
            coil_kw: The heat from the heat pump's coil.
            bottom_kw: The heat that enters the lowest layer.

        Returns:
            The standing loss in kJ.
        """
        layers_c = self.layers_c
        layers_c[0] += bottom_kw * span_s / self.layer_kj_per_k
        if coil_kw != 0.0:
            add_heat(layers_c, self.coil_start, coil_kw * span_s / self.layer_kj_per_k, self.max_c)
        mix_inversions(layers_c)
        cooling = 1.0 - math.exp(-self.cooling_per_s * span_s)
        conduction = min(self.conduction_per_s * span_s, _LARGEST_SHARE)
        return cool_and_conduct(layers_c, self.room_c, cooling, conduction) * self.layer_kj_per_k

    def on_fork(self, before: object) -> None:
        """The layers were carried over from a tank that may have had another size."""
        self.read_sensors()

    def read_sensors(self) -> None:
        """Set the states that are signals from the layers' temperatures."""
        layers_c = self.layers_c
        self.temperature_c = mean_c(layers_c, 0, self.top + 1)
        self.top_temperature_c = layers_c[self.top]
        self.exchanger_temperature_c = mean_c(layers_c, self.coil_start, self.coil_end)
        self.solar_temperature_c = mean_c(layers_c, 0, self.solar_end)
        self.energy_kwh = self.heat_capacity_kwh_per_k * self.temperature_c
        self.headroom_kwh = self.heat_capacity_kwh_per_k * max(self.max_c - self.temperature_c, 0.0)


class BufferTank(Tank):
    """A stratified store for space heating, which can also preheat the hot water.

    The heating circuit draws from the top and returns to the bottom. Mains water on its way to
    the hot-water tank climbs a coil through all the layers.
    """

    role = "buffer"
    balances = (
        Balance("energy_kwh", ("charge_kw", "solar_kw"), ("supply_kw", "preheat_kw", "loss_kw")),
    )

    class Parameters(TankParameters):
        """The defaults are our assumptions, for a detached house."""

        volume_l: float = setting(500.0, "Volume of water in the buffer tank", ge=1)
        initial_temperature_c: float | None = setting(
            None, "Temperature of all the water at the start; by default 30 °C", ge=0, le=100
        )
        exchanger_kw_per_k: float | None = setting(
            None,
            "Most heat for the building per kelvin of the top layer over the emitter's water; by "
            "default 4 per m³, and at least 1",
            gt=0,
        )
        preheat_effectiveness: float = setting(
            0.0,
            "Effectiveness of the coil that preheats hot water; 0 for none, typically 0.7",
            ge=0,
            le=1,
        )

    charge_kw: float = Input("Heat from the heat pump", source="heat_pump.buffer_kw")
    solar_kw: float = Input("Heat from the collector", source="collector.buffer_kw")
    demand_kw: float = Input("Heat wanted for the building")
    water_temperature_c: float = Input(
        "Temperature of the water that returns from the emitter",
        source=("building.water_temperature_c", "heat_demand.water_temperature_c"),
        delayed=True,
        default=30.0,
    )
    hot_water_kw: float = Input("Heat wanted at the tap", source="occupants.hot_water_kw")
    hot_water_top_c: float = Input(
        "Temperature at the top of the hot-water tank; without that tank, nothing is preheated",
        source="hot_water.top_temperature_c",
        delayed=True,
        default=_NO_TANK_C,
    )
    supply_kw: float = Output("Heat given to the building")
    preheat_kw: float = Output("Heat given to the water that enters the hot-water tank")

    def setup(self, parameters: Parameters, site: Site) -> None:
        self.most_kw_per_k = parameters.exchanger_kw_per_k or max(
            parameters.volume_l / _EXCHANGER_L_PER_KW_K, _LEAST_BUFFER_EXCHANGER_KW_PER_K
        )
        # The preheating coil is a row of equal exchangers, one in each layer.
        bypass = 1.0 - parameters.preheat_effectiveness
        self.layer_effectiveness: float = 1.0 - bypass ** (1.0 / parameters.layers)
        self.fill(parameters, _BUFFER_START_C, self.most_kw_per_k)

    def step(self, dt: float) -> None:
        mains_kw_per_k = 0.0
        if self.layer_effectiveness > 0.0 and self.hot_water_top_c > self.cold_c:
            rise_k = max(self.hot_water_top_c, self.tap_c) - self.cold_c
            mains_kw_per_k = max(self.hot_water_kw, 0.0) / rise_k
        supplied_kj = 0.0
        preheated_kj = 0.0
        lost_kj = 0.0
        left_s = dt
        while left_s > 0.0:
            drop_k = self.layers_c[self.top] - self.water_temperature_c
            flow_kw_per_k = 0.0
            if self.demand_kw > 0.0 and drop_k > 0.0:
                flow_kw_per_k = min(self.demand_kw / drop_k, self.most_kw_per_k)
            span_s = self.substep_s(left_s, max(flow_kw_per_k, mains_kw_per_k))
            if flow_kw_per_k > 0.0:
                share = flow_kw_per_k * span_s / self.layer_kj_per_k
                displace(self.layers_c, share, self.water_temperature_c)
                supplied_kj += flow_kw_per_k * drop_k * span_s
            if mains_kw_per_k > 0.0:
                preheated_kj += self.preheat(mains_kw_per_k * span_s)
            lost_kj += self.settle(span_s, self.charge_kw, self.solar_kw)
            left_s -= span_s
        self.supply_kw = min(supplied_kj / dt, max(self.demand_kw, 0.0))
        self.preheat_kw = preheated_kj / dt
        self.loss_kw = lost_kj / dt
        self.read_sensors()

    def preheat(self, mains_kj_per_k: float) -> float:
        """Warm mains water on its way up the coil, to no more than the hot-water tank's top.

        Args:
            mains_kj_per_k: The heat capacity of the water that passes.

        Returns:
            The heat that it takes, in kJ.
        """
        layers_c = self.layers_c
        water_c = self.cold_c
        for i in range(len(layers_c)):
            rise_k = self.layer_effectiveness * (layers_c[i] - water_c)
            rise_k = max(min(rise_k, self.hot_water_top_c - water_c), 0.0)
            layers_c[i] -= rise_k * mains_kj_per_k / self.layer_kj_per_k
            water_c += rise_k
        return (water_c - self.cold_c) * mains_kj_per_k


class HotWaterTank(Tank):
    """A stratified hot-water tank with a mixing valve and an immersion heater.

    The valve blends water from the top with mains water down to the tap temperature. When the top
    is colder than that, the same volume is drawn and the missing heat is reported as unmet.
    """

    role = "hot_water"
    balances = (
        Balance(
            "energy_kwh",
            ("charge_kw", "heater_kw", "solar_kw", "preheat_kw"),
            ("supply_kw", "loss_kw"),
        ),
    )

    class Parameters(TankParameters):
        """The defaults are our assumptions, for a detached house."""

        volume_l: float = setting(250.0, "Volume of water in the hot-water tank", ge=1)
        initial_temperature_c: float | None = setting(
            None,
            "Temperature of all the water at the start; by default 10 K over tap_c",
            ge=0,
            le=100,
        )
        heater_height_share: float | None = setting(
            None,
            "Height of the immersion heater or boiler coil, as a share of the tank's height; by "
            "default exchanger_height_share for the tank's main source, and 0.5 for a backup",
            ge=0,
            le=1,
        )
        shunt_c: float = setting(
            60.0,
            "Temperature of the water over the heater at which a shunt pump starts to carry its "
            "heat further down",
            gt=0,
            le=100,
        )

        @model_validator(mode="after")
        def _check_ceiling(self) -> Self:
            if self.max_c < self.tap_c:
                raise ValueError(
                    f"max_c ({self.max_c:g}) is under tap_c ({self.tap_c:g}), so the water could "
                    "never be hot enough: raise max_c or lower tap_c"
                )
            return self

    charge_kw: float = Input("Heat from the heat pump", source="heat_pump.hot_water_kw")
    heater_kw: float = Input("Heat from the heater or boiler", source="heater.hot_water_kw")
    main_heater_kw: float = Input(
        "Part of heater_kw from the boiler or heater that takes a heat pump's place, which a "
        "scenario wires by itself"
    )
    solar_kw: float = Input("Heat from the collector", source="collector.hot_water_kw")
    preheat_kw: float = Input(
        "Heat that the incoming mains water got in the buffer tank", source="buffer.preheat_kw"
    )
    demand_kw: float = Input(
        "Heat wanted at the tap, over mains temperature", source="occupants.hot_water_kw"
    )
    supply_kw: float = Output("Heat given to the tap, over mains temperature")
    unmet_kw: float = Output("Heat missing at the tap because the tank is too cold")

    def setup(self, parameters: Parameters, site: Site) -> None:
        exchanger_kw_per_k = max(
            parameters.volume_l / _EXCHANGER_L_PER_KW_K, _LEAST_HOT_WATER_EXCHANGER_KW_PER_K
        )
        self.fill(parameters, parameters.tap_c + _HOT_WATER_START_OVER_TAP_K, exchanger_kw_per_k)
        stated = parameters.heater_height_share
        self.heater_layer = self.layer_at(_BACKUP_HEIGHT_SHARE if stated is None else stated)
        self.main_layer = self.coil_start if stated is None else self.heater_layer
        self.shunt_c = min(parameters.shunt_c, parameters.max_c)

    def step(self, dt: float) -> None:
        demand_kw = max(self.demand_kw, 0.0)
        unmet_kj = 0.0
        lost_kj = 0.0
        left_s = dt
        while left_s > 0.0:
            outlet_c = max(self.layers_c[self.top], self.cold_c)
            flow_kw_per_k = demand_kw / (max(outlet_c, self.tap_c) - self.cold_c)
            span_s = self.substep_s(left_s, flow_kw_per_k)
            unmet_kj += flow_kw_per_k * max(self.tap_c - outlet_c, 0.0) * span_s
            if flow_kw_per_k > 0.0 and outlet_c > self.cold_c:
                displace(self.layers_c, flow_kw_per_k * span_s / self.layer_kj_per_k, self.cold_c)
            if self.heater_kw != 0.0:
                self.take_heaters(span_s)
            lost_kj += self.settle(span_s, self.charge_kw, self.solar_kw + self.preheat_kw)
            left_s -= span_s
        self.unmet_kw = min(unmet_kj / dt, demand_kw)
        self.supply_kw = demand_kw - self.unmet_kw
        self.loss_kw = lost_kj / dt
        self.read_sensors()

    def take_heaters(self, span_s: float) -> None:
        """Take in the heat of the main heater and of the backup, each at its height."""
        k_per_kw = span_s / self.layer_kj_per_k
        main_kw = min(self.main_heater_kw, self.heater_kw)
        # Each is mixed in, or else the next source would count on headroom that it has taken.
        if main_kw != 0.0:
            add_heat(self.layers_c, self.main_layer, main_kw * k_per_kw, self.shunt_c)
            mix_inversions(self.layers_c)
        backup_kw = self.heater_kw - main_kw
        add_heat(self.layers_c, self.heater_layer, backup_kw * k_per_kw, self.shunt_c)
        if self.charge_kw != 0.0 and self.coil_start > 0:
            mix_inversions(self.layers_c)
