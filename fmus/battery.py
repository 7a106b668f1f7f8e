"""A home battery with its inverter."""

from cosim import Balance, Input, Output, Site, State, setting

from .cells import CellParameters, Cells, given_or
from .constants import DAYS_PER_YEAR, SECONDS_PER_HOUR

# Our assumptions, for a lithium-ion home battery.
_C_RATE_PER_H = 0.5  # power over capacity
_RESERVE_SHARE = 0.1  # of the capacity
_STANDBY_KW_PER_KWH = 0.0005
_FADE_AT_END_OF_LIFE = 0.2  # share of the capacity; time and cycles each take it linearly


class Battery(Cells):
    """An AC-coupled battery with conversion and standby losses, which ages by time and by use.

    It delivers exactly its set point wherever its power limits, reserve and ceiling allow.
    """

    role = "battery"
    balances = (Balance("energy_kwh", ("power_kw",), ("loss_kw",)),)

    class Parameters(CellParameters):
        """The defaults are our assumptions, for a lithium-ion home battery."""

        capacity_kwh: float = setting(10.0, "Capacity of the battery when new", ge=0)
        min_kwh: float | None = setting(
            None,
            "Reserve: the content at which discharging stops; by default a tenth of the capacity",
            ge=0,
        )
        charge_kw: float | None = setting(
            None, "Most AC power in charging; by default half the capacity an hour", ge=0
        )
        discharge_kw: float | None = setting(
            None, "Most AC power in discharging; by default half the capacity an hour", ge=0
        )
        charge_efficiency: float = setting(0.95, "Energy stored per unit of AC taken", gt=0, le=1)
        discharge_efficiency: float = setting(
            0.95, "AC given per unit of energy drawn from the battery", gt=0, le=1
        )
        standby_kw: float | None = setting(
            None,
            "Standby drain on the battery, down to its reserve; by default 0.5 W per kWh",
            ge=0,
        )
        ageing: bool = setting(True, "Whether the capacity fades with time and use")
        cycle_life: float = setting(
            6000.0, "Number of full cycles after which a fifth of the capacity is lost", ge=1
        )
        calendar_life_years: float = setting(
            20.0, "Time after which an unused battery has lost a fifth of its capacity", gt=0
        )

    setpoint_kw: float = Input("AC power wanted of the battery, charging positive")
    power_kw: float = Output("AC power of the battery, charging positive", bus="storage")
    loss_kw: float = Output("Conversion and standby losses, and charge lost as the capacity fades")
    capacity_kwh: float = State("Capacity that ageing has left")

    def setup(self, parameters: Parameters, site: Site) -> None:
        self.capacity_kwh = parameters.capacity_kwh
        charge_kw = given_or(parameters.charge_kw, _C_RATE_PER_H * self.capacity_kwh)
        discharge_kw = given_or(parameters.discharge_kw, _C_RATE_PER_H * self.capacity_kwh)
        self.datasheet = self.rate(parameters, _RESERVE_SHARE, charge_kw, discharge_kw)
        self.standby_kw = given_or(parameters.standby_kw, _STANDBY_KW_PER_KWH * self.capacity_kwh)
        fade = _FADE_AT_END_OF_LIFE if parameters.ageing else 0.0
        life_h = parameters.calendar_life_years * (DAYS_PER_YEAR * 24)
        self.fade_kwh_per_h = fade * self.capacity_kwh / life_h
        self.fade_per_kwh_moved = fade / (2.0 * parameters.cycle_life)  # a cycle is in and out

    def step(self, dt: float) -> None:
        hours = dt / SECONDS_PER_HOUR
        before_kwh = self.energy_kwh
        if self.setpoint_kw >= 0.0:
            ceiling_kwh = min(self.max_kwh, self.capacity_kwh)
            self.power_kw = self.charge(min(self.setpoint_kw, self.charge_kw), hours, ceiling_kwh)
        else:
            given_kw = self.discharge(min(-self.setpoint_kw, self.discharge_kw), hours)
            self.power_kw = 0.0 - given_kw  # a bare minus would log -0.0 for an empty battery

        # Standby and ageing come second, so that they never take from what a controller counted on.
        moved_kwh = abs(self.energy_kwh - before_kwh)
        fade_kwh = self.fade_kwh_per_h * hours + self.fade_per_kwh_moved * moved_kwh
        self.capacity_kwh = max(self.capacity_kwh - fade_kwh, 0.0)
        kept_kwh = max(self.energy_kwh - self.standby_kw * hours, self.min_kwh)
        kept_kwh = min(kept_kwh, self.energy_kwh, self.capacity_kwh)
        self.loss_kw = self.conversion_loss_kw(self.power_kw) + (self.energy_kwh - kept_kwh) / hours
        self.energy_kwh = kept_kwh
