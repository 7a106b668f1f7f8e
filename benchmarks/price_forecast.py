"""How well the MPC forecasts a day's prices before they are published, against simpler methods.

    python benchmarks/price_forecast.py FILE[:COLUMN]...

It prints the mean absolute error of each method over that of yesterday's prices, in the day's first
12 hours, which is as far as a plan of 24 hours looks past the published prices.
"""

import argparse

import numpy as np

from cosim.inputs.tables.dated import Dated
from cosim.inputs.tables.series import read_rates
from cosim.inputs.tables.steps import means
from cosim.inputs.tariff.day_ahead import continued
from cosim.inputs.tariff.settings import PriceFile
from cosim.time import DAY, HOUR

FIRST_DAY = 30
HOURS = 12


def errors(file: str, column: str | None) -> dict[str, float]:
    steps = read_rates(PriceFile(file=file, column=column), "price").steps
    count = (steps.end - steps.start) // DAY
    prices = means(steps, steps.start + HOUR * np.arange(24 * count + 1)).reshape(count, 24)
    days = np.arange(FIRST_DAY, count)
    ours = []
    for start in (steps.start + DAY * days).tolist():
        forecast = continued(Dated(steps), start - HOUR, start, start + DAY)
        ours.append(means(forecast, start + HOUR * np.arange(25)))
    methods = {
        "yesterday": prices[days - 1],
        "a week ago": prices[days - 7],
        "mean of 14 days": np.mean([prices[days - n] for n in range(1, 15)], axis=0),
        "the MPC's": np.array(ours),
    }
    return {name: np.abs(m - prices[days])[:, :HOURS].mean() for name, m in methods.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", metavar="FILE[:COLUMN]")
    for entry in parser.parse_args().files:
        file, _, column = entry.partition(":")
        found = errors(file, column or None)
        shares = (f"{name} {error / found['yesterday']:.2f}" for name, error in found.items())
        print(f"{entry}: {', '.join(shares)}")


if __name__ == "__main__":
    main()
