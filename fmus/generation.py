"""What PV and wind share: their place on the electric bus, and curtailment."""

from cosim import BUS, Input, Model, Output

from .constants import UNSET_LIMIT_KW


class Generator(Model):
    """A model whose step works out the power available, and ends by calling `deliver`."""

    bus_kw: float = Input(
        "Net demand of everything ahead of this generator on the electric bus", source=BUS
    )
    surplus_limit_kw: float = Input(
        "Most by which the output may exceed the demand ahead of it on the electric bus",
        default=UNSET_LIMIT_KW,
    )
    power_kw: float = Output("AC power generated, after curtailment", bus="generation")
    curtailed_kw: float = Output("Power that was available and was curtailed")

    def deliver(self, available_kw: float) -> None:
        """Give `available_kw`, less what would take the surplus past its limit."""
        self.power_kw = min(available_kw, max(self.bus_kw + self.surplus_limit_kw, 0.0))
        self.curtailed_kw = available_kw - self.power_kw
