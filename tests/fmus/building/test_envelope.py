"""Party walls, stated areas, attics and cellars, against hand calculations."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.fmus.building.parameters import BuildingParameters
from cosim.fmus.building.short_form import lay_out
from support.buildings import AIR_J_M3K, BARE, building, cell_keys, hold

SQUARE = {"floor_area_m2": 200, "aspect_ratio": 1, "storey_height_m": 2.5}  # 10 × 10 × 5 m
SEALED = BARE | {"thermal_bridges_w_m2k": 0}
NO_AREAS = {"wall": 0, "roof": 0, "floor": 0, "window": 0}
ROW = {"party_walls": ["east", "west"]}
ZONES = {
    "front": {"floor_area_m2": 60, "on_storeys": [1], "facades": ["south"]},
    "back": {"floor_area_m2": 40, "on_storeys": [1], "facades": ["north"]},
    "upstairs": {"floor_area_m2": 100, "on_storeys": [2]},
}


def loss_w_k(**keys):
    return building(**keys).datasheet.heat_loss_w_k


def areas_m2(latitude=50, **keys):
    """The opaque area of each construction, and the windows of each facade."""
    found = {}
    for zone in lay_out(BuildingParameters(**keys), latitude).zones.values():
        for name, surface in zone.surfaces.items():
            parts = {surface.construction: surface.opaque_m2}
            parts |= {key: w.area_m2 for w in surface.windows.values() for key in (name, "window")}
            found |= {key: found.get(key, 0) + area_m2 for key, area_m2 in parts.items()}
    return found


def test_party_walls_lose_nothing_and_have_no_windows():
    keys = SQUARE | SEALED | {"areas_m2": {"roof": 0, "floor": 0}}
    expected = 50 * (0.25 + 0.08) * 1.0 + 50 * (0.75 + 0.92) * 0.18
    assert loss_w_k(**keys, **ROW) == pytest.approx(expected, rel=0.01)
    assert not {"east", "west"} & areas_m2(**keys, **ROW).keys()


def test_party_walls_store_heat():
    keys = SQUARE | {"areas_m2": {"wall": 80, "window": 20, "floor": 0}, "emitter": "air"}
    blockwork_kwh = 100 * 0.1 * 1200 * 1000 * 20 / 3.6e6
    more_kwh = building(**keys, **ROW).energy_kwh - building(**keys).energy_kwh
    assert more_kwh == pytest.approx(blockwork_kwh, rel=0.01)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(
    areas=st.fixed_dictionaries(
        {part: st.integers(0, 150) for part in ("wall", "roof", "window")}
        | {"door": st.integers(1, 9)}
    ),
    u=st.fixed_dictionaries({p: st.floats(0.3, 7) for p in ("wall", "roof", "window", "door")}),
    zones=st.sampled_from([{}, ZONES]),
    mass=st.sampled_from(["light", "medium", "heavy"]),
)
def test_stated_areas_lose_their_u_values_with_the_bridges_and_the_air(areas, u, zones, mass):
    keys = {f"{part}_u_w_m2k": value for part, value in u.items()}
    keys |= {"thermal_bridges_w_m2k": 0.1, "infiltration_per_h": 0.2, "heat_recovery": 0}
    fabric_w_k = sum(area_m2 * (u[part] + 0.1) for part, area_m2 in areas.items())
    air_w_k = 500 * 0.6 * AIR_J_M3K / 3600
    found = loss_w_k(**SQUARE, **ROW, **keys, areas_m2=areas | {"floor": 0}, zones=zones, mass=mass)
    assert found == pytest.approx(fabric_w_k + air_w_k, rel=0.06)


def test_the_heat_loss_is_what_holds_the_rooms_warm():
    keys = SEALED | {"areas_m2": NO_AREAS | {"wall": 200}, "wall_u_w_m2k": 2, "emitter": "ideal"}
    model = hold(building(**keys), 24 * 20, around_c=0.0)
    assert model.space_heating_kw == pytest.approx(200 * 2 * 20 / 1000, rel=0.01)


def test_cold_surfaces_lessen_the_loss_of_a_plain_box_unless_it_asks_for_full_u_values():
    keys = SQUARE | SEALED | {"wall_u_w_m2k": 2, "window_u_w_m2k": 2, "roof_u_w_m2k": 2}
    slab_w_k = 100 * 2 / (0.457 * 5 + 0.3 + 2 / 0.2)  # ISO 13370
    assert loss_w_k(**keys, full_u_values=True) == pytest.approx(600 + slab_w_k, rel=0.01)
    assert loss_w_k(**keys) < 0.9 * 600


def test_a_slab_between_party_walls_loses_heat_only_along_its_open_edges():
    keys = SQUARE | SEALED | ROW | {"areas_m2": NO_AREAS | {"floor": 100}, "floor_u_w_m2k": 0.15}
    assert loss_w_k(**keys) == pytest.approx(100 * 2 / (0.457 * 10 + 0.3 + 2 / 0.15), rel=0.03)


@pytest.mark.parametrize(
    ("room", "part", "u_w_m2k"), [("attic", "roof", 1 / 0.8), ("cellar", "floor", 0.5 / 0.8)]
)
def test_an_unheated_room_shelters_as_in_tabula(room, part, u_w_m2k):
    keys = {f"unheated_{room}": True, f"{part}_u_w_m2k": 2, "areas_m2": NO_AREAS | {part: 80}}
    assert loss_w_k(**SEALED, **keys) == pytest.approx(80 * u_w_m2k, rel=0.02)


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({"roof": 130}, {"roof": 130, "floor": 100, "wall": 83.5, "window": 16.5}),
        ({"window": 30, "door": 2}, {"wall": 68, "window": 30, "door": 2}),
        ({"wall": 167}, {"wall": 167, "window": 33}),
        ({"wall": 10, "window": 66}, {"wall": 10, "south": 50, "north": 16}),
        ({"roof": 0, "floor": 30}, {"party ceiling": 100, "floor": 30}),
    ],
)
@pytest.mark.parametrize("zones", [{}, ZONES])
def test_what_is_not_stated_follows_from_the_box(stated, expected, zones):
    found = areas_m2(**SQUARE, **ROW, areas_m2=stated, zones=zones)
    assert {part: found[part] for part in expected} == pytest.approx(expected)


def test_stated_windows_are_shared_out_by_the_glazing_ratios_in_either_hemisphere():
    keys = SQUARE | ROW | {"areas_m2": {"window": 33}}
    assert areas_m2(-34, **keys)["north"] == pytest.approx(25)
    assert areas_m2(**keys, glazing_ratio={"south": 0.1, "north": 0.2})["north"] == pytest.approx(
        22
    )


def test_a_flat_between_two_others_can_have_floor_heating():
    keys = ROW | {"floor_area_m2": 70, "storeys": 1, "areas_m2": {"roof": 0, "floor": 0}}
    model = building(**keys, emitter="floor")
    hold(model, 24 * 200, dt=86_400.0, around_c=0.0, heating_kw=0.4)
    assert math.isclose(model.air_temperature_c, 400 / model.datasheet.heat_loss_w_k, rel_tol=0.03)


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        (ROW | {"glazing_ratio": {"east": 0.1}}, ("glazing_ratio", "east"), "party wall"),
        ({"party_walls": ["south"], "overhang_m": 1}, ("overhang_m",), "party wall"),
        (ROW | {"areas_m2": {"window": 120}}, ("areas_m2",), "do not fit"),
        ({"areas_m2": {"wall": 1900}}, ("areas_m2", "wall"), "far too much"),
        (
            ROW | {"areas_m2": {"window": 9}, "glazing_ratio": {"north": 0, "south": 0}},
            ("glazing_ratio",),
            "no facade",
        ),
        ({"unheated_attic": True, "areas_m2": {"roof": 0}}, ("unheated_attic",), "roof"),
        ({"unheated_cellar": True, "areas_m2": {"floor": 0}}, ("unheated_cellar",), "floor"),
        ({"door_u_w_m2k": 2}, ("door_u_w_m2k",), "areas_m2.door"),
        (cell_keys(**ROW), ("party_walls",), "short form"),
        (cell_keys(areas_m2={"roof": 0}), ("areas_m2",), "short form"),
    ],
)
def test_a_contradiction_is_refused_at_the_key_to_mend(keys, key, words):
    with pytest.raises(InputError, match=words) as refusal:
        building(**keys)
    assert refusal.value.key == key


@pytest.mark.parametrize(
    ("facades", "words"),
    [(["east", "east"], "once"), (["north", "east", "south", "west"], "leave")],
)
def test_party_walls_are_distinct_and_leave_a_facade(facades, words):
    with pytest.raises(ValueError, match=words):
        BuildingParameters(party_walls=facades)
