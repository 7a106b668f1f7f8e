"""The datasheets of stores of electricity, cars and the grid connection."""

from cosim.settings import Settings, setting


class StorageSheet(Settings):
    """The ratings of a battery, or of any other store that takes and gives electricity."""

    capacity_kwh: float = setting(..., "Capacity of the store when new", gt=0)
    min_kwh: float = setting(0.0, "Reserve: the content at which discharging stops", ge=0)
    max_kwh: float = setting(..., "Ceiling: the content at which charging stops", ge=0)
    charge_kw: float = setting(..., "Most AC power in charging", ge=0)
    discharge_kw: float = setting(..., "Most AC power in discharging", ge=0)
    charge_efficiency: float = setting(0.95, "Energy stored per unit of AC taken", gt=0, le=1)
    discharge_efficiency: float = setting(
        0.95, "AC given per unit of energy drawn from the store", gt=0, le=1
    )
    wear_per_kwh: float = setting(0.0, "Cost of ageing per kWh discharged", ge=0)


class EvSheet(StorageSheet):
    """The ratings of an electric car and its charger.

    `discharge_kw` is 0 without vehicle-to-home, which never goes below `min_kwh`.
    """

    min_charge_kw: float = setting(0.0, "Least power at which the charger runs", ge=0)
    taper_kwh: float | None = setting(None, "Content above which charging slows, if it does")
    power_when_full: float = setting(
        0.2, "Share of charge_kw to which the taper falls, in line with the content", gt=0, lt=1
    )


class GridSheet(Settings):
    """The limits of the grid connection."""

    import_limit_kw: float | None = setting(None, "Most power that may be drawn, if limited", ge=0)
    export_limit_kw: float | None = setting(None, "Most power that may be fed in, if limited", ge=0)
