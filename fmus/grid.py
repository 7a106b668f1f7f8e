"""The grid connection."""

from cosim import BUS, Input, Model, Output, Settings, Site, setting
from cosim.house.datasheets import GridSheet

_NO_LIMIT_KW = 1e12


class Grid(Model):
    """The slack of the electric bus: it supplies or takes whatever is left.

    The electric manager keeps within the limits. What it cannot avoid still flows, so that
    energy is conserved, and shows as `over_limit_kw`.
    """

    role = "grid"
    bus_order = 100

    class Parameters(Settings):
        import_limit_kw: float | None = setting(None, "Most that may be drawn", gt=0)
        export_limit_kw: float | None = setting(None, "Most that may be fed in", ge=0)

    bus_kw: float = Input("Net demand of everything else", source=BUS)
    power_kw: float = Output("Power at the meter, import positive", bus="grid")
    over_limit_kw: float = Output("Import or export beyond its limit")

    def setup(self, parameters: Parameters, site: Site) -> None:
        drawn, fed = parameters.import_limit_kw, parameters.export_limit_kw
        self.highest_kw = _NO_LIMIT_KW if drawn is None else drawn
        self.lowest_kw = -_NO_LIMIT_KW if fed is None else -fed
        self.datasheet = GridSheet(import_limit_kw=drawn, export_limit_kw=fed)

    def step(self, dt: float) -> None:
        self.power_kw = self.bus_kw
        self.over_limit_kw = max(self.bus_kw - self.highest_kw, self.lowest_kw - self.bus_kw, 0.0)
