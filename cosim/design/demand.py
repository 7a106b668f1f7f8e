"""What a household needs in a year.

Heating and cooling follow the seasonal method of Portugal's Despacho 15793-I/2013, room by room.
"""

import math

from cosim.design.household import Climate, Envelope, Household, Room
from cosim.house.datasheets import WATER_KWH_PER_L_K

# From the thesis.
_HOT_WATER_L_PER_DAY = 40  # for each person
_FRUGAL_SHARE = 0.9  # of that volume
_TANK_RISE_K = 42  # by which water is warmed, with an allowance for the tank's losses
_TANKLESS_RISE_K = 32
TANKLESS_SHARE = _TANKLESS_RISE_K / _TANK_RISE_K
_OTHER_KWH_M2 = 13.0  # a year, of the appliances that are not listed

# From the seasonal method.
PARTY_WALL_SHARE = 0.6  # of an outer wall's loss, in winter
SUMMER_INDOOR_C = 25.0
_SUMMER_HOURS = 2928  # June to September
_AIR_WH_PER_M3_K = 0.34
_GAINS_W_M2 = 4.0
_INERTIA = {"light": 1.8, "medium": 2.6, "heavy": 4.2}  # the exponent of `utilisation`

# Our assumptions: the shares of the sunshine on a window that each obstacle lets by.
_FRAME_SHARE = 0.7
_OBLIQUE_LIGHT_SHARE = 0.9
_SURROUNDINGS_SHARE = 0.9
_WINDOW_SHARE = _FRAME_SHARE * _OBLIQUE_LIGHT_SHARE * _SURROUNDINGS_SHARE
_BLIND_SHARE = 0.5  # in summer

_KILOHOURS_PER_DAY = 0.024  # watts times kilohours are kWh
_KILOHOURS_PER_MONTH = 0.72


def hot_water_kwh(people: int, frugal: bool) -> float:
    """The yearly heat for hot water from a tank."""
    daily_l = people * _HOT_WATER_L_PER_DAY * (_FRUGAL_SHARE if frugal else 1.0)
    return daily_l * 365 * _TANK_RISE_K * WATER_KWH_PER_L_K


def utilisation(gains: float, losses: float, inertia: float) -> float:
    """The share of the gains that offsets losses: the gain utilisation factor."""
    if losses == 0:
        return 0.0
    ratio = gains / losses
    if ratio < 0:
        return 1 / ratio
    if math.isclose(ratio, 1.0):
        return inertia / (inertia + 1)
    return (1 - math.pow(ratio, inertia)) / (1 - math.pow(ratio, inertia + 1))


def seasonal_heating_kwh(gains_kwh: float, losses_kwh: float, inertia: float) -> float:
    """A season's losses, less the gains that offset them."""
    return max(losses_kwh - utilisation(gains_kwh, losses_kwh, inertia) * gains_kwh, 0.0)


def seasonal_cooling_kwh(gains_kwh: float, losses_kwh: float, inertia: float) -> float:
    """A season's gains that no losses offset."""
    return (1 - utilisation(gains_kwh, losses_kwh, inertia)) * gains_kwh


def wall_m2(room: Room, envelope: Envelope, party_share: float) -> float:
    """The opaque wall that loses heat, with party walls at a share of their area."""
    sides = 4 - room.party_walls + party_share * room.party_walls
    gross_m2 = sides * math.sqrt(room.area_m2) * envelope.height_m
    return max(gross_m2 - envelope.glazing_share * room.area_m2, 0.0)


def loss_w_per_k(room: Room, envelope: Envelope, party_share: float) -> float:
    """A room's heat loss by transmission and ventilation, with party walls at `party_share`."""
    per_m2 = (
        envelope.glazing_share * envelope.window_u_w_m2k
        + envelope.roof_u_w_m2k
        + envelope.floor_u_w_m2k
        + _AIR_WH_PER_M3_K * envelope.air_changes_per_h * envelope.height_m
    )
    return room.area_m2 * per_m2 + wall_m2(room, envelope, party_share) * envelope.wall_u_w_m2k


def _aperture_m2(room: Room, envelope: Envelope) -> float:
    return room.area_m2 * envelope.glazing_share * envelope.window_g_value * _WINDOW_SHARE


def heating_kwh(room: Room, envelope: Envelope, climate: Climate) -> float:
    """A room's need of heat over the heating season."""
    kelvin_khours = _KILOHOURS_PER_DAY * climate.heating_degree_days
    losses = kelvin_khours * loss_w_per_k(room, envelope, PARTY_WALL_SHARE)
    sun = climate.winter_sun_kwh_m2_month * _aperture_m2(room, envelope)
    gains = climate.heating_months * (_KILOHOURS_PER_MONTH * _GAINS_W_M2 * room.area_m2 + sun)
    return seasonal_heating_kwh(gains, losses, _INERTIA[envelope.mass])


def cooling_kwh(room: Room, envelope: Envelope, climate: Climate) -> float:
    """A room's need of cooling over the summer."""
    kelvin_khours = (SUMMER_INDOOR_C - climate.summer_temperature_c) * _SUMMER_HOURS / 1000
    sun = climate.summer_sun_kwh_m2 * _aperture_m2(room, envelope) * _BLIND_SHARE
    gains = _GAINS_W_M2 * room.area_m2 * _SUMMER_HOURS / 1000 + sun
    losses = loss_w_per_k(room, envelope, 0.0) * kelvin_khours
    return seasonal_cooling_kwh(gains, losses, _INERTIA[envelope.mass])


def estimate_kwh(household: Household, climate: Climate) -> dict[str, float]:
    """The yearly needs that do not depend on what is bought, by service and `other`."""
    envelope = household.envelope
    rooms = household.rooms
    return {
        "hot_water": hot_water_kwh(household.people, household.frugal),
        "heating": math.fsum(heating_kwh(r, envelope, climate) for r in rooms if r.heated),
        "cooling": math.fsum(cooling_kwh(r, envelope, climate) for r in rooms if r.cooled),
        "other": _OTHER_KWH_M2 * household.area_m2,
    }


def needs_kwh(household: Household, climate: Climate) -> dict[str, float]:
    """The estimates, except where the household knows better."""
    known = household.demand.model_dump(exclude_none=True)
    return {k: known.get(f"{k}_kwh", kwh) for k, kwh in estimate_kwh(household, climate).items()}
