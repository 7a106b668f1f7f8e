"""The stays at home that the supervisor expects of a car, from its driver's usual trips."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

from cosim.house.messages import EvArrived, EvTrips
from cosim.time import HOUR

from ..common.spans import Span

_OVERDUE = HOUR // 2  # a car that is away is expected no sooner than this: our assumption


@dataclass
class Itinerary:
    """A car's usual trips, and when it was last seen at home and with what content."""

    trips: EvTrips
    seen_time: int
    seen_kwh: float


class Stay(NamedTuple):
    """A time at home, and the trip that ends it."""

    arrival: int
    departure: int
    target_kwh: float
    margin_kwh: float  # by which the trip before it may well take more than its mean
    trip_kwh: float
    open_spans: list[Span]  # in which the car may be charged


def content_on_return_kwh(itinerary: Itinerary) -> float:
    """What a car that is away should bring home. Its true content is not known until then."""
    trips = itinerary.trips
    number = bisect_right(trips.departure_times, itinerary.seen_time) - 1
    if number < 0:
        return itinerary.seen_kwh
    length = max(trips.return_times[number] - trips.departure_times[number], 1)
    share_left = max(trips.return_times[number] - itinerary.seen_time, 0) / length
    return max(itinerary.seen_kwh - share_left * trips.energies_kwh[number], 0.0)


def expected_stays(
    now: int, until: int, present: EvArrived | None, itinerary: Itinerary | None
) -> list[Stay]:
    """The present stay if there is one, and each later one that begins before `until`.

    A return is expected one standard deviation late.
    """
    if itinerary is None:
        return [_present_stay(now, present, 0.0)] if present else []
    trips = itinerary.trips
    left = present.departure_time if present else itinerary.seen_time
    first = bisect_right(trips.departure_times, left) - 1
    if first < 0:
        return expected_stays(now, until, present, None)
    stays = [_present_stay(now, present, trips.energies_kwh[first])] if present else []
    earliest = left if present else now + _OVERDUE
    for number in range(first, len(trips.departure_times) - 1):
        arrival = trips.return_times[number]
        if arrival > trips.departure_times[number]:
            arrival += round(trips.return_spread_h * HOUR)
        arrival = max(arrival, earliest)
        if arrival >= until:
            break
        earliest = departure = max(trips.departure_times[number + 1], arrival)
        stays.append(
            Stay(
                arrival,
                departure,
                trips.targets_kwh[number + 1],
                trips.energy_spread * trips.energies_kwh[number],
                trips.energies_kwh[number + 1],
                open_spans(arrival, departure, trips.forbidden_times),
            )
        )
    return stays


def _present_stay(now: int, stay: EvArrived, trip_kwh: float) -> Stay:
    spans = open_spans(now, stay.departure_time, stay.forbidden_times)
    return Stay(now, stay.departure_time, stay.target_kwh, 0.0, trip_kwh, spans)


def open_spans(start: int, end: int, forbidden: list[Span]) -> list[Span]:
    """What some forbidden spans, in the order of their starts, leave between two instants."""
    spans = []
    for first, last in forbidden:
        if first >= end:
            break
        if first > start:
            spans.append((start, first))
        start = max(start, last)
    return [*spans, (start, end)] if start < end else spans
