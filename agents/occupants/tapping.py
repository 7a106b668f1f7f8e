"""Load profiles M and L of EU regulation 814/2013, annex III."""

from typing import NamedTuple


class Draw(NamedTuple):
    """One opening of a tap."""

    minute: int  # of the local day
    energy_kwh: float
    flow_l_min: float


def _draws(small: str, others: dict[str, tuple[float, float]]) -> list[Draw]:
    """`small` lists the times of the 0.105 kWh draws; `others` gives energy and flow by time."""
    by_time = dict.fromkeys(small.split(), (0.105, 3.0)) | others
    return sorted(Draw(int(t[:2]) * 60 + int(t[3:]), *draw) for t, draw in by_time.items())


_SMALL = (
    "07:00 07:30 08:30 08:45 09:00 09:30 10:30 11:30 11:45 14:30 15:30 16:30 18:00 18:15 18:30 "
    "19:00 "
)
_COMMON = {"07:05": (1.4, 6.0), "12:45": (0.315, 4.0), "20:30": (0.735, 4.0)}

PROFILES = {
    "M": _draws(_SMALL + "08:01 08:15 21:15", _COMMON | {"21:30": (1.4, 6.0)}),
    "L": _draws(
        _SMALL + "07:45 08:25 21:30", _COMMON | {"08:05": (3.605, 10.0), "21:00": (3.605, 10.0)}
    ),
}
