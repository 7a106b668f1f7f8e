"""The unit of a column of prices, CO₂ intensities or meter values, as headings spell it."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

Quantity = Literal["price", "co2", "load"]

# Means per kWh outside these point to a unit that is out by a factor of 100 or 1,000.
USUAL_PRICES = dict.fromkeys(("EUR", "GBP", "USD", "CHF", None), (0.002, 3.0))
USUAL_KG = (0.002, 1.5)

EXAMPLES: dict[Quantity, str] = {
    "price": "EUR/MWh, ct/kWh or p/kWh",
    "co2": "g/kWh or kg/kWh",
    "load": "kW, W, kWh or Wh",
}

_KWH = {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3, "kj": 1 / 3600, "mj": 1 / 3.6, "gj": 1e3 / 3.6}
_KW = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
_KG = {"g": 1e-3, "kg": 1.0, "t": 1e3, "lb": 0.45359237, "lbs": 0.45359237}
_CODES = "eur gbp usd chf dkk nok sek pln czk huf ron bgn isk try aud nzd cad jpy cny inr brl zar"
_CURRENCIES: dict[str, str | None] = {code: code.upper() for code in _CODES.split()}
_CURRENCIES |= {"euro": "EUR", "euros": "EUR", "zl": "PLN", "kr": None}
_HUNDREDTHS: dict[str, str | None] = {
    **dict.fromkeys(("c", "ct", "cts", "cent", "cents", "centimes", "centimos", "snt", "ore")),
    **dict.fromkeys(("eurocent", "eurocents", "eurct", "ceur", "eurc"), "EUR"),
    **dict.fromkeys(("p", "pence", "gbx"), "GBP"),
    **dict.fromkeys(("rp", "rappen"), "CHF"),
}
_SIGNS = str.maketrans(
    {"€": " eur ", "£": " gbp ", "$": " usd ", "¢": " ct ", "ø": "o", "ł": "l", "/": " per "}
)


@dataclass(frozen=True)
class Unit:
    quantity: Quantity
    factor: float  # to a price per kWh, kg/kWh, kW or kWh
    name: str
    energy: bool = False  # a meter's kWh, and not its kW
    currency: str | None = None


AS_WRITTEN = Unit("load", 1.0, "the file's unit")
"""For a column of any quantity, whose values are not converted as they are read."""


def find_unit(text: str) -> Unit | None:
    """The unit in a text such as 'Price [€/MWh]', 'gCO2eq/kWh' or 'demand_kW'."""
    tokens = _tokens(text)
    for index, token in reversed(list(enumerate(tokens))):
        before, after = tokens[:index], tokens[index + 1 :]
        if token in _KWH and (rate := _per_energy(before, token)):
            return rate
        if after[:1] == ["per"] and after[1:2] in (["m"], ["m2"], ["kwp"]):
            return None  # irradiance, or a specific yield
        if token in _KWH:
            return Unit("load", _KWH[token], _spelt(token), energy=after[:2] != ["per", "h"])
        if token in _KW and after[:2] != ["per", "h"]:  # which is said of both kW and kWh
            return Unit("load", _KW[token], _spelt(token))
    return None


def find_currency(text: str) -> str | None:
    """The one currency that a text names."""
    named = {_CURRENCIES.get(token) for token in _tokens(text)} - {None, "TRY"}
    return named.pop() if len(named) == 1 else None


def _tokens(text: str) -> list[str]:
    # 'PriceEUR' and 'LoadKW' hold two words; 'kWh' and 'MWh' hold one.
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z]{3})(?=kW)", " ", text[:300])
    text = unicodedata.normalize("NFKD", text).casefold().translate(_SIGNS)
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"co2[-_ ]?(eq|e\b)?", " co2 ", text)
    text = re.sub(r"(?<![a-z])(?:(k)ilo|(m)ega)?[-_ ]?watts?", r" \1\2w", text)
    # A unit may have been split like any other words: 'k_wh', 'M Wh', 'kW·h'.
    text = re.sub(r"(?<![a-z])([km])[-_. ](?=wh?(?![a-z]))", r"\1", text)
    text = re.sub(r"(?<![a-z])([km]?w)[-_.·* ]?(h|hrs?|hours?|stunden?)(?![a-z])", r"\1h", text)
    return re.findall(r"co2|[^\W\d_]+", text)


def _per_energy(before: list[str], energy: str) -> Unit | None:
    """A price or an intensity, from the words before its kWh."""
    divides = before[-1:] in (["per"], ["pro"], ["je"], ["par"], ["por"])
    above = [word for word in before[: len(before) - divides] if word != "co2"]
    last = (["", "", *above])[-1]
    earlier = (["", "", *above])[-2]
    size = _KWH[energy]
    per = f"/{_spelt(energy)}"
    if last in _KG and (divides or last != "t"):
        return Unit("co2", _KG[last] / size, last + per)
    for part, whole in ((last, earlier), (earlier, last)):  # 'ct', 'EUR cent' or 'c€'
        # In 'P_kWh' the letter is no penny.
        if (
            part in _HUNDREDTHS
            and (part == last or whole in _CURRENCIES)
            and (divides or len(part) > 1 or earlier in ("price", "rate", *_CURRENCIES))
        ):
            currency = _CURRENCIES.get(whole) or _HUNDREDTHS[part]
            return Unit("price", 0.01 / size, part + per, currency=currency)
    if last in _CURRENCIES:
        currency = _CURRENCIES[last]
        return Unit("price", 1 / size, (currency or last) + per, currency=currency)
    if divides and "co2" not in before:
        currency = find_currency(" ".join(above))
        cents = next((word for word in above if word in _HUNDREDTHS and len(word) > 1), None)
        name = (cents or currency or "1") + per
        return Unit("price", (0.01 if cents else 1.0) / size, name, currency=currency)
    return None


def _spelt(token: str) -> str:
    return token[0].replace("m", "M").replace("g", "G").replace("w", "W") + (
        token[1:].replace("w", "W").replace("j", "J")
    )
