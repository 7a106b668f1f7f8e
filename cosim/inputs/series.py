"""A table whose columns are signals, which connections feed to any input."""

from dataclasses import dataclass, field

import numpy as np

from cosim.errors import InputError
from cosim.inputs.tables.settings import TableFile
from cosim.inputs.tables.signals import Signal, SignalReader
from cosim.inputs.tables.steps import means
from cosim.kernel.ports import Port
from cosim.plain import Floats, Instants
from cosim.time import Period

_LEAST_TEMPERATURE_K = 150.0  # our assumption: a column of kelvins below this is a difference


@dataclass(frozen=True)
class SeriesFeed:
    signals: list[Signal]
    refusals: dict[str, str] = field(default_factory=dict)  # why a column cannot serve, by heading
    warnings: list[str] = field(default_factory=list)

    @property
    def ports(self) -> tuple[Port, ...]:
        return tuple(map(_port, self.signals))

    def sample(self, edges: Instants) -> Floats:
        return np.column_stack([means(signal.values, edges) for signal in self.signals])


def _port(signal: Signal) -> Port:
    is_difference = signal.unit == "K" and signal.values.steps.values.max() < _LEAST_TEMPERATURE_K
    description = "A column of the series' file"
    return Port(signal.heading, "flow", signal.unit, description, difference=bool(is_difference))


def load_series(settings: TableFile, period: Period, zone_stated: bool) -> SeriesFeed:
    """Read a table. A column that does not cover the run stops only a run that connects it."""
    reader = SignalReader(settings, period, zone_stated)
    signals = []
    errors = {}
    for heading in reader.columns.indices:
        try:
            signals.append(reader.read(heading))
        except InputError as error:
            errors[heading] = error
    if not signals:
        raise next(iter(errors.values()))
    return SeriesFeed(
        signals, {name: str(error) for name, error in errors.items()}, reader.warnings
    )
