"""A house of two heat capacities, stepped by the minute. It shares no code with the product."""

import numpy as np
import pandas as pd

AIR_WH_K = 1500.0
APERTURE_M2 = 6.0


def measured(
    seed=0, loss_w_k=200.0, control="setback", days=21, outdoor_c=3.0, gains_w=250.0, minutes=60
):
    """A logger's noisy table. `control` is `setback`, `steady` or `random`."""
    random = np.random.default_rng(seed)
    hours = np.arange(days * 1440) / 60
    weather = np.zeros(days + 1)
    for day in range(days):
        weather[day + 1] = 0.7 * weather[day] + random.normal(0, 2.5)
    outdoors = outdoor_c + np.interp(hours / 24, np.arange(days + 1), weather)
    outdoors += 3 * np.sin((hours - 9) * np.pi / 12)
    sun = np.maximum(np.sin((hours - 6) * np.pi / 12) - 0.4, 0)
    sun *= np.repeat(random.uniform(100, 700, days), 1440)
    gains = gains_w * np.repeat(random.uniform(0.5, 1.5, days * 8), 180)
    switched = np.repeat(random.integers(0, 2, days * 4), 360)
    set_points = 20.5 - 3.0 * (control == "setback") * ((hours + 2) % 24 < 8)
    air = 20.0
    wall = 17.5
    rows = []
    for n in range(len(hours)):
        heat = np.clip((set_points[n] - air) * 30 * loss_w_k, 0, 40 * loss_w_k)
        if control == "random":
            heat = 30 * loss_w_k * switched[n]
        rows.append((air, heat, outdoors[n], sun[n]))
        # Two fifths of the loss are direct. The wall's 4 and 12/17 in series are the other three.
        into_wall = 4 * loss_w_k * (air - wall)
        out_of_wall = 12 / 17 * loss_w_k * (wall - outdoors[n])
        direct = 0.4 * loss_w_k * (air - outdoors[n])
        air += (heat + gains[n] + APERTURE_M2 * sun[n] - into_wall - direct) / AIR_WH_K / 60
        wall += (into_wall - out_of_wall) / 12_000 / 60
    times = pd.date_range("2025-01-06", periods=len(hours), freq="min", name="time")
    table = pd.DataFrame(rows, times, ["indoor_c", "heat_w", "outdoor_c", "sun_w_m2"])
    table = table.resample(f"{minutes}min").mean()
    table["indoor_c"] += random.normal(0, 0.15, len(table))
    table["outdoor_c"] += random.normal(0, 0.2, len(table))
    table["heat_w"] *= random.normal(1, 0.03, len(table))
    return table.round(2)
