"""The plan's heat for the building, under a heating curve and from a boiler."""

import numpy as np
import pytest

from cosim.house.datasheets import BuildingSheet, HeatPumpSheet
from cosim.house.messages import HeatingCurve
from support.bench import engine_for
from support.house import FORESIGHT, only

LEAKY = only("building") | FORESIGHT | {"time.start": "2025-01-06", "time.days": 1}
LEAKY |= {"models.building": {"emitter": "radiator", "wall_u_w_m2k": 1.0}, "tariff.buy": 0.3}
PUMP = {"models.heat_pump": {"capacity_kw": 12}}


def first_plan(changes, flow_c):
    """With the datasheets. The curve is level."""
    with engine_for("house", LEAKY | changes) as engine:
        engine.start()
        engine.bus.publish("heat_pump_controller", HeatingCurve([0.0], [flow_c]))
        sent = [envelope.message for envelope in engine.advance(1).messages]
        sheets = {name: description.datasheet for name, description in engine.descriptions}
    return next(message for message in sent if message.topic == "plan"), sheets


def test_heat_is_planned_at_the_cop_of_the_curves_flow():
    plan, sheets = first_plan(PUMP, 50.0)
    table = HeatPumpSheet.model_validate(sheets["heat_pump"]).heating
    cops = np.array(table.cop)[:, table.supply_c.index(50)]
    outdoor_c = plan.forecast[plan.forecast_names.index("weather.air_temperature_c")]
    heat_kw = np.array(plan.row("heat_pump.space_kw"))
    assert heat_kw.sum() > 24
    assert plan.row("heat_pump.electric_kw") == pytest.approx(
        heat_kw / np.interp(outdoor_c, table.source_c, cops), rel=0.01
    )


def test_a_low_curve_limits_the_planned_heat_to_what_the_emitter_gives():
    plan, sheets = first_plan(PUMP | {"models.backup_heater": {}}, 30.0)
    most_kw = BuildingSheet.model_validate(sheets["building"]).steady_heat_kw(30 - 20)
    heat_kw = np.add(plan.row("heat_pump.space_kw"), plan.row("backup_heater.space_kw"))
    assert 0.85 * most_kw < heat_kw.max() <= most_kw
    assert plan.missed["comfort, K·h"] > 0


@pytest.mark.parametrize(("flow_c", "burns"), [(40.0, True), (60.0, False)])
def test_a_boiler_is_priced_at_its_efficiency_on_the_curve(flow_c, burns):
    """Heat from the heat pump costs 0.1, and from the boiler 0.089 / 0.916 or 0.089 / 0.858."""
    steady = {"lift_curve": {"lift_k": [10, 90], "cop": [3, 3]}, "max_supply_c": 70}
    plant = {"models.heat_pump": PUMP["models.heat_pump"] | steady}
    plan, _ = first_plan(plant | {"models.boiler": {"fuel_price_per_kwh": 0.089}}, flow_c)
    assert (sum(plan.row("boiler.space_kw")) > sum(plan.row("heat_pump.space_kw"))) == burns
