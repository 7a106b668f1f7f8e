"""The bundled house, run in memory with some of its keys changed."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from cosim.time import HOUR, to_instant, to_local
from support.bench import engine_for

THERMAL = ("building", "heat_pump", "backup_heater", "buffer_tank", "hot_water_tank", "collector")
DEVICES = (*THERMAL, "pv", "battery", "ev", "grid")
RULES = {"agents.mpc": None}
FORESIGHT = {"agents.mpc.forecast": "perfect", "agents.mpc.knows_occupants": True}


def only(*kept):
    """Overrides that remove every other device but the grid, and the occupants unless named."""
    removed = {f"models.{name}": None for name in DEVICES if name not in (*kept, "grid")}
    return removed | ({} if "occupants" in kept else {"agents.occupants": None})


def periods(otherwise, **prices):
    """Prices by the clock: `periods(0.3, h02_05=0.1)`."""
    hours = {f"{key[1:3]}:00-{key[4:]}:00": price for key, price in prices.items()}
    return {"periods": [{"hours": h, "price": p} for h, p in hours.items()], "otherwise": otherwise}


def steady_load(power_kw):
    year_kwh = power_kw * 8760
    keys = {"presence": "fixed", "schedules": [{"plug": [1] * 24}], "plug_kwh_per_year": year_kwh}
    return {f"agents.occupants.{k}": v for k, v in (keys | {"appliances": None}).items()}


@dataclass
class Lived:
    period: object
    signals: dict
    envelopes: list

    def __getitem__(self, name):
        return self.signals[name]

    def kwh(self, name):
        return self[name].sum() * self.period.step / HOUR

    def sent(self, topic):
        """(local time, message) of each message of a topic."""
        return [
            (to_local(e.time, self.period.zone), e.message)
            for e in self.envelopes
            if e.message.topic == topic
        ]

    def messages(self, topic):
        return [message for _, message in self.sent(topic)]

    def row(self, local):
        """The step that holds a local time."""
        moment = dt.datetime.fromisoformat(local).replace(tzinfo=self.period.zone)
        return (to_instant(moment) - self.period.start) // self.period.step

    @property
    def bill(self):
        power_kw = self["grid.power_kw"]
        price = np.where(power_kw > 0, self["tariff.buy_per_kwh"], self["tariff.sell_per_kwh"])
        return price @ power_kw * self.period.step / HOUR

    @property
    def discomfort_kh(self):
        room_c = self["building.air_temperature_c"]
        under, over = (
            self["occupants.heating_setpoint_c"] - room_c,
            room_c - self["occupants.cooling_setpoint_c"],
        )
        return np.maximum(np.maximum(under, over), 0).sum() * self.period.step / HOUR


def live(*changes, start="2025-01-06", days=1, scenario="house"):
    """By default a Monday in winter. Later changes win."""
    overrides = {"time.start": start, "time.days": days}
    for change in changes:
        overrides |= change
    with engine_for(scenario, overrides) as engine:
        engine.start()
        period = engine.boundary.period
        batch = engine.advance(period.steps)
        signals = {s.name: batch.rows[:, i] for i, s in enumerate(engine.wiring.signals)}
        return Lived(period, signals, batch.messages)


def spells(is_on):
    """The lengths in steps of the unbroken runs of True."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], is_on.astype(int), [0]])))
    return edges[1::2] - edges[::2]
