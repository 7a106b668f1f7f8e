"""Typical homes, and the short form against TABULA's example buildings."""

import pytest
import validate_tabula
from derive_archetypes import FOLDER, read_examples, tables

from cosim.errors import InputError
from cosim.fmus.building.parameters import BuildingParameters
from cosim.fmus.building.short_form import lay_out
from cosim.scenario.scenario import load
from support import shared
from support.buildings import building, cell_keys

TABULA = "data/measured/tabula-archetypes.csv"
COUNTRIES = "AT BE BG CY DE DK ES FR GB GR IE IT NL NO PL RS SE"
TERRACED = {"country": "DE", "type": "terraced", "built": 1965}


def layout(**keys):
    return lay_out(BuildingParameters(archetype=TERRACED, **keys))


def areas_m2(**keys):
    surfaces = [s for zone in layout(**keys).zones.values() for s in zone.surfaces.values()]
    found = {
        part: sum(s.opaque_m2 for s in surfaces if s.construction == part)
        for part in ("wall", "roof", "floor")
    }
    return found | {"window": sum(s.area_m2 - s.opaque_m2 for s in surfaces)}


def parameters(scenario="house", **archetype):
    overrides = {"models.building.archetype": TERRACED | archetype}
    return load(scenario, overrides).models["building"].parameters


def test_nine_in_ten_of_tabulas_houses_are_within_15_per_cent_given_their_areas():
    examples = read_examples(shared(TABULA))[::4]
    errors = validate_tabula.errors(examples, validate_tabula.stated)
    assert (errors.abs() <= 0.15).mean() >= 0.9


def test_archetypes_lose_as_much_per_square_metre_as_tabulas_houses():
    examples = read_examples(shared(TABULA))[::4]
    errors = validate_tabula.errors(examples, validate_tabula.archetype)
    assert abs(errors.median()) < 0.05
    assert (errors.abs() <= 0.25).mean() >= 0.9


def test_the_tables_are_those_that_the_script_derives():
    for name, text in tables(shared(TABULA)).items():
        assert (FOLDER / name).read_text("utf-8") == text


@pytest.mark.parametrize("country", COUNTRIES.split())
def test_every_country_has_homes_of_every_type_and_the_newer_lose_less(country):
    newest = 2005 if country == "SE" else 2020
    for kind in ("detached", "semi_detached", "terraced", "flats"):
        homes = [{"country": country, "type": kind, "built": year} for year in (1900, newest)]
        old, new = (building(archetype=home).datasheet for home in homes)
        assert 40 <= old.floor_area_m2 <= 250
        assert new.heat_loss_w_k < old.heat_loss_w_k


def test_an_age_band_includes_its_last_year():
    """TABULA's German bands run from 1958 to 1968, and from 1969."""
    first, last, later = (parameters(built=year).wall_u_w_m2k for year in (1958, 1968, 1969))
    assert first == last > later


def test_a_stated_key_wins_and_leaves_the_others():
    typical = BuildingParameters(archetype=TERRACED).model_dump()
    stated = {"wall_u_w_m2k": 0.18, "heat_recovery": 0.8}  # the defaults without an archetype
    assert BuildingParameters(archetype=TERRACED, **stated).model_dump() == typical | stated
    assert (typical["heat_recovery"], typical["storey_height_m"]) == (0, 2.5)


@pytest.mark.parametrize("part", ["wall", "roof", "floor", "window"])
def test_a_stated_area_leaves_the_others(part):
    assert areas_m2(areas_m2={part: 7}) == pytest.approx(areas_m2() | {part: 7})


def test_the_areas_grow_with_the_floor_area_or_with_the_zones():
    doubled = {part: 2 * area_m2 for part, area_m2 in areas_m2(floor_area_m2=90).items()}
    zones = {"down": {"floor_area_m2": 90, "on_storeys": [1]}, "rest": {"floor_area_m2": 90}}
    assert areas_m2(floor_area_m2=180) == pytest.approx(doubled)
    assert areas_m2(zones=zones) == pytest.approx(doubled)


def test_the_areas_follow_stated_storeys_party_walls_and_glazing():
    typical = areas_m2()
    assert areas_m2(storeys=1)["roof"] == pytest.approx(2 * typical["roof"])
    end = areas_m2(party_walls=["east"])
    assert end["wall"] > 1.5 * typical["wall"]
    assert end["window"] == pytest.approx(typical["window"])
    assert areas_m2(party_walls=["north", "south"]) == pytest.approx(typical)
    glazed = areas_m2(glazing_ratio={"north": 0.5, "south": 0.5})
    assert glazed["window"] == pytest.approx((typical["wall"] + typical["window"]) / 2)


def test_a_resolved_scenario_loads_to_the_same_building():
    overrides = ["models.building.archetype={country: NO, type: flats, built: 1975}"]
    scenario = load("house", [*overrides, "models.building.areas_m2.roof=0"])
    again = load(scenario.data)
    assert lay_out(again.models["building"].parameters) == lay_out(
        scenario.models["building"].parameters
    )
    newer = load(scenario.data, ["models.building.archetype.built=2015"])
    assert newer.models["building"].parameters.wall_u_w_m2k < 0.25


@pytest.mark.parametrize(("given", "code"), [("uk", "GB"), ("de", "DE"), (False, "NO")])
def test_a_country_is_known_however_it_is_written(given, code):
    assert parameters(country=given).archetype.country == code


@pytest.mark.parametrize(
    ("archetype", "words"),
    [
        ({"country": "PT"}, f"archetype.country .*{COUNTRIES.replace(' ', ', ')}"),
        ({"country": "SE", "built": 2015}, "archetype.built .*end in 2005"),
        ({"type": "bungalow"}, "archetype.type .*semi_detached"),
        ({"built": 65}, "archetype.built"),
    ],
)
def test_an_archetype_that_the_tables_lack_is_refused(archetype, words):
    with pytest.raises(InputError, match=words):
        parameters(**archetype)


def test_the_long_form_refuses_an_archetype():
    with pytest.raises(InputError, match="`archetype` belongs to the short form"):
        building(**cell_keys(archetype=TERRACED))
