"""What `cosim compare` says of payback, at the terminal and on its page."""

import re

import pytest

import cosim as api
from support.command import cosim
from support.logs import write_scenario
from support.pages import assert_shows, figures_of, text_of

SAVING = 0.25 * 8760  # of 1 kW


def metered(folder, kw, days=365, **changes):
    """A steady load, so that its bill has a closed form."""
    (folder / "load.py").write_text(
        "import cosim\n"
        "class Load(cosim.Model):\n"
        "    class Parameters(cosim.Settings):\n"
        "        kw: float = 0.0\n"
        "    power_kw: float = cosim.Output('', bus='load')\n"
        "    def setup(self, parameters, site):\n"
        "        self.kw = parameters.kw\n"
        "    def step(self, dt):\n"
        "        self.power_kw = self.kw\n"
    )
    return {
        "time": {"start": "2025-01-01", "days": days, "step": "1h", "timezone": "UTC"},
        "tariff": {"buy": 0.25, "currency": "EUR"},
        "models": {"load": {"type": f"{folder / 'load.py'}:Load", "kw": kw}, "grid": {}},
        "economics": {"years": 10, "discount_rate": 0},
    } | changes


def compared(folder, before, after):
    api.run(before, folder / "before")
    api.run(after, folder / "after")
    status, out, err = cosim(
        "compare", folder / "before", folder / "after", "--out", folder / "c.html"
    )
    assert status == 0
    return out, err


def test_a_year_gives_the_payback_and_the_life_cycle_cost(tmp_path):
    wall = {"fixed": 5 * SAVING, "subsidy": SAVING, "life_years": 10}
    after = metered(tmp_path, 1)
    after["economics"]["works"] = {"wall": wall}
    out, err = compared(tmp_path, metered(tmp_path, 2), after)
    for text in (out, text_of(tmp_path / "c.html")):
        assert "It pays back in 4.0 years. It costs 8,760 EUR more to buy" in text
        assert "it costs 13,140 EUR less" in text
    assert err == ""
    assert_shows(dict(figures_of(tmp_path / "c.html"))["1:extra_life_cycle_cost"], -6 * SAVING)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, "too short to stand for a year"),
        ({"economics.works.wall": {"fixed": 3 * SAVING, "life_years": 2}}, "within its life"),
        ({"economics.works.wall.fixed": 10, "models.load.kw": 3}, "never pays back"),
        ({"models.battery": {}}, "The battery differs and has no price"),
        (
            {"models.battery": {}, "economics.prices.battery": {"fixed": 9, "age_years": 3}},
            "set economics.prices.battery.age_years to null",
        ),
        ({"economics": None}, "No payback can be given: both scenarios need prices"),
        ({"economics.years": 20}, "life-cycle costs do not compare"),
        ({"tariff.currency": "GBP"}, "No payback can be given: the runs are in different curr"),
        ({"tariff.buy": 0.2}, "different tariffs"),
        ({"time.start": "2025-07-01"}, "different dates"),
        ({"weather.synthetic": "amsterdam"}, "different weather"),
    ],
)
def test_what_stands_in_the_way_is_said_in_both_places(tmp_path, changes, said):
    after = api.load(metered(tmp_path, 1, days=1), changes)
    out, err = compared(tmp_path, metered(tmp_path, 2, days=1), after)
    assert said in out + err
    assert said in text_of(tmp_path / "c.html")


def house(changes):
    keys = {"agents.mpc": None, "time.days": 2, "time.step": "15min"}
    radiators = {"models.building.emitter": "radiator", "models.building.wall_u_w_m2k": 1.0}
    return api.load("house", keys | radiators | changes)


def test_the_key_that_a_comparison_gives_keeps_the_radiators(tmp_path):
    insulated = {"models.building.wall_u_w_m2k": 0.2}
    _, err = compared(tmp_path, house({}), house(insulated))
    assert re.search(r"size changed from [\d.]+ kW .* to [\d.]+ kW .* smaller", err)
    assert "No price covers the change in the building's heat loss" in err
    key, size = re.search(r"set (\S+): ([\d.]+)\.\n", err).groups()
    kept = insulated | {key: float(size), "economics.works.insulation.fixed": 9000}
    out, err = compared(tmp_path / "kept", house({}), house(kept))
    assert "emitter" not in err
    assert "No price" not in err
    assert len(set(re.findall(r"[\d.]+ kW at", out))) == 1


@pytest.mark.parametrize(
    "colder",
    [
        {"agents.occupants.heating_c": 17},
        {"models.heat_pump.capacity_kw": 1, "models.backup_heater": None},
    ],
)
def test_a_colder_house_is_no_fair_saving(tmp_path, colder):
    _, err = compared(tmp_path, house({}), house(colder))
    assert "do not give the same comfort" in err


def test_a_runs_own_payback_beyond_its_life_is_called_that_everywhere(tmp_path):
    scenario = metered(tmp_path, 1, days=1)
    scenario["economics"] |= {
        "works": {"wall": {"fixed": 2100, "life_years": 12}},
        "reference": {"cost_per_year": SAVING + 100},
    }
    write_scenario(api.load(scenario), tmp_path / "wall.yaml")
    _, out, err = cosim("run", tmp_path / "wall.yaml", "--out", tmp_path / "run")
    summary = api.open(tmp_path / "run").summary
    assert summary["payback_years"] == pytest.approx(21)
    assert "longer than its life" in out
    page = text_of(tmp_path / "run/report.html")
    for text in (
        err,
        page,
        " ".join(summary["warnings"]),
        cosim("indicators", tmp_path / "run").err,
    ):
        assert text.count("does not pay back within its life") == 1
