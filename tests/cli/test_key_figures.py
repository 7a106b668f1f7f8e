"""What `check`, the terminal and the top of a report say of a house."""

import json

import pytest

from cosim.inputs.notes import split_notes
from support import shared
from support.command import cosim
from support.pages import text_of


def test_check_gives_the_place_and_the_design_load_against_the_plant():
    done = cosim("check", shared("cases/houses/too-small.yaml"))
    assert done.status == 0
    assert done.err.startswith("warning: heat_pump: the heat pump is too small")
    for words in ("Stuttgart", "48.69° N", "W/K", "Design load", "sized automatically"):
        assert words in done.out


def test_the_size_that_check_offers_keeps_the_emitters():
    first = cosim("check", "house", "--set", "agents.mpc=null").out
    size_kw = first.partition("emitter_kw: ")[2].split()[0]
    changes = (f"models.building.emitter_kw={size_kw}", "models.building.wall_u_w_m2k=0.1")
    second = cosim("check", "house", *(word for c in changes for word in ("--set", c))).out
    shown_kw = second.partition("Emitters")[2].split()[0]
    assert float(shown_kw) == pytest.approx(float(size_kw), abs=0.06)
    assert "kW, as stated" in second


def test_warnings_come_before_the_figures_and_notes_after_them(tmp_path):
    done = cosim("run", shared("cases/houses/too-small.yaml"), "--days", 2, "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    (small, cold), (note,) = split_notes(summary["warnings"])
    assert f"design heat load of {summary['design_heat_load_kw']:.1f} kW" in small
    assert "too cold" in cold
    said = [line for line in done.err.splitlines() if line.startswith(("warning", "note"))]
    assert said == [f"warning: {small}", f"warning: {cold}", f"note: {note}"]
    assert f"{summary['space_heating_kwh'] / 140:.1f} kWh/m² in 2 days" in done.out
    page = text_of(tmp_path / "report.html")
    marks = ("Stuttgart.AP", "too small", "too cold", "System COP", "All indicators", "solar noon")
    places = [page.index(mark) for mark in marks]
    assert places == sorted(places)


def test_a_reading_that_may_be_wrong_stays_a_warning():
    doubts = ["a.epw: its sunshine is centred 62 min after solar noon", "of a plug-in's own"]
    doubts.append("a.csv names no time zone. Its times are read in UTC, like the run.")
    notes = ["a.epw: direct and diffuse irradiance are derived from global (Erbs model)"]
    assert split_notes(notes + doubts) == (doubts, notes)
