"""The questionnaire that writes a household."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, get_args

from cosim.design.catalogue import ApplianceKind
from cosim.design.household import ROUGHNESS_M

T = TypeVar("T")
Ask = Callable[[str], str]
"""Shows a prompt and gives the answer. An empty answer takes the default."""

_FRIDGES = [kind for kind in get_args(ApplianceKind) if "fridge" in kind]
_USUAL = ("cooker", "oven", "washing_machine")


class _Interview:
    def __init__(self, ask: Ask) -> None:
        self._ask = ask

    def _until_valid(self, question: str, default: str, parse: Callable[[str], T], hint: str) -> T:
        prompt = f"{question} [{default}]: "
        answer = self._ask(prompt)
        while True:
            try:
                return parse(answer.strip().lower() or default)
            except (ValueError, KeyError):
                answer = self._ask(f"  Answer {hint}.\n{prompt}")

    def number(self, question: str, default: float, least: float, most: float) -> float:
        def parse(text: str) -> float:
            value = float(text.replace(",", "."))
            if not (math.isfinite(value) and least <= value <= most) or text[-4:-3] == ",":
                raise ValueError(text)
            return value

        hint = f"with a number from {least:g} to {most:g}"
        return self._until_valid(question, f"{default:g}", parse, hint)

    def count(self, question: str, default: int, least: int, most: int) -> int:
        allowed = {str(number): number for number in range(least, most + 1)}
        hint = f"with a whole number from {least} to {most}"
        return self._until_valid(question, str(default), allowed.__getitem__, hint)

    def yes(self, question: str, default: bool) -> bool:
        allowed = {"y": True, "yes": True, "n": False, "no": False}
        return self._until_valid(
            f"{question} (yes, no)", "yes" if default else "no", allowed.__getitem__, "yes or no"
        )

    def pick(self, question: str, choices: Sequence[str]) -> str:
        allowed = {choice: choice for choice in choices}
        listed = ", ".join(choices)
        return self._until_valid(
            f"{question} ({listed})", choices[0], allowed.__getitem__, f"with one of {listed}"
        )


def interview(ask: Ask) -> str:
    """The text of a household file."""
    user = _Interview(ask)
    people = user.count("People in the household", 2, 1, 30)
    dwelling = user.pick("Kind of home", ["house", "flat"])
    house = dwelling == "house"
    frugal = user.yes("Do you save hot water, by habit or with low-flow taps?", True)
    area_m2 = user.number("Floor area, m²", 100 if house else 60, 5, 2000)
    rooms = _rooms(user, area_m2)
    lit_m2 = user.number("Floor that is lit in the evening, m²", area_m2 / 2, 0, area_m2)
    hours = user.number("Hours of lighting a day", 4, 0, 24)
    appliances = _appliances(user)
    roof_m2 = user.number("Roof free for solar panels, m²", 20 if house else 5, 0, 10_000)
    battery = user.yes("Is there room for a battery?", house)
    mast_m = user.number("Tallest wind mast allowed, m; 0 for none", 0, 0, 200)
    terrain = user.pick("Surroundings", list(ROUGHNESS_M)) if mast_m else "suburb"
    exclude = [] if user.yes("Is there mains gas?", True) else ["natural_gas"]
    if not user.yes("Is there ground for a heat pump's loop or borehole?", house):
        exclude += ["borehole_heat_pump", "ground_loop_heat_pump"]
    share = user.number("Least renewable share, %; 0 for any", 0, 0, 100)
    return "\n".join(
        [
            "# A household for `cosim design`.",
            "format: 1",
            f"people: {people}",
            f"dwelling: {dwelling}",
            f"frugal: {_yaml(frugal)}",
            f"floor_area_m2: {area_m2:g}",
            "rooms:" if rooms else "rooms: []",
            *(f"  - {_yaml(room)}" for room in rooms),
            f"lighting: {_yaml({'area_m2': lit_m2, 'hours_per_day': hours})}",
            f"appliances: [{', '.join(appliances)}]",
            f"roof_m2: {roof_m2:g}",
            f"battery: {_yaml(battery)}",
            f"mast_m: {mast_m:g}",
            f"terrain: {terrain}",
            f"exclude: [{', '.join(exclude)}]",
            f"require: {_yaml({'renewable_share': share / 100} if share else {})}",
            "",
            "# Climate and prices are Lisbon's, and the insulation is very good. Otherwise:",
            "# weather: {file: site.epw}",
            "# catalogue: {fuels: {electricity: {price_per_kwh: 0.24}}}",
            "# envelope: {wall_u_w_m2k: 0.5, window_u_w_m2k: 2.8, roof_u_w_m2k: 0.4}",
            "",
        ]
    )


def _rooms(user: _Interview, left_m2: float) -> list[dict[str, Any]]:
    rooms = []
    count = user.count("Rooms that are heated or cooled", 2, 0, min(int(left_m2), 30))
    for number in range(1, count + 1):
        most_m2 = round(left_m2 - (count - number), 3)  # each of the others needs 1 m²
        usual_m2 = max(min(20, left_m2 // (count - number + 1)), 1)
        area_m2 = round(user.number(f"Room {number}: area, m²", usual_m2, 1, most_m2), 3)
        walls = user.count(f"Room {number}: walls shared with other rooms or homes", 2, 0, 4)
        heated = user.yes(f"Room {number}: heated?", True)
        cooled = user.yes(f"Room {number}: cooled?", True)
        rooms.append({"area_m2": area_m2, "party_walls": walls, "heated": heated, "cooled": cooled})
        left_m2 -= area_m2
    return rooms


def _appliances(user: _Interview) -> list[str]:
    fridge = user.pick("Fridge", [*_FRIDGES, "none"])
    others = [kind for kind in get_args(ApplianceKind) if kind not in _FRIDGES]
    owned = [k for k in others if user.yes(f"{k.replace('_', ' ').capitalize()}?", k in _USUAL)]
    return owned if fridge == "none" else [fridge, *owned]


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(item)}" for key, item in value.items()) + "}"
    return str(value).lower() if isinstance(value, bool) else f"{value:g}"
