"""What plug-ins may use of a run's input series: weather, prices, meters and earlier runs.

An agent gets a feed by name, as in `context.feed("tariff")`, and reads its values as signals.
Later releases keep the members that each class lists under `Attributes`, and no others.
"""

from cosim.inputs.history import HISTORY, EarlierLog, History
from cosim.inputs.tables.settings import LoadFile, MeterFile, TableFile
from cosim.inputs.tariff.feed import TariffFeed
from cosim.inputs.weather.feed import WeatherFeed

__all__ = [
    "HISTORY",
    "EarlierLog",
    "History",
    "LoadFile",
    "MeterFile",
    "TableFile",
    "TariffFeed",
    "WeatherFeed",
]
