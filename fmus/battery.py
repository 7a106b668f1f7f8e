"""A home battery with its inverter."""

from cosim import Balance, Input, Output, Site, State, setting

from .cells import CellParameters, Cells, given_or

_FADE_AT_END_OF_LIFE = 0.2


class Battery(Cells):
    """An AC-coupled battery with conversion and standby losses, which ages by time and by use.

    It delivers exactly its set point wherever its power limits, reserve and ceiling allow.
    """

    role = "battery"
    balances = (Balance("energy_kwh", ("power_kw",), ("loss_kw",)),)

    class Parameters(CellParameters):
        capacity_kwh: float = setting(10.0, "When new", ge=0)
        min_kwh: float | None = setting(None, "Reserve; by default a tenth of the capacity", ge=0)
        charge_kw: float | None = setting(None, "AC limit; by default half the capacity", ge=0)
        discharge_kw: float | None = setting(None, "AC limit; by default half the capacity", ge=0)
        charge_efficiency: float = setting(0.95, "From AC to the store", gt=0, le=1)
        discharge_efficiency: float = setting(0.95, "From the store to AC", gt=0, le=1)
        standby_kw: float | None = setting(
            None, "Drain on the store, down to the reserve; by default 0.5 W per kWh", ge=0
        )
        ageing: bool = setting(True, "Whether the capacity fades")
        cycle_life: float = setting(6000.0, "Full cycles that take a fifth of the capacity", ge=1)
        calendar_life_years: float = setting(20.0, "Time that takes a fifth of it, unused", gt=0)

    setpoint_kw: float = Input("AC power wanted, charging positive")
    power_kw: float = Output("AC power, charging positive", bus="storage")
    loss_kw: float = Output("Conversion and standby losses, and charge lost with the capacity")
    capacity_kwh: float = State("Capacity that ageing has left")

    def setup(self, parameters: Parameters, site: Site) -> None:
        self.capacity_kwh = parameters.capacity_kwh
        charge_kw = given_or(parameters.charge_kw, self.capacity_kwh / 2.0)
        discharge_kw = given_or(parameters.discharge_kw, self.capacity_kwh / 2.0)
        self.datasheet = self.rate(parameters, 0.1, charge_kw, discharge_kw)
        self.standby_kw = given_or(parameters.standby_kw, 0.0005 * self.capacity_kwh)
        fade = _FADE_AT_END_OF_LIFE if parameters.ageing else 0.0
        self.fade_kwh_per_h = fade * self.capacity_kwh / (parameters.calendar_life_years * 8760.0)
        self.fade_per_kwh_moved = fade / (2.0 * parameters.cycle_life)  # a cycle is in and out

    def step(self, dt: float) -> None:
        hours = dt / 3600.0
        before_kwh = self.energy_kwh
        if self.setpoint_kw >= 0.0:
            ceiling_kwh = min(self.max_kwh, self.capacity_kwh)
            self.power_kw = self.charge(min(self.setpoint_kw, self.charge_kw), hours, ceiling_kwh)
        else:
            self.power_kw = 0.0 - self.discharge(min(-self.setpoint_kw, self.discharge_kw), hours)

        # Standby and ageing come second, so that they never take from what a controller counted on.
        moved_kwh = abs(self.energy_kwh - before_kwh)
        fade_kwh = self.fade_kwh_per_h * hours + self.fade_per_kwh_moved * moved_kwh
        self.capacity_kwh = max(self.capacity_kwh - fade_kwh, 0.0)
        kept_kwh = max(self.energy_kwh - self.standby_kw * hours, self.min_kwh)
        kept_kwh = min(kept_kwh, self.energy_kwh, self.capacity_kwh)
        self.loss_kw = self.conversion_loss_kw(self.power_kw) + (self.energy_kwh - kept_kwh) / hours
        self.energy_kwh = kept_kwh
