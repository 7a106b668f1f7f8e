"""The studies' pages say what their stored results say, in their tables and in their prose."""

import importlib
import re
import runpy

import pytest

import cosim
from support import ROOT

STUDIES = ROOT / "docs" / "studies"
rebuild = runpy.run_path(str(STUDIES / "rebuild.py"))


@pytest.fixture(autouse=True)
def tables(monkeypatch):
    monkeypatch.syspath_prepend(STUDIES)
    return importlib.import_module("tables")


def text_of(page):
    return (STUDIES / f"{page}.md").read_text("utf-8")


def untrue(page, findings):
    """The findings that do not hold, or that the page no longer has."""
    prose = " ".join(text_of(page).split())
    return [words for words, holds in findings.items() if not holds or words not in prose]


@pytest.mark.parametrize("page", ["dutch-net-zeb", "storage-mpc"])
def test_a_pages_tables_are_those_of_the_stored_sweeps(page):
    assert "\n|" in text_of(page).partition("<!-- table: ")[2][:40]
    assert rebuild["rebuilt"](page) == text_of(page), f"run python docs/studies/rebuild.py {page}"


@pytest.mark.parametrize("page", rebuild["PAGES"])
def test_each_marked_table_has_its_function(page):
    names = re.findall(r"<!-- table: (\w+) -->", text_of(page))
    assert names
    assert set(names) <= set(vars(rebuild["tables_of"](page)))


def test_the_dutch_fortnights_bear_their_findings_out(tables):
    table = tables.results("dutch-net-zeb-fortnights")
    cases = rebuild["tables_of"]("dutch-net-zeb").one_at_a_time
    summer, winter = (cases(tables.where(table, season=s)) for s in ("summer", "winter"))

    def change(season, case, key, base="Base"):
        return season[case][key] - season[base][key]

    base = summer["Base"]
    controls = ["Base", "Control 2", "Control 3", "Control 4"]
    warm, cold = ([season[c].cost_net for c in controls] for season in (summer, winter))
    findings = {
        "our OEFe falls short of 1": 0.85 < base.oef_e < 0.995 and base.oem_e < 0.995,
        "Our OEMh is 1": base.oem_h > 0.995,
        "5 kWh lower it, and 20 kWh still raise it": (
            summer["Battery of 5 kWh"].oef_e < base.oef_e < summer["Battery of 20 kWh"].oef_e
        ),
        "It changes nothing in winter": abs(change(winter, "Battery of 5 kWh", "cost_net")) < 0.1,
        "More PV lowers OEMe in summer, and raises OEFe in winter": (
            change(summer, "PV of 40 m²", "oem_e") < 0 < change(winter, "PV of 40 m²", "oef_e")
        ),
        "In summer, more than 10 m² adds little": (
            change(summer, "Collector of 30 m²", "collector_heat_kwh", "Collector of 10 m²") < 15
        ),
        "The volume hardly moves the bill": all(
            abs(change(season, "Tanks of 1,200 l", "cost_net", "Tanks of 300 l")) < 5
            for season in (summer, winter)
        ),
        "They fall by more than half": winter["Passive envelope"].cost_net < cold[0] / 2,
        "More plug load overheats ours too": (
            change(summer, "Plug load of 4,375 kWh", "overheating_living_h") > 0
        ),
        "In summer the four are within 2 EUR": max(warm) - min(warm) < 2,
        "In winter 2 and 4 are cheaper": max(cold[1::2]) < min(cold[::2]),
        "bedroom is too warm for most of the summer": base.overheating_bedroom_h > 336 / 2,
    }
    assert untrue("dutch-net-zeb", findings) == []


def test_the_dutch_years_bear_their_findings_out(tables):
    where = tables.where
    cases = rebuild["tables_of"]("dutch-net-zeb").one_at_a_time
    year = cases(tables.results("dutch-net-zeb-years"))
    saved = {label: year["Base"].cost_net - row.cost_net for label, row in year.items()}
    opened = where(tables.results("dutch-net-zeb-windows"), open_windows=True)
    every = tables.results("dutch-net-zeb-together")
    net_zero = every[every.grid_export_kwh > every.grid_import_kwh]

    def extra_cost(table, key, small, large):
        cheap, dear = (where(table, **{key: size}).life_cycle_cost for size in (small, large))
        return dear.to_numpy() - cheap.to_numpy()

    leaky = where(every, envelope="reference", surplus_only=True)
    tight = where(every, envelope="passive", surplus_only=False)
    findings = {
        "remove nearly all of that": where(opened, period="summer").overheating_bedroom_h.max()
        < 40,
        "What remains over the year is in the bedroom": (
            10 * opened.overheating_living_h.sum() < opened.overheating_bedroom_h.sum()
        ),
        "the heater makes nearly all the heat": (
            year["Base"].heater_heat_kwh > 10 * year["Base"].heat_pump_heat_kwh
        ),
        "saves about as much as the passive envelope": (
            0.85 < saved["Heat pump also on the grid"] / saved["Passive envelope"] < 1.15
        ),
        "Over a year, 2 and 4 cost less": (
            min(saved["Control 2"], saved["Control 4"]) > max(0, saved["Control 3"])
        ),
        "have 40 m² of PV, and the passive envelope or a heat pump on the grid": (
            set(net_zero.pv_m2) == {40} and net_zero.index.intersection(leaky.index).empty
        ),
        "battery from 5 kWh never pays": extra_cost(every, "capacity_kwh", 5, 10).min() > 0,
        "Doubling the tanks pays only beside 20 m² of collector": all(
            extra_cost(where(every, area_m2=area_m2), "tanks_l", 600, 1200).min() > 0
            for area_m2 in (2.3, 10)
        ),
        "collector pays in the reference house": extra_cost(leaky, "area_m2", 2.3, 10).max() < 0,
        "loses money in the passive one": extra_cost(tight, "area_m2", 2.3, 10).min() > 0,
    }
    assert untrue("dutch-net-zeb", findings) == []


def test_the_storage_loads_bear_their_findings_out_and_size_the_heat_pumps(tables):
    loads = tables.results("storage-mpc-loads").set_index("site")
    peak_kw = loads.peak_heating_kw
    heat_kwh = loads.space_heating_kwh
    findings = {
        "Our apartments come above the hotel on both counts": all(
            (load.filter(like="apartments").to_numpy() > load.filter(like="hotel")).all()
            for load in (peak_kw, heat_kwh)
        ),
        "more heat than the office": heat_kwh["apartments-athens"] > heat_kwh["office-athens"],
        "Our peak is over twice that": peak_kw["apartments-helsinki"] > 2 * 75,
        "Ours take under a third of that": heat_kwh["apartments-helsinki"] < 1.84e6 / 3,
    }
    assert untrue("storage-mpc", findings) == []
    for site, kw in peak_kw.items():
        scenario = cosim.load(re.sub("-apartments|-helsinki", "", f"storage-mpc-{site}"))
        assert scenario.data["models"]["heat_pump"]["capacity_kw"] == pytest.approx(kw, rel=0.02)


def test_the_storage_grid_bears_its_findings_out(tables):
    where = tables.where
    grid = tables.results("storage-mpc-grid")
    flats = grid[grid.site.str.startswith("apartments")]
    shares = where(flats, pv_kwp=5).pivot(index="tank_m3", columns="site", values="tank_share")
    shares = shares.loc[[1, 5, 10], flats.site.unique()].to_numpy()
    published = [[0.199, 0.307, 0.603], [0.46, 0.583, 0.867], [0.603, 0.732, 0.893]]
    bare, tank, both = (where(flats, pv_kwp=p, tank_m3=t) for p, t in ((0, 0), (0, 10), (20, 10)))
    best, best_large = (
        table.loc[table.groupby("site", sort=False).payback_years.idxmin()]
        for table in (grid, where(grid, pv_kwp=20))
    )
    heat_kwh = grid.groupby("site").space_heating_kwh
    checks = tables.results("storage-mpc-checks").set_index(["rates", "case"])
    found = checks.saving["grid"] / checks.saving["paper"]
    years = checks.payback_years["grid"]
    findings = {
        "nothing pays back within 15 years": grid.payback_years.min() > 15,
        "The same, at under half its level": (
            (shares[1:] > shares[:-1]).all()
            and (shares[:, 1:] > shares[:, :-1]).all()
            and (2 * shares < published).all()
        ),
        "A tank raises it, and PV lowers it": (
            tank.grid_reduction_share.max() < 0 < both.grid_reduction_share.min()
        ),
        "A tank lowers the COP": (tank.seasonal_cop.to_numpy() < bare.seasonal_cop).all(),
        "The best case has PV at eight of the nine sites": (best.pv_kwp > 0).sum() == 8,
        "With 20 kWp, 3 m³ or more is best everywhere": best_large.tank_m3.min() >= 3,
        "Athens is slowest for each building": (
            (best.payback_years.to_numpy().reshape(3, 3).argmax(axis=1) == 2).all()
        ),
        "No plan failed": grid.mpc_fallbacks.sum() == 0,
        "agrees within 1 % between cases": (heat_kwh.max() / heat_kwh.min()).max() < 1.01,
        "understate the saving of the largest plant by a tenth": 0.87
        < found["largest of both"]
        < 0.93,
        "about as soon as with one": 0.85 < years["pv alone"] / years["largest of both"] < 1.15,
        "saves more than the smallest tank": (
            checks.saving["grid", "preheating alone"] > checks.saving["grid", "smallest tank"]
        ),
    }
    assert untrue("storage-mpc", findings) == []
