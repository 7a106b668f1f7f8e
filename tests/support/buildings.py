"""Small buildings whose behaviour can be worked out by hand."""

from cosim.fmus.building.model import Building
from cosim.site import Site

SITE = Site()
AIR_J_M3K = 101_325 / (287.05 * 283.15) * 1006  # at sea level and the site's 10 °C

# A film so strong that a face is at the temperature of its air, to within 0.015 m²K/W in all.
STILL = {"inside_convection_w_m2k": 100, "outside_convection_w_m2k": 200, "outside_emissivity": 0}
FILMS_M2K_W = 1 / 100 + 1 / 200

BRICK = {"thickness_m": 0.2, "conductivity_w_mk": 0.8, "density_kg_m3": 1800}
FOAM = {"thickness_m": 0.1, "conductivity_w_mk": 0.04, "density_kg_m3": 20}
GLASS = {"u_w_m2k": 2.7, "g_value": 0.769, "transmittance": 0.703}
BARE = {"infiltration_per_h": 0, "ventilation_per_h": 0, "furniture_kj_m2k": 0}


def building(site=SITE, **keys):
    return Building(Building.Parameters(**keys), site)


def cell_keys(surface=None, layers=(BRICK, FOAM), **keys):
    """A zone of 10 m² and 27 m³ that loses heat by one south wall of 10 m² and nothing else."""
    wall = {"construction": "wall", "area_m2": 10, "azimuth_deg": 180} | (surface or {})
    return {
        **BARE,
        "emitter": "air",
        "constructions": {"wall": {"layers": list(layers), **STILL}},
        "glazings": {"double": GLASS},
        "zones": {"cell": {"floor_area_m2": 10, "surfaces": {"wall": wall}}},
        **keys,
    }


def cell(surface=None, layers=(BRICK, FOAM), **keys):
    return building(**cell_keys(surface, layers, **keys))


def hold(model, hours, dt=3600.0, around_c=None, **inputs):
    """Step under constant inputs. `around_c` is the temperature of air, sky and ground alike."""
    if around_c is not None:
        inputs = {"outdoor_c": around_c, "sky_c": around_c, "ground_c": around_c} | inputs
    for name, value in inputs.items():
        assert model.variables[name].kind == "input"
        setattr(model, name, value)
    for _ in range(round(hours * 3600 / dt)):
        model.step(dt)
    return model
