"""The grid connection."""

from cosim import BUS, Input, Model, Output, Settings, Site, setting
from cosim.house.datasheets import GridSheet

from .constants import NO_LIMIT_KW


class Grid(Model):
    """The slack of the electric bus: it supplies or takes whatever is left.

    The electric manager keeps within the limits. What it cannot avoid still flows, so that
    energy is conserved, and shows as `over_limit_kw`.
    """

    role = "grid"
    bus_order = 100

    class Parameters(Settings):
        import_limit_kw: float | None = setting(
            None, "Most power that may be drawn from the grid; by default there is no limit", gt=0
        )
        export_limit_kw: float | None = setting(
            None, "Most power that may be fed into the grid; by default there is no limit", ge=0
        )

    bus_kw: float = Input("Net demand of everything else on the electric bus", source=BUS)
    power_kw: float = Output("Power at the meter, import positive", bus="grid")
    over_limit_kw: float = Output("Power imported or exported beyond the connection's limits")

    def setup(self, parameters: Parameters, site: Site) -> None:
        import_kw = parameters.import_limit_kw
        export_kw = parameters.export_limit_kw
        self.highest_kw = NO_LIMIT_KW if import_kw is None else import_kw
        self.lowest_kw = -NO_LIMIT_KW if export_kw is None else -export_kw
        self.datasheet = GridSheet(import_limit_kw=import_kw, export_limit_kw=export_kw)

    def step(self, dt: float) -> None:
        self.power_kw = self.bus_kw
        self.over_limit_kw = max(self.bus_kw - self.highest_kw, self.lowest_kw - self.bus_kw, 0.0)
