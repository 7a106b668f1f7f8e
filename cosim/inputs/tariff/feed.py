"""The tariff as signals: import price, export price and CO₂ intensity."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from cosim.errors import InputError
from cosim.inputs.tables.dated import Dated
from cosim.inputs.tables.steps import means
from cosim.inputs.tables.units import USUAL_KG, USUAL_PRICES, find_currency
from cosim.inputs.tables.zones import clock_changes, zone_name
from cosim.inputs.tariff.clock import ClockPrice, clock_price
from cosim.inputs.tariff.currencies import per_euro, rewritten
from cosim.inputs.tariff.day_ahead import continued, known_until
from cosim.inputs.tariff.holidays import public_holidays
from cosim.inputs.tariff.settings import PriceFile, TariffSettings, TimeOfUse
from cosim.kernel.ports import Port
from cosim.plain import Floats, Instants
from cosim.time import MINUTE, Period, to_local

_PORTS = (
    Port("buy_per_kwh", "flow", "1/kWh", "Price of imported electricity"),
    Port("sell_per_kwh", "flow", "1/kWh", "Price of exported electricity"),
    Port("co2_kg_per_kwh", "flow", "kg/kWh", "CO₂ intensity of the grid"),
)
_KEYS = ("buy", "sell", "co2_kg_per_kwh")
_SPARE_YEARS = 10  # of holidays, for a fork that runs on


@dataclass(frozen=True)
class FilePrice:
    """(series × factor + added) × gross."""

    series: Dated
    factor: float
    added: ClockPrice
    gross: float  # 1 + VAT
    published: int | None = None  # the time of day at which the next day appears, if not before

    def breaks(self, start: int, end: int) -> Instants:
        return np.append(self.series.breaks(start, end), self.added.breaks(start, end))

    def at(self, instants: Instants) -> Floats:
        return (self.series.at(instants) * self.factor + self.added.at(instants)) * self.gross


@dataclass(frozen=True)
class TariffFeed:
    """A run's tariff: `context.feed("tariff")`, if the scenario has one.

    Its values are the signals `tariff.buy_per_kwh`, `tariff.sell_per_kwh` and
    `tariff.co2_kg_per_kwh`. Plug-ins may rely on these members only.

    Attributes:
        peak_per_kw: The monthly charge on the month's highest import.
        peak_window: The microseconds over which that import is averaged.
        net_metering: Whether export earns the import price, up to each year's import.
            `tariff.sell_per_kwh` is then the price of a year's surplus only.
    """

    buy: ClockPrice | FilePrice
    sell: ClockPrice | FilePrice
    co2: ClockPrice | FilePrice
    currency: str = "EUR"
    standing_per_day: float = 0.0
    peak_per_kw: float = 0.0
    peak_window: int = 15 * MINUTE
    net_metering: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def ports(self) -> tuple[Port, ...]:
        """The signals, in the order of the columns of `sample`."""
        return _PORTS

    def sample(self, edges: Instants) -> Floats:
        """The prices and the CO₂ intensity as means over intervals.

        Args:
            edges: The ascending instants that bound the intervals, in microseconds since 1970.

        Returns:
            One row for each interval, and one column for each of `ports`.
        """
        return np.column_stack([means(price, edges) for price in (self.buy, self.sell, self.co2)])

    def known_until(self, now: int, zone: dt.tzinfo) -> tuple[int | None, ...]:
        """Find how far the prices and the CO₂ intensity are published.

        Args:
            now: The instant at which to ask.
            zone: The run's clock.

        Returns:
            For each of `ports`, the end of its last published day; None if all of it is known.
        """
        return tuple(
            known_until(now, price.published, zone)
            if isinstance(price, FilePrice) and price.published is not None
            else None
            for price in (self.buy, self.sell, self.co2)
        )

    def as_known(self, known_ends: tuple[int | None, ...], start: int, end: int) -> "TariffFeed":
        """Put forecasts in the place of what is not yet published.

        Args:
            known_ends: What `known_until` gave.
            start: The first instant that will be sampled, which must be a published one.
            end: The last instant that will be sampled.

        Returns:
            The tariff as a controller sees it between those instants.
        """
        buy, sell, co2 = (
            replace(price, series=continued(price.series, start, known_end, end))
            if isinstance(price, FilePrice) and known_end is not None
            else price
            for price, known_end in zip((self.buy, self.sell, self.co2), known_ends, strict=True)
        )
        return replace(self, buy=buy, sell=sell, co2=co2)


def load_tariff(settings: TariffSettings, period: Period, zone_stated: bool) -> TariffFeed:
    """Read the tariff's files and check that they cover the run."""
    loader = _Loader(period, zone_stated, _holidays(settings.holidays, period))
    prices = []
    for key in _KEYS:
        try:
            prices.append(loader.load(key, getattr(settings, key)))
        except InputError as error:
            raise InputError(str(error), key=(key, *error.key)) from error
    _, offsets = clock_changes(period.zone, period.start, period.end)
    if not np.ptp(offsets) and any(p.summer_time is not None for p in settings.all_periods()):
        loader.warnings.append(
            f"a period depends on summer time, which the run's clock, {period.zone}, does not "
            "keep. Set time.timezone, for example to Europe/Madrid."
        )
    buy, sell, co2 = prices
    currency = loader.currency(settings.currency)
    loader.warnings += _unusual_numbers(settings, dict(zip(_KEYS, prices, strict=True)), currency)
    return TariffFeed(
        buy,
        sell,
        co2,
        currency,
        settings.standing_per_day,
        settings.peak_per_kw,
        settings.peak_window,
        settings.net_metering,
        list(dict.fromkeys(loader.warnings)),
    )


def _unusual_numbers(
    settings: TariffSettings, prices: dict[str, ClockPrice | FilePrice], currency: str
) -> Iterator[str]:
    """Bills state cents, markets state MWh and grids state grams, and all get typed as they are."""
    rate = per_euro(currency)
    for key, price in prices.items():
        typed = price
        name = key
        if isinstance(typed, FilePrice):
            typed = typed.added
            name = f"{key}.add_per_kwh"
            if 0 < (vat_pct := getattr(settings, key).vat_pct) < 1:
                yield f"{key}.vat_pct is {vat_pct:g} %. For {100 * vat_pct:g} %, write that number."
        most = max([typed.otherwise, *(max(rule.prices) for rule in typed.rules)])
        if key == "co2_kg_per_kwh":
            if most > USUAL_KG[1]:
                yield (
                    f"{name} reaches {most:g} kg, which is unusual. "
                    f"If that is in grams, write {most / 1000:g}."
                )
        elif rate and most > rate * USUAL_PRICES["EUR"][1]:
            yield (
                f"{name} reaches {most:g} {currency} per kWh, which is unusual. "
                f"{rewritten(most, rate)}; or set `currency`."
            )


@dataclass
class _Loader:
    period: Period
    zone_stated: bool
    holidays: tuple[int, ...]
    warnings: list[str] = field(default_factory=list)
    currencies: dict[str, str] = field(default_factory=dict)  # of each file, unless it is scaled
    scaled: list[str] = field(default_factory=list)  # those of files with a factor

    def load(self, key: str, price: float | TimeOfUse | PriceFile) -> ClockPrice | FilePrice:
        if not isinstance(price, PriceFile):
            return self._by_clock(key, price)
        from cosim.inputs.tables.series import read_rates

        series = read_rates(price, "co2" if key.startswith("co2") else "price", self.period)
        dated, warnings = series.over(self.period, self.zone_stated)
        self.warnings += warnings
        if (currency := series.column.unit.currency) and price.factor == 1:
            self.currencies[key] = currency
        elif currency:
            self.scaled.append(currency)
        added = self._by_clock(f"{key}.add_per_kwh", price.add_per_kwh)
        return FilePrice(dated, price.factor, added, 1 + price.vat_pct / 100, price.published)

    def _by_clock(self, key: str, price: float | TimeOfUse) -> ClockPrice:
        clock = clock_price(price, zone_name(self.period.zone), self.holidays)
        periods = price.periods if isinstance(price, TimeOfUse) else []
        self.warnings += [
            f"{key}.periods.{index} never applies, since earlier periods cover all of its times. "
            "The first that matches gives the price, so move it up."
            for index in clock.hidden_rules(self.period.start)
            if index < len(periods)
        ]
        return clock

    def currency(self, stated: str | None) -> str:
        """A file in another currency needs an exchange rate."""
        currency = stated or next(iter([*self.currencies.values(), *self.scaled]), "EUR")
        for key, own in self.currencies.items():
            if own == (find_currency(currency) or currency):
                continue
            text = f"the file of '{key}' is in {own}, and the tariff in {currency}. "
            text += "Set its 'factor' to the exchange rate."
            if not stated:
                raise InputError(text, key=(key,))
            self.warnings.append(text)
        return currency


def _holidays(region: str | None, period: Period) -> tuple[int, ...]:
    if region is None:
        return ()
    first, last = (to_local(instant, period.zone).year for instant in (period.start, period.end))
    dates = public_holidays(region, range(first - 1, last + _SPARE_YEARS + 1))
    return tuple((date - dt.date(1970, 1, 1)).days for date in dates)
