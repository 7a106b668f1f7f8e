"""What all generators share: their place on the electric bus, and curtailment."""

from cosim import BUS, Input, Model, Output


class Generator(Model):
    """A model whose step works out the power available, and ends by calling `deliver`."""

    bus_kw: float = Input("Net demand of everything ahead of it on the bus", source=BUS)
    surplus_limit_kw: float = Input("Most by which its power may exceed that demand", default=1e9)
    power_kw: float = Output("AC power, after curtailment", bus="generation")
    curtailed_kw: float = Output("Power that was available and not taken")

    def deliver(self, available_kw: float) -> None:
        """Give what is available, less what would take the surplus past its limit."""
        self.power_kw = min(available_kw, max(self.bus_kw + self.surplus_limit_kw, 0.0))
        self.curtailed_kw = available_kw - self.power_kw
