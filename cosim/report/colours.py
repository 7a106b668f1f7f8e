"""One colour for each device, on every page."""

from cosim.house.roles import BUNDLED_ROLES

INK = "#1f2933"
MUTED = "#8a94a0"
FAINT = "#c9ced6"
ACCENT = "#1f6f8b"
MARK = "#d9662b"

DEVICES = {
    **{name: role.colour for name, role in BUNDLED_ROLES.items()},
    "generation": "#c9b458",
    "export": "#ecd08f",
    "electricity": "#33415c",
    "cooling": "#6cc3e0",
    "outdoors": "#86ab9b",
    "losses": FAINT,
}
"""By role, and by what else is drawn beside the devices."""

# For runs, cases and plain signals, which are no devices.
_OTHERS = ("#1f6f8b", "#d9662b", "#6a994e", "#9b4f96", "#c9a227", "#3d405b", "#c9457a", "#5fa8d3")

EXCHANGE = [[0, "#c98a06"], [0.3, "#ecd08f"], [0.5, "#f8f8f6"], [0.7, "#94a1b3"], [1, "#232f42"]]
"""From export, through nothing, to import."""

AMOUNT = [[0, "#f1f6f8"], [0.5, "#8dbccb"], [1, "#17566c"]]


def nth(number: int) -> str:
    """The colour of a run, a case or a plain signal, by its number."""
    return _OTHERS[number % len(_OTHERS)]


def faded(colour: str, opacity: float) -> str:
    """A `#rrggbb` colour with an opacity from 0 to 1."""
    return f"rgba({','.join(str(part) for part in bytes.fromhex(colour[1:]))},{opacity})"


def shade(colour: str, number: int) -> str:
    """For the second and later devices of a kind: lighter and darker by turns."""
    towards = 255 * (number % 2)
    share = min(0.35 * ((number + 1) // 2), 0.7)
    parts = bytes.fromhex(colour[1:])
    return "#" + bytes(round(part + (towards - part) * share) for part in parts).hex()
