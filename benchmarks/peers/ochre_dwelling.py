"""OCHRE on the ResStock dwelling that it ships (upgrade 11), with PV, a battery and an EV.

    python benchmarks/peers/ochre_dwelling.py [--days 14] [--cycling]

It runs from 1 January in Denver at 5-minute steps, with no warm-up, and writes its default
results to a temporary folder. Only the stepping is timed. Nothing is downloaded.
"""

import argparse
import contextlib
import datetime as dt
import io
import os
import tempfile
import time

STEP = dt.timedelta(minutes=5)
THERMAL_EQUIPMENT = ("HVAC Heating", "HVAC Cooling", "Water Heating")


def dwelling(duration, is_cycling, out):
    os.environ["MPLBACKEND"] = "Agg"  # OCHRE imports Matplotlib, which must open no window
    from ochre import Dwelling
    from ochre.utils import default_input_path as shipped

    equipment = {
        "PV": {"capacity": 5, "tilt": 20, "azimuth": 0},
        "Battery": {"capacity_kwh": 10, "capacity": 5, "self_consumption_mode": True},
        "EV": {"vehicle_type": "BEV", "charging_level": "Level 2", "range": 200},
    }
    if is_cycling:
        equipment |= {name: {"use_ideal_capacity": False} for name in THERMAL_EQUIPMENT}
    return Dwelling(
        name="bench",
        seed=1,
        start_time=dt.datetime(2018, 1, 1),
        time_res=STEP,
        duration=duration,
        hpxml_file=f"{shipped}/Input Files/bldg0112631-up11.xml",
        hpxml_schedule_file=f"{shipped}/Input Files/bldg0112631_schedule.csv",
        weather_file=f"{shipped}/Weather/USA_CO_Denver.Intl.AP.725650_TMY3.epw",
        output_path=out,
        verbosity=3,
        Equipment=equipment,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=14)
    parser.add_argument(
        "--cycling",
        action="store_true",
        help="on-off thermostats, in place of the ideal capacity that OCHRE takes at this step",
    )
    arguments = parser.parse_args()
    duration = dt.timedelta(days=arguments.days)
    with tempfile.TemporaryDirectory() as out, contextlib.redirect_stdout(io.StringIO()):
        house = dwelling(duration, arguments.cycling, out)
        began_s = time.process_time()
        series, metrics, _ = house.simulate()
        taken_s = time.process_time() - began_s
    assert len(series) == duration / STEP
    print(f"Equipment: {', '.join(house.equipment)}")
    print(f"{series.shape[1]} columns, {metrics['Total Electric Energy (kWh)']:.1f} kWh")
    print(f"{taken_s / arguments.days:.3f} s of CPU for a simulated day")


if __name__ == "__main__":
    main()
