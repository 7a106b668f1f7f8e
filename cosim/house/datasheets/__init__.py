"""The ratings of each kind of device: all that an agent knows of it beyond its signals.

A native model fills in its own. An exported FMU carries it. For a foreign FMU the scenario
states it, and the defaults here are our assumptions for the ratings that it leaves out.
"""

from cosim.house.datasheets.building import BuildingSheet
from cosim.house.datasheets.electric import EvSheet, GridSheet, StorageSheet
from cosim.house.datasheets.heat_pump import (
    Calibration,
    CycleDiagram,
    CyclePoints,
    HeatPumpSheet,
    Mode,
    PerformanceMap,
    SheetPoint,
)
from cosim.house.datasheets.renewables import CollectorSheet, Plane, PvSheet, WindSheet
from cosim.house.datasheets.water import WATER_KJ_PER_L_K, WATER_KWH_PER_L_K, HeaterSheet, TankSheet

__all__ = [
    "WATER_KJ_PER_L_K",
    "WATER_KWH_PER_L_K",
    "BuildingSheet",
    "Calibration",
    "CollectorSheet",
    "CycleDiagram",
    "CyclePoints",
    "EvSheet",
    "GridSheet",
    "HeatPumpSheet",
    "HeaterSheet",
    "Mode",
    "PerformanceMap",
    "Plane",
    "PvSheet",
    "SheetPoint",
    "StorageSheet",
    "TankSheet",
    "WindSheet",
]

BatterySheet = StorageSheet  # its name in release 0.2.0, for users' subclasses of our models
