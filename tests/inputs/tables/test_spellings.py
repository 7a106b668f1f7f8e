"""However a table was saved, it gives the clean file's result or a message that settles it."""

import datetime as dt
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.errors import InputError
from cosim.inputs.tables.units import find_unit
from cosim.time import HOUR, to_instant
from support.tables import prices, said, table, times

START = to_instant(dt.datetime(2025, 1, 13, tzinfo=dt.UTC))
DATES = (
    *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M"),
    *("%m/%d/%Y %I:%M %p", "%d-%b-%Y %H:%M", "%Y%m%d %H:%M", "%Y/%m/%d %H:%M:%S"),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@settings(max_examples=150)
@given(
    cents=st.lists(st.integers(-5000, 40_000), min_size=30, max_size=30),
    marks=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    date=st.sampled_from(DATES),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from([[], ["Export of 1 February"], ["# spot", "", "Zone: Köln"]]),
    order=st.permutations(range(30)),
    quote=st.sampled_from(["", '"']),
)
def test_any_way_of_saving_gives_the_same_series(
    folder, cents, marks, encoding, line_end, date, case, title, order, quote
):
    cents = [cent + 10_000 * (n % 2) for n, cent in enumerate(cents)]  # so that none is a spike
    rows = [
        (f"{time:{date}}", f"{cent / 100:.2f}".replace(".", marks[1]))
        for time, cent in zip(times(30), cents, strict=True)
    ]
    rows = [("Time (UTC)", "Price [€/MWh]"), *(rows[n] for n in order)]
    lines = [marks[0].join(quote + case(cell) + quote for cell in row) for row in rows]
    series = prices(folder, line_end.join([*title, *lines, ""]).encode(encoding))
    assert series.steps.edges.tolist() == [START + n * HOUR for n in range(31)]
    assert series.steps.values == pytest.approx(np.array(cents) / 1e5)


@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(st.integers(0, 300), st.integers(0, 30), st.text(',;"\n 09-:e.x', max_size=4))
    )
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(folder, edits):
    text = table("EUR/MWh", range(40, 54))
    for at, length, inserted in edits[:4]:
        text = text[:at] + inserted + text[at + length :]
    try:
        steps = prices(folder, text).steps
    except InputError:
        return
    assert np.isfinite(steps.values).all()
    assert (np.diff(steps.edges) > 0).all()


def test_a_workbook_with_real_dates_and_two_sheets(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for sheet, price in ((book.active, 50), (book.create_sheet("Export"), 20.5)):
        for row in [["Prices"], [], ["UTC", "EUR/MWh"], *([time, price] for time in times(24))]:
            sheet.append(row)
    book.save(content := io.BytesIO())
    with pytest.raises(InputError, match="Set 'sheet' to one of: Sheet, Export"):
        prices(tmp_path, content.getvalue())
    steps = prices(tmp_path, content.getvalue(), sheet="export").steps
    assert (steps.start, steps.end) == (START, START + 24 * HOUR)
    assert steps.values == pytest.approx([0.0205] * 24)


@pytest.mark.parametrize(
    ("heading", "quantity", "factor", "energy", "currency"),
    [
        ("Price [€/MWh]", "price", 1e-3, False, "EUR"),
        ("price_eur_per_mwh", "price", 1e-3, False, "EUR"),
        ("buy_eur_kwh", "price", 1, False, "EUR"),
        ("PriceDKK/MWh", "price", 1e-3, False, "DKK"),
        ("Preis in ct/kWh", "price", 0.01, False, None),
        ("c€/kWh", "price", 0.01, False, "EUR"),
        ("öre/kWh", "price", 0.01, False, None),
        ("Rate (p/kWh)", "price", 0.01, False, "GBP"),
        ("Rate (p/k Wh)", "price", 0.01, False, "GBP"),
        ("tariff.buy_per_kwh", "price", 1, False, None),
        ("Intensity gCO₂eq/kWh", "co2", 1e-3, False, None),
        ("kg CO2/MWh", "co2", 1e-3, False, None),
        ("co2_kg_per_kwh", "co2", 1, False, None),
        ("demand_kW", "load", 1, False, None),
        ("Power (watts)", "load", 1e-3, False, None),
        ("P_kWh", "load", 1, True, None),
        ("energy_k_wh", "load", 1, True, None),
        ("Energy (kW·h)", "load", 1, True, None),
        ("kilowatt-hours", "load", 1, True, None),
        ("kWh per half hour", "load", 1, True, None),
        ("kWh/h", "load", 1, False, None),
        ("Wärme [GJ]", "load", 1e6 / 3600, True, None),
    ],
)
def test_units_in_headings(heading, quantity, factor, energy, currency):
    unit = find_unit(heading)
    assert (unit.quantity, unit.energy, unit.currency) == (quantity, energy, currency)
    assert unit.factor == pytest.approx(factor)


@pytest.mark.parametrize("heading", ["price", "EUR", "W/m²", "kW/h"])
def test_headings_that_give_no_unit(heading):
    assert find_unit(heading) is None


ONE_DAY = "UTC,EUR/MWh\n" + "".join(f"01/02/2025 {hour}:00,50\n" for hour in range(24))
STACKED = "UTC,area,EUR/MWh\n" + "".join(f"{t},North,50\n{t},South,70\n" for t in times(24))


@pytest.mark.parametrize(
    ("text", "message", "keys"),
    [
        (ONE_DAY, "Set 'date_order' to day_first or month_first", {"date_order": "day_first"}),
        (table("price", [50] * 24), "names no unit. Set 'unit'", {"unit": "EUR/MWh"}),
        (table("a €/MWh,b €/MWh", ["1,50"] * 24), "Set 'column' to one of", {"column": "B"}),
        (table("€/GJ", ['"13,889"'] * 24), "Set 'decimal'", {"decimal": "comma"}),
        (table("kWh", [50] * 24), "is in kWh, and not in a unit such as", {"unit": "EUR/MWh"}),
        (STACKED, "lines 2 and 3 .* 'column' to its name, such as 'North'", {"column": "north"}),
    ],
    ids=["date", "unit", "column", "decimal", "quantity", "stacked"],
)
def test_a_refusal_names_the_setting_that_settles_it(tmp_path, text, message, keys):
    with pytest.raises(InputError, match=message):
        prices(tmp_path, text)
    assert prices(tmp_path, text, **keys).mean == pytest.approx(0.05, rel=1e-4)


def test_an_assumed_zone_and_an_overruled_or_unlikely_unit_are_reported(tmp_path):
    text = table("EUR/MWh", [50] * 24)
    assert said(prices(tmp_path, text)) == ""
    assert "Set 'timezone'" in said(prices(tmp_path, text.replace(" (UTC)", "")))
    warnings = said(prices(tmp_path, text, unit="EUR/kWh"))
    assert "says EUR/MWh, but is read in EUR/kWh" in warnings
    assert "about 50 per kWh, which is unusual" in warnings


def test_a_cell_in_another_unit_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"data.csv:4, .* in ct/kWh"):
        prices(tmp_path, table("EUR/MWh", [50, 50, "5 ct/kWh", 50, 50]))
