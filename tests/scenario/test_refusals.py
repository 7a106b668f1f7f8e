"""A wrong scenario exits 2 before the first step, naming the place and the remedy."""

import re

import pytest

from support.command import cosim

CASES = [
    ("models:\n  battery:\n    capcity_kwh: 5", r"my.yaml:4: .*'capcity_kwh'.*mean 'capacity_kwh'"),
    ("modles: {}", r"my.yaml:2: .*mean 'models'"),
    ("models:\n  battery: {capacity_kwh: -1}", r"my.yaml:3: .*capacity_kwh.*0"),
    ("models:\n  battery: {capacity_kwh: .nan}", r"my.yaml:3: .*capacity_kwh"),
    ("models:\n  battery: {capacity_kwh: true}", r"my.yaml:3: .*capacity_kwh"),
    ("models:\n  battery: {initial_kwh: 11}", r"my.yaml:3: .*initial_kwh"),
    ("models:\n  batery: {}", r"my.yaml:3: .*mean 'battery'"),
    ("models:\n  batery: null", r"my.yaml:3: .*mean 'battery'"),
    ("models:\n  pv: {type: 'mine.py:Pv'}", r"my.yaml:3: .*mine.py"),
    ("agents:\n  mpc: {objective: money}", r"my.yaml:3: .*cost"),
    ("agents:\n  ev: {target_kwh: 70}", r"my.yaml:3: .*60 kWh"),
    ("connections:\n  - {from: pv.powr_kw, to: battery.setpoint_kw}", r"my.yaml:3: .*pv.power_kw"),
    ("connections:\n  - {from: pv.power_kw, to: boiler.on}", r"my.yaml:3: .*boiler"),
    ("weather: {file: gone.epw}", r"my.yaml:2: .*gone.epw"),
    ("tariff:\n  buy: {file: gone.csv}", r"my.yaml:3: .*gone.csv"),
    (
        "tariff:\n  buy: {periods: [], otherwise: 0.3, published: '16:00'}",
        r"my.yaml:3: .*'published'. That key belongs to another form, the one with `file`",
    ),
    ("time: {timezone: Europe/Amsterdm}", r"my.yaml:2: .*Europe/Amsterdam"),
    ("time: {step: 5}", r"my.yaml:2: .*min"),
    ("time: {step: 1ms}", r"my.yaml:2: .*Lengthen"),
    ("time: {start: 31/01/2025}", r"my.yaml:2: .*year-month-day"),
    ("models:\n  battery: {charge_efficiency: 95}", r"per cent, write 0.95\."),
    ("models:\n  pv: {temperature_coefficient_per_k: -0.4}", r"per cent, write -0.004\."),
    ("models:\n  heat_pump: {capacity_kw: 0}", r"set models.heat_pump to null"),
    ("agents:\n  occupants: {heating_c: 68, cooling_c: 78}", r"my.yaml:3: .*68.*°C"),
    ("indicators: {warm_up: 400d}", r"my.yaml:2: .*Shorten"),
    ("format: 99", r"my.yaml:2: .*Upgrade"),
]


@pytest.mark.parametrize(("text", "message"), CASES)
def test_a_mistake_is_refused_and_nothing_is_written(text, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my.yaml").write_text(f"extends: house\n{text}\n")
    for command in ("check", "run"):
        status, _, err = cosim(command, "my.yaml")
        assert status == 2
        assert re.search(message, err), err
    assert [path.name for path in tmp_path.iterdir()] == ["my.yaml"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["huose"], "mean 'house'"),
        (["house", "--set", "models.pv.peak_kw"], "KEY=VALUE"),
        (["house", "--set", "models.pv.peek_kw=3"], "--set.*mean 'peak_kw'"),
        (["house", "--days", "0"], "time.days"),
    ],
)
def test_a_mistake_on_the_command_line_is_refused(words, message):
    status, _, err = cosim("run", *words)
    assert status == 2
    assert re.search(message, err), err
