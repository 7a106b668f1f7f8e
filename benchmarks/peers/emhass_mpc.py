"""EMHASS's naive MPC over 24 hours, with a battery and two on-off loads of 4 and 2 hours.

    python benchmarks/peers/emhass_mpc.py [--minutes 30]

All else is its default (HiGHS, with a gap of 1 %), on one thread. The first solve builds the
problem and is not counted. Twelve more follow, each 2 hours later in the day. The forecasts are
synthetic, and nothing is downloaded.
"""

import argparse
import asyncio
import json
import logging
import statistics
import time
from pathlib import Path

import emhass
import numpy as np
import pandas as pd
from emhass import utils
from emhass.optimization import Optimization

SOLVES = 13
FIRST_LOAD_WH = 12_000  # EMHASS's default of 3 kW, for 4 hours


def make_optimiser(minutes):
    root = Path(emhass.__file__).parent
    paths = {
        "root_path": root,
        "data_path": root / "data",
        "associations_path": root / "data/associations.csv",
    }
    log = logging.getLogger("bench")
    log.setLevel(logging.ERROR)
    config = json.loads((root / "data/config_defaults.json").read_text())
    config.update(
        optimization_time_step=minutes,
        set_use_pv=True,
        set_use_battery=True,
        operating_hours_of_each_deferrable_load=[4, 2],
        num_threads=1,
    )
    parameters = asyncio.run(utils.build_params(paths, {"time_zone": "UTC"}, config, log))
    return Optimization(*utils.get_yaml_parse(parameters, log), "buy", "sell", "profit", paths, log)


def forecasts(minutes, start_hour):
    """A day of prices, and of PV and load in W."""
    start = pd.Timestamp("2024-04-01", tz="UTC") + pd.Timedelta(hours=start_hour)
    index = pd.date_range(start, periods=1440 // minutes, freq=f"{minutes}min")
    hour = np.asarray(index.hour + index.minute / 60)
    noise = np.random.default_rng(start_hour).uniform(0.8, 1.2, (2, len(index)))
    pv = 4000 * np.clip(np.sin((hour - 6) / 12 * np.pi), 0, None) * noise[0]
    load = (400 + 1200 * np.exp(-((hour - 19) ** 2) / 4)) * noise[1]
    buy = np.where((hour >= 7) & (hour < 22), 0.30, 0.15)
    prices = pd.DataFrame({"buy": buy, "sell": 0.07}, index)
    return prices, pd.Series(pv, index), pd.Series(load, index)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=int, default=30, help="the length of a slot")
    minutes = parser.parse_args().minutes
    optimiser = make_optimiser(minutes)
    taken_ms = []
    for solve in range(SOLVES):
        prices, pv, load = forecasts(minutes, 2 * solve)
        began_s = time.process_time()
        plan = optimiser.perform_naive_mpc_optim(
            prices, pv, load, len(pv), soc_init=0.5, soc_final=0.6
        )
        taken_ms.append(1e3 * (time.process_time() - began_s))
        assert optimiser.optim_status == "Optimal", optimiser.optim_status
        assert abs(plan["P_deferrable0"].sum() * minutes / 60 - FIRST_LOAD_WH) < 1
        assert plan["P_batt"].abs().max() > 0
    first_ms, *later_ms = taken_ms
    print(f"{len(pv)} slots: {first_ms:.0f} ms, then {min(later_ms):.0f} to {max(later_ms):.0f} ms")
    print(f"{statistics.median(later_ms):.0f} ms of CPU for a plan (median)")


if __name__ == "__main__":
    main()
