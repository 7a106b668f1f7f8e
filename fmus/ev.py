"""An electric car's battery and its charger."""

import math
from typing import Self

from pydantic import model_validator

from cosim import BUS, Balance, Input, Output, Site, State, setting
from cosim.house.datasheets import EvSheet

from .cells import CellParameters, Cells, given_or
from .constants import SECONDS_PER_HOUR, UNSET_LIMIT_KW

_POWER_WHEN_FULL = 0.2  # share of the charger's power at which the taper ends; our assumption
_RESERVE_SHARE = 0.3  # of the capacity, which vehicle-to-home leaves for driving; our assumption
# The least current that a charger may signal. We assume a single-phase supply of 230 V.
_SIX_AMPERES_KW = 1.38


class Ev(Cells):
    """A car with a charging taper, a minimum current, load management and vehicle-to-home."""

    role = "ev"
    bus_order = 10
    balances = (Balance("energy_kwh", ("power_kw",), ("loss_kw", "driven_kw")),)

    class Parameters(CellParameters):
        """The defaults are our assumptions, for a family car on a wall box of 32 A at 230 V."""

        capacity_kwh: float = setting(60.0, "Usable capacity of the car's battery", gt=0)
        min_kwh: float | None = setting(
            None,
            "Reserve: the content at which vehicle-to-home stops; by default 30 % of the capacity",
            ge=0,
        )
        charge_kw: float = setting(7.4, "Most AC power of the charger", ge=0)
        min_charge_kw: float | None = setting(
            None, "Least power at which the charger runs; by default 1.38 (6 A)", ge=0
        )
        discharge_kw: float = setting(0.0, "Most AC power of vehicle-to-home; 0 for none", ge=0)
        charge_efficiency: float = setting(0.9, "Energy stored per unit of AC taken", gt=0, le=1)
        discharge_efficiency: float = setting(
            0.9, "AC given per unit of energy drawn from the car's battery", gt=0, le=1
        )
        taper_share: float = setting(
            0.9, "Share of the capacity above which charging slows; 1 for no taper", ge=0, le=1
        )
        cycle_life: float = setting(
            3000.0, "Number of full cycles that the cells last, which prices their wear", ge=1
        )

        @model_validator(mode="after")
        def _check_charger(self) -> Self:
            if (least_kw := self.min_charge_kw or 0.0) > self.charge_kw:
                raise ValueError(
                    f"min_charge_kw ({least_kw:g}) is more than charge_kw ({self.charge_kw:g}), "
                    "so the car would never charge: lower it, or remove it"
                )
            return self

    bus_kw: float = Input("Net demand of the other loads on the electric bus", source=BUS)
    setpoint_kw: float = Input(
        "AC power wanted while the car is plugged in; negative feeds the house"
    )
    plugged_share: float = Input("Share of the step for which the car is plugged in", default=1.0)
    driving_kw: float = Input("Drain on the car's battery from driving")
    bus_limit_kw: float = Input(
        "Most that the charger and the other loads may draw together", default=UNSET_LIMIT_KW
    )
    power_kw: float = Output("AC power of the charger, charging positive", bus="load")
    loss_kw: float = Output("Conversion losses between AC and the car's battery")
    driven_kw: float = Output("Part of driving_kw that the car's battery could supply")
    at_home: float = State("1 if the last step ended plugged in", hidden=True)

    def setup(self, parameters: Parameters, site: Site) -> None:
        sheet = self.rate(parameters, _RESERVE_SHARE, parameters.charge_kw, parameters.discharge_kw)
        usual_kw = min(_SIX_AMPERES_KW, self.charge_kw)
        self.min_charge_kw = given_or(parameters.min_charge_kw, usual_kw)
        taper_kwh = parameters.taper_share * parameters.capacity_kwh
        span_kwh = (parameters.capacity_kwh - taper_kwh) / (1.0 - _POWER_WHEN_FULL)
        # In the taper the car accepts taper_per_h × (asymptote_kwh - content).
        self.asymptote_kwh = taper_kwh + span_kwh
        self.taper_per_h = self.charge_kw / span_kwh if span_kwh > 0.0 else 0.0
        self.at_home = 1.0
        self.datasheet = EvSheet(
            **sheet.model_dump(),
            min_charge_kw=self.min_charge_kw,
            taper_kwh=taper_kwh if self.taper_per_h > 0.0 else None,
            power_when_full=_POWER_WHEN_FULL,
        )

    def step(self, dt: float) -> None:
        hours = dt / SECONDS_PER_HOUR
        share = min(max(self.plugged_share, 0.0), 1.0)
        # In a step that has both, a car that was at home charges first and one that was out last.
        if self.at_home > 0.0:
            self.power_kw = share * self.exchange(share * hours)
            self.drive(hours)
            self.at_home = 1.0 if share == 1.0 else 0.0
        else:
            self.drive(hours)
            self.power_kw = share * self.exchange(share * hours)
            self.at_home = 1.0 if share > 0.0 else 0.0
        self.loss_kw = self.conversion_loss_kw(self.power_kw)

    def drive(self, hours: float) -> None:
        """Drain the battery for some hours of `driving_kw`, as far as its content lasts."""
        self.driven_kw = min(max(self.driving_kw, 0.0), self.energy_kwh / hours)
        self.energy_kwh = max(self.energy_kwh - self.driven_kw * hours, 0.0)

    def exchange(self, hours: float) -> float:
        """Follow the set point for the hours plugged in. Returns their mean AC power."""
        if hours <= 0.0:
            return 0.0
        if self.setpoint_kw < 0.0:
            wanted_kw = min(-self.setpoint_kw, self.discharge_kw, max(self.bus_kw, 0.0))
            return 0.0 - self.discharge(wanted_kw, hours)  # a bare minus could give -0.0
        offered_kw = min(self.setpoint_kw, self.charge_kw, self.bus_limit_kw - self.bus_kw)
        if offered_kw <= 0.0 or offered_kw < self.min_charge_kw - 1e-9:
            return 0.0
        return self.charge(self.accepted_kw(offered_kw, hours), hours, self.max_kwh)

    def accepted_kw(self, offered_kw: float, hours: float) -> float:
        """The mean AC power that the car accepts over some hours, under the charging taper.

        It takes all of `offered_kw` up to the content at which the taper falls below that.
        From there the content nears `asymptote_kwh` exponentially.
        """
        if self.taper_per_h == 0.0:
            return offered_kw
        knee_kwh = max(self.asymptote_kwh - offered_kw / self.taper_per_h, self.energy_kwh)
        steady_h = (knee_kwh - self.energy_kwh) / (offered_kw * self.charge_efficiency)
        if steady_h >= hours:
            return offered_kw
        decay = math.exp(-self.taper_per_h * self.charge_efficiency * (hours - steady_h))
        end_kwh = self.asymptote_kwh - (self.asymptote_kwh - knee_kwh) * decay
        mean_kw = (end_kwh - self.energy_kwh) / (hours * self.charge_efficiency)
        return min(max(mean_kw, 0.0), offered_kw)
