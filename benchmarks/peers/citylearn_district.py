"""CityLearn on one of its data sets, in a local folder. Nothing is downloaded.

    python benchmarks/peers/citylearn_district.py DATASET/schema.json [--steps N]

Each battery charges from 09:00 to 15:00 and discharges from 17:00 to 23:00, and other actions are
zero. The actions are made beforehand, so only `step` is timed.
"""

import argparse
import os
import time

BATTERY_RATE = 0.12  # of its capacity, in an hour


def battery_action(hour):
    if 9 <= hour < 15:
        return BATTERY_RATE
    return -BATTERY_RATE if 17 <= hour < 23 else 0.0


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("schema", help="the data set's schema.json")
    parser.add_argument("--steps", type=int, help="by default the whole episode")
    arguments = parser.parse_args()
    os.environ["CITYLEARN_OFFLINE"] = "1"  # it would otherwise download missing files
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import numpy as np
    from citylearn.citylearn import CityLearnEnv

    environment = CityLearnEnv(arguments.schema, central_agent=True, offline=True)
    environment.reset()
    names = environment.action_names[0]
    is_battery = np.array([name == "electrical_storage" for name in names], dtype="float32")
    actions = [[battery_action(hour) * is_battery] for hour in range(24)]
    hours = [int(hour) % 24 for hour in environment.buildings[0].energy_simulation.hour]

    steps = 0
    began_s = time.process_time()
    for hour in hours[: arguments.steps]:
        _, _, terminated, truncated, _ = environment.step(actions[hour])
        steps += 1
        if terminated or truncated:
            break
    taken_s = time.process_time() - began_s

    buildings = environment.buildings
    assert np.ptp(buildings[0].electrical_storage.soc[:steps]) > 0.1, "the battery did not move"
    print(f"{len(buildings)} buildings, {steps} steps of {environment.seconds_per_time_step} s")
    print(f"{1e6 * taken_s / (steps * len(buildings)):.1f} us of CPU for a building's step")


if __name__ == "__main__":
    main()
