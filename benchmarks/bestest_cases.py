"""The cases of ASHRAE 140-2020 (BESTEST), as changes to the bundled ones, with their results.

The inputs follow LBNL's Modelica Buildings library. Each range spans the example results of six
programs (BSIMAC, CSE, DeST, EnergyPlus, ESP-r, TRNSYS), as that library publishes them.
"""

BUNDLED = ("600", "640", "900", "600ff", "900ff")

# Heating and cooling in MWh, then their peaks in kW.
# For a free-floating case: the highest, lowest and mean air temperature in °C.
RANGES = {
    "600": [(3.993, 4.504), (5.432, 6.162), (3.020, 3.359), (5.422, 6.481)],
    "610": [(4.066, 4.592), (4.117, 4.382), (3.021, 3.360), (5.331, 6.432)],
    "620": [(4.094, 4.719), (3.841, 4.404), (3.038, 3.385), (3.955, 4.797)],
    "630": [(4.356, 5.139), (2.573, 3.074), (3.039, 3.388), (3.526, 4.212)],
    "640": [(2.403, 2.682), (5.237, 5.893), (4.039, 4.658), (5.365, 6.429)],
    "650": [(0.0, 0.0), (4.186, 4.945), (0.0, 0.0), (5.045, 6.290)],
    "680": [(1.732, 2.286), (5.932, 6.529), (1.778, 2.126), (5.761, 7.051)],
    "685": [(4.532, 5.042), (8.238, 9.130), (3.032, 3.374), (6.071, 7.159)],
    "695": [(2.385, 2.892), (8.386, 9.172), (1.795, 2.138), (6.232, 7.541)],
    "900": [(1.379, 1.814), (2.267, 2.714), (2.443, 2.778), (2.556, 3.376)],
    "910": [(1.648, 2.163), (1.191, 1.490), (2.469, 2.799), (2.081, 2.722)],
    "920": [(2.956, 3.607), (2.549, 3.128), (2.512, 2.895), (2.710, 3.481)],
    "930": [(3.524, 4.384), (1.654, 2.161), (2.537, 2.968), (2.335, 3.052)],
    "940": [(0.863, 1.389), (2.203, 2.613), (3.052, 3.882), (2.556, 3.376)],
    "950": [(0.0, 0.0), (0.586, 0.707), (0.0, 0.0), (2.054, 2.388)],
    "960": [(2.522, 2.860), (0.789, 0.950), (2.085, 2.300), (1.338, 1.480)],
    "980": [(0.246, 0.720), (3.501, 3.995), (1.254, 1.693), (2.930, 3.668)],
    "985": [(2.120, 2.801), (5.880, 7.273), (2.452, 2.785), (3.208, 4.225)],
    "995": [(0.755, 1.330), (6.771, 7.482), (1.370, 1.711), (3.315, 4.224)],
    "600ff": [(62.4, 68.4), (-13.8, -9.9), (24.3, 26.1)],
    "650ff": [(61.1, 66.8), (-17.8, -16.7), (17.6, 18.9)],
    "680ff": [(69.8, 78.5), (-8.1, -5.7), (30.2, 33.3)],
    "900ff": [(43.3, 46.0), (0.6, 2.2), (24.5, 25.7)],
    "950ff": [(36.1, 37.1), (-13.4, -12.5), (14.4, 15.0)],
    "980ff": [(48.5, 52.8), (7.3, 12.5), (30.5, 33.3)],
}

BUILDING = "models.building"
SURFACES = f"{BUILDING}.zones.room.surfaces"
WINDOW = {"glazing": "double", "width_m": 3, "height_m": 2}
OVERHANG = {"overhang": {"depth_m": 1, "gap_m": 0.5}}


def layers(*rows):
    keys = ("thickness_m", "conductivity_w_mk", "density_kg_m3", "specific_heat_j_kgk")
    return [dict(zip(keys, row, strict=True)) for row in rows]


def schedule(name, *points):
    day = [dict(zip(("at", "value", "ramp"), point, strict=False)) for point in points]
    return {f"agents.{name}": {"type": "schedule", "input": f"building.{name}", "points": day}}


def east_and_west(**shades):
    sides = {f"{SURFACES}.{side}.windows": {"one": WINDOW | shades} for side in ("east", "west")}
    return {f"{SURFACES}.south.windows.pair.count": 0, **sides}


def insulated(lining, foam_m):
    wall = layers(lining, (foam_m, 0.04, 10, 1400), (0.009, 0.14, 530, 900))
    roof = layers((0.01, 0.16, 950, 840), (0.4, 0.04, 12, 840), (0.019, 0.14, 530, 900))
    constructions = f"{BUILDING}.constructions"
    return {f"{constructions}.wall.layers": wall, f"{constructions}.roof.layers": roof}


def sun_space():
    """A heavy, unheated room with the windows, south of a light room that has none."""
    films = {"inside_convection_w_m2k": 2.2, "outside_convection_w_m2k": 11.9}
    raised = films | {"outside_convection_w_m2k": 0.8, "outside_absorptance": 0}
    wall = layers((0.1, 0.51, 1400, 1000), (0.0615, 0.04, 10, 1400), (0.009, 0.14, 530, 900))
    slab = layers((0.08, 1.13, 1400, 1000), (1.007, 0.04, 0, 1000))
    common = films | {"outside_convection_w_m2k": 2.2, "layers": layers((0.2, 0.51, 1400, 1000))}
    windows = {"pair": WINDOW | {"count": 2}}
    surfaces = {
        "south": {"construction": "block", "area_m2": 21.6, "azimuth_deg": 180, "windows": windows},
        "east": {"construction": "block", "area_m2": 5.4, "azimuth_deg": 90},
        "west": {"construction": "block", "area_m2": 5.4, "azimuth_deg": 270},
        "roof": {"construction": "roof", "area_m2": 16, "tilt_deg": 0},
        "floor": {"construction": "slab", "area_m2": 16, "tilt_deg": 180},
    }
    return {
        f"{BUILDING}.constructions.block": films | {"layers": wall},
        f"{BUILDING}.constructions.slab": raised | {"layers": slab},
        f"{BUILDING}.constructions.common": common,
        f"{SURFACES}.south": None,
        f"{SURFACES}.common": {"construction": "common", "area_m2": 21.6, "outside": "sun"},
        f"{BUILDING}.zones.sun": {"floor_area_m2": 16, "conditioned": False, "surfaces": surfaces},
    }


def changes(lining, foam_m):
    """What turns case 600 or 900 into each other case of its series, by the last two digits."""
    heating, cooling = (f"{BUILDING}.inputs.{side}_setpoint_c" for side in ("heating", "cooling"))
    setback = schedule("heating_setpoint_c", ("07:00", 10), ("08:00", 20, True), ("23:00", 10))
    night_fan = schedule("airing_per_h", ("07:00", 0), ("18:00", 1703.16 / 129.6))
    by_day = schedule("cooling_setpoint_c", ("07:00", 27), ("18:00", 100))
    return {
        "10": {f"{SURFACES}.south.windows.pair.overhang": OVERHANG["overhang"]},
        "20": east_and_west(),
        "30": east_and_west(**OVERHANG, fins={"depth_m": 1}),
        "40": {heating: None} | setback,
        "50": {heating: -100, cooling: None} | night_fan | by_day,
        "80": insulated(lining, foam_m),
        "85": {cooling: 20},
        "95": insulated(lining, foam_m) | {cooling: 20},
    }


def scenario_of(case):
    """The bundled scenario that a case starts from, and its overrides."""
    if case in BUNDLED:
        return f"bestest-{case}", {}
    if case == "960":
        return "bestest-600", sun_space()
    light = changes((0.012, 0.16, 950, 840), 0.25)
    heavy = changes((0.1, 0.51, 1400, 1000), 0.2452)
    return f"bestest-{case[0]}00{case[3:]}", (light if case[0] == "6" else heavy)[case[1:3]]
