"""The heat pump's inputs and its main outputs."""

from cosim import Input, Model, Output

from ..constants import UNSET_LIMIT_KW
from .frost import TEST_HUMIDITY_PCT


class HeatPumpPorts(Model):
    """What a heat pump is told, and what it gives."""

    mode: float = Input(
        "What the compressor serves: -1 cooling, 0 off, 1 the building, 2 the buffer tank, 3 the "
        "hot-water tank"
    )
    demand_kw: float = Input("Heat or cooling wanted in the present mode")
    space_demand_kw: float = Input(
        "Heat wanted for the building while a tank is charged; used only with split_output"
    )
    power_limit_kw: float = Input(
        "Most electricity that the heat pump may draw; its standby goes on", default=UNSET_LIMIT_KW
    )
    flow_setpoint_c: float = Input(
        "Flow temperature to hold while it heats the building, in place of space_supply_c; 0 for "
        "none"
    )
    cooling_supply_c: float = Input(
        "Supply temperature to hold while it cools; 0 to follow the emitter's water",
        source="building.cooling_supply_c",
        delayed=True,
    )
    air_temperature_c: float = Input(
        "Temperature of the outdoor air", source="weather.air_temperature_c", default=7.0
    )
    humidity_pct: float = Input(
        "Relative humidity of the outdoor air",
        source="weather.relative_humidity_pct",
        default=TEST_HUMIDITY_PCT,
    )
    ground_temperature_c: float = Input(
        "Temperature of the undisturbed ground", source="weather.ground_temperature_c", default=10.0
    )
    room_temperature_c: float = Input(
        "Temperature of the room air, which an air-to-air unit works against",
        source="building.air_temperature_c",
        delayed=True,
        default=20.0,
    )
    emitter_temperature_c: float = Input(
        "Temperature of the water in the building's emitter",
        source=("building.water_temperature_c", "heat_demand.water_temperature_c"),
        delayed=True,
        default=30.0,
    )
    buffer_temperature_c: float = Input(
        "Temperature of the water at the buffer tank's exchanger",
        source="buffer.exchanger_temperature_c",
        delayed=True,
        default=35.0,
    )
    hot_water_temperature_c: float = Input(
        "Temperature of the water at the hot-water tank's exchanger",
        source="hot_water.exchanger_temperature_c",
        delayed=True,
        default=45.0,
    )
    buffer_kwh_per_k: float = Input(
        "Heat capacity of the buffer tank; 0 if unknown",
        source="buffer.heat_capacity_kwh_per_k",
        delayed=True,
    )
    hot_water_kwh_per_k: float = Input(
        "Heat capacity of the hot-water tank; 0 if unknown",
        source="hot_water.heat_capacity_kwh_per_k",
        delayed=True,
    )
    space_kw: float = Output("Heat to the building")
    buffer_kw: float = Output("Heat to the buffer tank")
    hot_water_kw: float = Output("Heat to the hot-water tank")
    cooling_kw: float = Output("Heat taken from the building")
    heat_kw: float = Output("Heat to the building and the tanks together")
    electric_kw: float = Output(
        "Electricity used by the compressor, fans, pumps and standby", bus="load"
    )
    limit_used_kw: float = Output(
        "The heat pump's electricity, or all of power_limit_kw while that turns it down"
    )
    source_kw: float = Output(
        "Net heat taken from the air or ground, less the installation's losses; negative when "
        "given to it"
    )
    supply_temperature_c: float = Output(
        "Flow temperature of the water, or that of the room air for air-to-air; 0 while off"
    )
    modulation: float = Output(
        "Output of the compressor as a share of its capacity at the present temperatures"
    )
