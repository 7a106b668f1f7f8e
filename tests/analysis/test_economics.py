"""Prices, subsidies, lives and equipment that is kept, against sums done by hand."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from cosim.analysis.columns import Columns
from cosim.analysis.economics import Appraisal, is_whole_years
from cosim.analysis.settings import EconomicSettings
from cosim.log.records import Description

PLANT = [
    ("gas", Description((), "heater", {"capacity_kw": 20, "fuel": "gas"})),
    ("rod", Description((), "heater", {"capacity_kw": 3, "fuel": "electricity"})),
    ("battery", Description((), "battery", {"capacity_kwh": 10})),
]
BATTERY = {"per_kwh": 500, "life_years": 10}


def appraisal(**economics):
    settings = EconomicSettings(**{"years": 20, "discount_rate": 0} | economics)
    return Appraisal(settings, Columns({}, [], PLANT))


def figures(**economics):
    return appraisal(**economics).figures(0.0, 0.0)


def test_a_boiler_has_its_own_price_or_else_the_heaters():
    heater = {"heater": {"per_kw": 100}}
    assert figures(prices=heater)["capital_cost"] == 2300
    assert figures(prices=heater | {"boiler": {"per_kw": 300}})["capital_cost"] == 6300


def test_each_lump_sum_has_its_own_life():
    works = {"wall": {"fixed": 8000, "life_years": 40}, "valves": {"fixed": 500, "life_years": 10}}
    found = figures(works=works | {"dropped": None})
    assert (found["capital_cost"], found["life_cycle_cost"]) == (8500, 4000 + 1000)


@pytest.mark.parametrize(
    ("terms", "paid"),
    [
        ({"subsidy": 1200}, 1200),
        ({"subsidy_share": 0.3}, 1500),
        ({"subsidy_share": 0.3, "subsidy_cap": 1000}, 1000),
        ({"subsidy": 200, "subsidy_share": 0.1}, 700),
        ({"subsidy": 9000}, 5000),
    ],
)
def test_a_subsidy_is_paid_once_though_the_device_is_bought_twice(terms, paid):
    own = figures(prices={"battery": BATTERY | terms})
    assert own == figures(prices={"battery": BATTERY}, **terms)
    assert (own["subsidy"], own["capital_cost"]) == (paid, 5000 - paid)
    assert own["life_cycle_cost"] == 2 * 5000 - paid


def test_a_share_given_as_an_amount_is_refused():
    with pytest.raises(ValidationError, match=r"write subsidy_share: 0\.3"):
        figures(subsidy=0.3)


@given(st.integers(0, 10_000), st.floats(0, 1), st.integers(0, 10_000), st.floats(0, 1))
def test_subsidies_never_pay_more_than_the_price(own, own_share, whole, whole_share):
    battery = BATTERY | {"subsidy": own, "subsidy_share": own_share}
    found = figures(prices={"battery": battery}, subsidy=whole, subsidy_share=whole_share)
    assert found["capital_cost"] >= -1e-9
    assert found["capital_cost"] + found.get("subsidy", 0) == pytest.approx(5000)


def test_a_cap_on_nothing_is_refused():
    with pytest.raises(ValidationError, match="add subsidy_share"):
        figures(subsidy_cap=7500)


@pytest.mark.parametrize(
    ("terms", "cost"),
    [
        ({"age_years": 6}, 5000 * 1.6),  # bought in years 4 and 14, with 4 years left
        ({"age_years": 30}, 5000 * 2),  # overdue, so bought at once
        ({"age_years": 6, "life_years": None, "upkeep_per_year": 0.01}, 20 * 50),
    ],
)
def test_what_the_house_has_is_paid_for_only_when_it_wears_out(terms, cost):
    found = figures(prices={"battery": BATTERY | terms | {"subsidy": 100}})
    assert (found["capital_cost"], found["life_cycle_cost"]) == (0, pytest.approx(cost))


@pytest.mark.parametrize(
    ("saving", "works", "said"),
    [
        (501, {}, None),
        (250, {}, "within its life: it takes 20.0 years, against 10 for the battery"),
        (400, {"wall": {"fixed": 1000, "life_years": 40}}, "within the life of all its parts"),
        (-1, {}, "never pays back"),
    ],
)
def test_a_payback_beyond_the_life_earns_a_warning(saving, works, said):
    plan = appraisal(prices={"battery": BATTERY}, works=works, reference={"cost_per_year": saving})
    warnings = plan.warnings(plan.figures(0.0, 0.0) | {"cost_per_year": 0.0, "hours": 8760})
    assert [said in warning for warning in warnings] == [True] * bool(said)


def test_only_whole_years_stand_for_a_year():
    lengths = (1, 300, 365, 366, 500, 731)
    assert [days for days in lengths if is_whole_years(24 * days)] == [365, 366, 731]
