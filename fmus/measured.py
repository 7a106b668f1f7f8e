"""Measured series in place of models: the household's load, PV, heat demand, or any signal."""

from cosim import Input, Model, Output, Site, State, setting
from cosim.feeds import LoadFile, MeterFile, TableFile
from cosim.house.datasheets import PvSheet

from .generation import Generator


class MeasuredLoad(Model):
    """A meter's electricity use, in place of the occupants' plug load and appliances."""

    role = "household"
    Parameters = LoadFile

    measured_kw: float = Input("Household's load, as read from the meter's file")
    power_kw: float = Output("Electricity used by the household", bus="load")

    def step(self, dt: float) -> None:
        self.power_kw = self.measured_kw


class MeasuredPv(Generator):
    """A meter's PV output, which can be curtailed like the model's."""

    role = "pv"
    bus_order = 20
    Parameters = MeterFile

    measured_kw: float = Input("PV output, as read from the meter's file")

    def setup(self, parameters: MeterFile, site: Site) -> None:
        self.datasheet = PvSheet()

    def step(self, dt: float) -> None:
        self.deliver(max(self.measured_kw, 0.0))


class MeasuredHeat(Model):
    """A meter's space heating, in place of the building. Heat that is missed is not made up."""

    role = "heat_demand"

    class Parameters(MeterFile):
        """The default water temperature is our assumption, for low-temperature emitters."""

        water_c: float = setting(35.0, "Mean water temperature in the emitters", ge=15, le=90)

    measured_kw: float = Input("Heat demand, as read from the meter's file")
    heating_kw: float = Input(
        "Heat into the emitters",
        source=("heat_pump.space_kw", "buffer.supply_kw", "heater.space_kw"),
    )
    space_heating_kw: float = Output("Space heating received")
    unmet_kw: float = Output("Heat demand that was not met")
    water_temperature_c: float = State("Mean water temperature in the emitters")

    def setup(self, parameters: Parameters, site: Site) -> None:
        self.water_temperature_c = parameters.water_c

    def step(self, dt: float) -> None:
        self.space_heating_kw = self.heating_kw
        self.unmet_kw = max(self.measured_kw - self.heating_kw, 0.0)


class Series(Model):
    """A table whose every column of numbers is a signal, `NAME.HEADING`, for `connections`."""

    Parameters = TableFile

    def step(self, dt: float) -> None:
        """The signals are known before the run, like the weather's."""
