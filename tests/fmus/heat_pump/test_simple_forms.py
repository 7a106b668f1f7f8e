import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from cosim.errors import InputError
from cosim.house.datasheets import Mode
from support.heat_pump import cop, installed, run

# Helsinki's curves in Tarragona et al., Energy 239 (2022) 122201.
CURVES = [
    {"supply_c": 40, "a": 0.0008, "b": 0.1, "c": 3.8449},
    {"supply_c": 55, "a": 0.0003, "b": 0.0731, "c": 2.5524},
]
TABLE = {
    "source_c": [-7, 2, 7],
    "supply_c": [35, 55],
    "cop": [[2.8, 1.9], [3.6, 2.3], [4.7, 2.9]],
    "capacity_share": [[0.8, 0.7], [0.85, 0.8], [1.0, 0.9]],
}


def test_polynomials_hold_at_fixed_supplies_at_any_load():
    pump = installed(polynomial=CURVES, space_supply_c=40, tank_supply_c=55, reversible=False)

    @given(st.floats(-22, 30), st.floats(0.01, 10))
    def check(air_c, demand_kw):
        for mode, curve in zip((Mode.SPACE, Mode.BUFFER), CURVES, strict=True):
            run(pump, air_c, 30, demand_kw, mode)
            expected = curve["a"] * air_c**2 + curve["b"] * air_c + curve["c"]
            assert cop(pump) == pytest.approx(expected, rel=1e-3)
            assert pump.heat_kw == pytest.approx(min(demand_kw, 6))
            assert pump.supply_temperature_c == curve["supply_c"]

    check()
    assert run(pump, 0, 55, mode=Mode.BUFFER).heat_kw == 0
    assert pump.electric_kw == 0


def test_a_lift_curve_is_read_between_its_points():
    pump = installed(lift_curve={"lift_k": [20, 60], "cop": [6, 2]}, approach_k=0)
    for source_c, supply_c, expected in [(5, 35, 5), (-5, 45, 3), (-20, 60, 2), (20, 30, 6)]:
        assert cop(run(pump, source_c, supply_c)) == pytest.approx(expected)


def test_a_table_returns_its_own_points_with_no_second_defrost():
    pump = installed(table=TABLE, capacity_kw=10, approach_k=0)
    for row, source_c in enumerate(TABLE["source_c"]):
        for column, supply_c in enumerate(TABLE["supply_c"]):
            assert cop(run(pump, source_c, supply_c)) == pytest.approx(TABLE["cop"][row][column])
            assert pump.heat_kw == pytest.approx(10 * TABLE["capacity_share"][row][column])
    assert 2.9 < cop(run(pump, 7, 45)) < 4.7
    assert 1 < cop(run(pump, -15, 60)) < 1.9


def test_a_cooling_table_replaces_the_cycle():
    pump = installed(
        cooling_table={"source_c": [35], "supply_c": [7], "cop": [[2.5]]}, approach_k=0
    )
    assert cop(run(pump, 35, 7, mode=Mode.COOLING)) == pytest.approx(2.5)
    assert cop(run(pump, 28, 15, mode=Mode.COOLING)) > 3


def test_a_curve_is_kept_positive_and_below_carnot():
    pump = installed(polynomial=[{"supply_c": 55, "b": 1, "c": 8}], approach_k=0)
    assert cop(run(pump, -20, 55)) == pytest.approx(0.5)
    assert 0.98 < cop(run(pump, 5, 55)) / (328.15 / 50) < 1


def test_a_table_beyond_carnot_is_refused_at_its_cell():
    with pytest.raises(InputError, match=r"Carnot's limit of 5\.3") as caught:
        installed(table=TABLE | {"cop": [[2.8, 19], [3.6, 2.3], [4.7, 2.9]]})
    assert caught.value.key == ("table", "cop", 0, 1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"table": TABLE, "polynomial": CURVES}, "keep only one"),
        ({"table": TABLE | {"cop": [[2.8, 3.6, 4.7], [1.9, 2.3, 2.9]]}}, "needs 3 rows"),
        ({"table": TABLE | {"source_c": [7, 2, -7]}}, "rising order"),
        ({"polynomial": []}, "at least one"),
        ({"lift_curve": {"lift_k": [20, 40], "cop": [5]}}, "needs 2 values"),
        ({"tank_supply_c": 75}, "over max_supply_c"),
        ({"sink": "air", "space_supply_c": 40}, "water temperature"),
    ],
)
def test_contradictory_keys_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        installed(**keys)
