"""The datasheets of solar collectors, PV and wind turbines."""

from cosim.settings import Settings, setting


class Plane(Settings):
    """The size and orientation of a PV array or a solar collector."""

    size: float = setting(..., "Peak kW of a PV array, or m² of a collector", ge=0)
    tilt_deg: float = setting(30.0, "Tilt of the plane from the horizontal")
    azimuth_deg: float = setting(180.0, "Direction that the plane faces, clockwise from north")


class CollectorSheet(Settings):
    """The ratings of a solar thermal collector."""

    plane: Plane = setting(..., "Area and orientation of the collector")
    optical_efficiency: float = setting(0.78, "Efficiency with no heat loss, η0", ge=0, le=1)
    loss_w_m2k: float = setting(
        4.0, "Heat loss per m² and kelvin of fluid over the air, linearised", ge=0
    )

    @property
    def area_m2(self) -> float:
        """The area to which the efficiency refers."""
        return self.plane.size


class PvSheet(Settings):
    """The ratings of PV arrays behind one inverter."""

    arrays: list[Plane] = setting(
        [], "Size and orientation of each array; empty if the output is a measured series"
    )
    performance_ratio: float = setting(
        0.85, "AC power over rated DC power, at 1000 W/m² and with cells at 25 °C", gt=0
    )
    temperature_coefficient_per_k: float = setting(
        -0.004, "Relative change of power per kelvin of cell temperature"
    )
    noct_c: float = setting(45.0, "Cell temperature at 800 W/m² and in air of 20 °C")
    inverter_kw: float | None = setting(None, "Inverter's limit on AC power, if any")
    low_light_loss: float = setting(
        0.0, "Share of its efficiency that a module loses at 200 W/m²", ge=0, lt=1
    )

    @property
    def peak_kw(self) -> float | None:
        """The DC rating of all the arrays, or None if the output is a measured series."""
        return sum(array.size for array in self.arrays) if self.arrays else None


class WindSheet(Settings):
    """The power curve of a wind turbine on its mast."""

    speed_m_s: list[float] = setting(..., "Wind speeds as the weather gives them, at 10 m, rising")
    power_kw: list[float] = setting(..., "Turbine's output at each of speed_m_s")

    @property
    def rated_kw(self) -> float | None:
        """The highest output on the curve, or None if the curve is empty."""
        return max(self.power_kw, default=None)
