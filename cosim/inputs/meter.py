"""A metered power, which stands in for a model."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.tables.dated import Dated
from cosim.inputs.tables.settings import MeterFile
from cosim.inputs.tables.steps import means
from cosim.kernel.ports import Port
from cosim.plain import Floats, Instants
from cosim.time import Period


@dataclass(frozen=True)
class MeterFeed:
    power_kw: Dated
    warnings: list[str] = field(default_factory=list)

    @property
    def ports(self) -> tuple[Port, ...]:
        return (Port("measured_kw", "flow", "kW", "Power in the meter's file"),)

    def sample(self, edges: Instants) -> Floats:
        return means(self.power_kw, edges)[:, None]

    def is_recorded(self, instants: Instants) -> NDArray[np.bool_]:
        """Whether each instant has a value of its own, and not one borrowed from a later day."""
        return self.power_kw.is_recorded(instants)


def load_meter(settings: MeterFile, period: Period, zone_stated: bool) -> MeterFeed:
    """Read a meter's file and check that it covers the run."""
    from cosim.inputs.tables.power import read_power

    series, _ = read_power(settings, period)
    return MeterFeed(*series.over(period, zone_stated))
