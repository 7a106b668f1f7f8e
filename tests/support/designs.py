"""Households and catalogues for tests, and a brute force that shares no code with the product."""

import itertools
import json
import random

from cosim.design.inputs import load_inputs
from cosim.design.problem import build_problem


def problem_of(name="portugal-flat", **overrides):
    return build_problem(
        load_inputs(name, {key.replace("__", "."): v for key, v in overrides.items()})
    )


def write_case(folder, household, catalogue):
    """JSON is YAML."""
    (folder / "catalogue.yaml").write_text(json.dumps(catalogue))
    path = folder / "home.yaml"
    path.write_text(json.dumps(household | {"catalogue": {"file": "catalogue.yaml"}}))
    return path


def small_case(seed):
    """A household and a catalogue with every kind of coupling, at random prices."""
    rng = random.Random(seed)

    def near(value):
        return round(value * rng.uniform(0.6, 1.4), 3)

    def device(fuel, price, efficiency, **more):
        efficiency = {service: near(value) for service, value in efficiency.items()}
        life = rng.choice([10, 15, 20])
        return dict(
            fuel=fuel, investment=near(price), life_years=life, efficiency=efficiency, **more
        )

    catalogue = {
        "fuels": {
            "electricity": {"price_per_kwh": near(0.2), "renewable_share": near(0.5)},
            "gas": {"price_per_kwh": near(0.08), "renewable_share": 0},
            "wood": {"price_per_kwh": near(0.03), "renewable_share": 1},
        },
        "devices": {
            "geyser": device("gas", 300, {"hot_water": 0.7}, tankless=True),
            "boiler": device("gas", 900, {"hot_water": 0.7, "heating": 0.7}, delivery="water"),
            "pump": device("electricity", 4000, {"hot_water": 3, "heating": 3}, delivery="water"),
            "tank": device("electricity", 200, {"hot_water": 0.7}),
            "split": device("electricity", 800, {"heating": 3, "cooling": 5}, rooms_per_unit=1),
            "cooler": device("electricity", 700, {"cooling": 4}, rooms_per_unit=1),
            "stove": device("wood", 700, {"heating": 0.6}),
        },
        "emitters": {
            "radiators": {"delivery": "water", "efficiency": 0.9, "investment_per_room": near(200)}
        },
        "collectors": {
            "combi": {
                "investment": near(500),
                "investment_per_m2": near(300),
                "yield_kwh_m2": near(200),
                "solar_fraction": {"hot_water": 0.6, "heating": 0.2},
            }
        },
        "pv": {"investment_per_m2": near(300), "yield_kwh_m2": near(200)},
        "battery": {"investment_per_kwh": near(500), "shifted_kwh_per_kwh": 250, "step_kwh": 2},
        "wind_turbine": {
            "investment": near(1500),
            "rated_kw": 0.3,
            "radius_m": 0.6,
            "power_coefficient": 0.4,
            "masts": [{"height_m": h, "investment": near(60 * h)} for h in (6, 12, 24)],
        },
        "appliances": {
            "plain": {
                "kind": "combined_fridge",
                "investment": near(400),
                "kwh_per_year": near(300),
            },
            "good": {"kind": "combined_fridge", "investment": near(800), "kwh_per_year": near(180)},
        },
    }
    household = {
        "people": 2,
        "rooms": [{"area_m2": 20}, {"area_m2": 12, "cooled": False}],
        "demand": {
            "hot_water_kwh": near(1500),
            "heating_kwh": near(1500),
            "cooling_kwh": near(300),
            "other_kwh": near(900),
        },
        "lighting": {"hours_per_day": 0},
        "appliances": ["combined_fridge"],
        "roof_m2": 6,
        "battery": True,
        "mast_m": 12,
        "cost": rng.choice(["lcc", "lcot"]),
    }
    return household, catalogue


def every_design(household, catalogue, wind_kwh):
    """Cost a year, off-site kWh, renewable share and investment of each design of a small case."""
    devices, fuels, demand = catalogue["devices"], catalogue["fuels"], household["demand"]
    combi, turbine = catalogue["collectors"]["combi"], catalogue["wind_turbine"]
    capital, running = _yearly_factors(household["cost"])
    services = ("hot_water", "heating", "cooling")
    offers = [[name for name, d in devices.items() if s in d["efficiency"]] for s in services]
    roofs = [(c, p) for c in range(7) for p in range(7) if c + p <= 6]
    masts = [None, *(mast for mast in turbine["masts"] if mast["height_m"] <= 12)]
    for *chosen, (collector_m2, pv_m2), to_rooms, battery, mast, fridge in itertools.product(
        *offers, roofs, (False, True), (0, 2, 4, 6), masts, catalogue["appliances"].values()
    ):
        if (battery and not pv_m2) or (to_rooms and not collector_m2):
            continue
        sun = collector_m2 * combi["yield_kwh_m2"]
        solar = {"hot_water": min(sun, 0.6 * demand["hot_water_kwh"]), "cooling": 0}
        solar["heating"] = to_rooms * min(
            0.9 * (sun - solar["hot_water"]), 0.2 * demand["heating_kwh"]
        )
        use = {"electricity": demand["other_kwh"] + fridge["kwh_per_year"], "gas": 0, "wood": 0}
        bought = {"fridge": (fridge["investment"], 15)}
        for service, name in reversed(list(zip(services, chosen, strict=True))):
            device = devices[name]
            kwh = (demand[f"{service}_kwh"] - solar[service]) / device["efficiency"][service]
            wet = service == "heating" and device.get("delivery") == "water"
            use[device["fuel"]] += (
                kwh * (32 / 42 if "tankless" in device else 1) / (0.9 if wet else 1)
            )
            units = 2 if name == "split" and service == "heating" else 1
            bought[name] = (units * device["investment"], device["life_years"])
            if wet or to_rooms:
                bought["radiators"] = (
                    2 * catalogue["emitters"]["radiators"]["investment_per_room"],
                    30,
                )
        if collector_m2:
            bought["combi"] = (combi["investment"] + collector_m2 * combi["investment_per_m2"], 20)
        if mast:
            bought["wind"] = (turbine["investment"] + mast["investment"], 15)
        bought["pv"] = (pv_m2 * catalogue["pv"]["investment_per_m2"], 20)
        bought["battery"] = (battery * catalogue["battery"]["investment_per_kwh"], 15)
        load = use["electricity"]
        rest = max(load - (wind_kwh[mast["height_m"]] if mast else 0), 0)
        pv = min(pv_m2 * catalogue["pv"]["yield_kwh_m2"], 0.3 * rest + 250 * battery, 0.56 * rest)
        use["electricity"] = rest - pv
        onsite, offsite = sum(solar.values()) + load - use["electricity"], sum(use.values())
        green = onsite + sum(kwh * fuels[f]["renewable_share"] for f, kwh in use.items())
        cost = sum(price * capital[life] for price, life in bought.values())
        cost += running * sum(kwh * fuels[f]["price_per_kwh"] for f, kwh in use.items())
        yield cost, offsite, green / (onsite + offsite), sum(price for price, _ in bought.values())


def _yearly_factors(measure):
    """Year by year, with no closed form."""

    def annuity(years):
        return sum(1.03**-year for year in range(1, years + 1))

    lives = (10, 15, 20, 30)
    if measure == "lcot":
        return {life: 1 / annuity(life) for life in lives}, 1.0
    capital = {life: sum(1.03**-y for y in range(0, 30, life)) / annuity(30) for life in lives}
    return capital, sum((1.02 / 1.03) ** year for year in range(1, 31)) / annuity(30)


def non_dominated(designs):
    front = []
    for cost, kwh, *_ in sorted(designs, key=lambda d: (round(d[0], 7), d[1])):
        if not front or kwh < front[-1][1] - 0.01:
            front.append((cost, kwh))
    return front
