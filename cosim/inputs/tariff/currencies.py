"""How large a price is in each currency, to tell one that was typed in cents or per MWh."""

from cosim.inputs.tables.units import find_currency

# Our assumptions, good to a factor of two. No result is converted with them.
_PER_EURO = {
    1.0: "EUR GBP USD CHF",
    2.0: "AUD NZD CAD BGN SGD",
    5.0: "PLN RON BRL ILS",
    10.0: "DKK NOK SEK CNY HKD",
    25.0: "CZK ZAR MXN",
    100.0: "INR RSD",
    150.0: "JPY ISK",
    400.0: "HUF",
    1500.0: "KRW",
}
_MOST_CENTS = 60.0  # few kWh cost more; a larger number is rather the price of a MWh


def per_euro(currency: str) -> float | None:
    """Roughly how much of a currency a euro buys, if that is known."""
    code = find_currency(currency) or currency.upper()
    return next((rate for rate, codes in _PER_EURO.items() if code in codes.split()), None)


def rewritten(price: float, rate: float) -> str:
    """Advice on a price per kWh that is far too high, in a currency of `rate` to the euro."""
    if price <= _MOST_CENTS * rate:
        return f"If that is in cents, write {price / 100:g}"
    return f"If that is per MWh, write {price / 1000:g}"
