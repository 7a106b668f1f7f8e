"""What the home battery and the car's share: ratings, and a store between two bounds."""

from typing import Self

from pydantic import model_validator

from cosim import Model, Settings, State, setting
from cosim.house.datasheets import StorageSheet

_INITIAL_SHARE = 0.5  # of the capacity; our assumption
# A controller that asks for exactly what is left gets it, however its arithmetic rounded.
_ROUNDING = 1e-13


class CellParameters(Settings):
    """The keys that the battery and the car share. The price of cells is our assumption."""

    capacity_kwh: float
    min_kwh: float | None
    initial_kwh: float | None = setting(
        None, "Content of the battery at the start; by default half the capacity", ge=0
    )
    max_kwh: float | None = setting(
        None, "Ceiling: the content at which charging stops; by default the capacity", ge=0
    )
    charge_efficiency: float
    discharge_efficiency: float
    cell_price_per_kwh: float = setting(150.0, "Price of new cells, per kWh of capacity", ge=0)
    cycle_life: float
    wear_per_kwh: float | None = setting(
        None,
        "Cost of ageing per kWh discharged; by default the cells' price spread over their life",
        ge=0,
    )

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        for key in ("initial_kwh", "min_kwh", "max_kwh"):
            if (value := getattr(self, key) or 0.0) > self.capacity_kwh:
                raise ValueError(
                    f"{key} ({value:g}) is more than capacity_kwh ({self.capacity_kwh:g}): "
                    "lower it, or remove it so that it follows the capacity"
                )
        if self.min_kwh is not None and self.max_kwh is not None and self.min_kwh > self.max_kwh:
            raise ValueError(
                f"min_kwh ({self.min_kwh:g}) is more than max_kwh ({self.max_kwh:g}): "
                "lower min_kwh or raise max_kwh"
            )
        return self


class Cells(Model):
    """A store of electricity. Outside its bounds it keeps its content, and goes no further out."""

    energy_kwh: float = State("Energy stored in the battery")

    def rate(
        self, parameters: CellParameters, reserve: float, charge_kw: float, discharge_kw: float
    ) -> StorageSheet:
        """Set the store's ratings and its first content.

        Args:
            parameters: The model's keys.
            reserve: The share of the capacity that `min_kwh` defaults to.
            charge_kw: The most AC power in charging.
            discharge_kw: The most AC power in discharging.

        Returns:
            The store's datasheet.
        """
        capacity_kwh = parameters.capacity_kwh
        self.max_kwh = given_or(parameters.max_kwh, capacity_kwh)
        self.min_kwh = given_or(parameters.min_kwh, min(reserve * capacity_kwh, self.max_kwh))
        usual_kwh = min(max(_INITIAL_SHARE * capacity_kwh, self.min_kwh), self.max_kwh)
        self.energy_kwh = given_or(parameters.initial_kwh, usual_kwh)
        self.charge_kw = charge_kw
        self.discharge_kw = discharge_kw
        self.charge_efficiency = parameters.charge_efficiency
        self.discharge_efficiency = parameters.discharge_efficiency
        self.rated_kwh = capacity_kwh
        self.rounding_kwh = _ROUNDING * capacity_kwh
        lifetime_kwh_per_kwh = parameters.cycle_life * self.discharge_efficiency
        usual_wear_per_kwh = parameters.cell_price_per_kwh / lifetime_kwh_per_kwh
        return StorageSheet(
            capacity_kwh=max(capacity_kwh, 1e-9),  # agents may divide by it
            min_kwh=self.min_kwh,
            max_kwh=self.max_kwh,
            charge_kw=charge_kw,
            discharge_kw=discharge_kw,
            charge_efficiency=self.charge_efficiency,
            discharge_efficiency=self.discharge_efficiency,
            wear_per_kwh=given_or(parameters.wear_per_kwh, usual_wear_per_kwh),
        )

    def on_fork(self, before: object) -> None:
        """The content was carried over from a store that may have been larger."""
        self.energy_kwh = min(self.energy_kwh, self.rated_kwh)

    def charge(self, wanted_kw: float, hours: float, ceiling_kwh: float) -> float:
        """Take AC power for some hours, up to a ceiling. Returns the mean AC power taken."""
        room_kwh = max(ceiling_kwh - self.energy_kwh, 0.0)
        stored_kwh = wanted_kw * hours * self.charge_efficiency
        self.energy_kwh = max(min(self.energy_kwh + stored_kwh, ceiling_kwh), self.energy_kwh)
        if stored_kwh <= room_kwh + self.rounding_kwh:
            return wanted_kw
        return room_kwh / (hours * self.charge_efficiency)

    def discharge(self, wanted_kw: float, hours: float) -> float:
        """Give AC power for some hours, down to the reserve. Returns the mean AC power given."""
        spare_kwh = max(self.energy_kwh - self.min_kwh, 0.0)
        drawn_kwh = wanted_kw * hours / self.discharge_efficiency
        self.energy_kwh = min(max(self.energy_kwh - drawn_kwh, self.min_kwh), self.energy_kwh)
        if drawn_kwh <= spare_kwh + self.rounding_kwh:
            return wanted_kw
        return spare_kwh * self.discharge_efficiency / hours

    def conversion_loss_kw(self, power_kw: float) -> float:
        """The loss between AC and the store at an AC power, which is positive in charging."""
        if power_kw >= 0.0:
            return power_kw * (1.0 - self.charge_efficiency)
        return power_kw - power_kw / self.discharge_efficiency


def given_or(value: float | None, default: float) -> float:
    """A setting's value, or `default` where it is not set."""
    return default if value is None else value
