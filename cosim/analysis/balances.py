"""The energy balances of a scenario, in terms of its logged signals."""

from dataclasses import dataclass, field

import numpy as np

from cosim.kernel.engine import Batch, Engine
from cosim.kernel.ports import Description
from cosim.kernel.wiring import Wiring
from cosim.plain import Floats
from cosim.time import HOUR


@dataclass(frozen=True)
class SignalBalance:
    """The change of `store` (kWh; none for the electric bus) equals Σ factor × flow × hours."""

    name: str
    store: str | None
    flows: list[tuple[str, float]]


def balances_of(wiring: Wiring, members: list[tuple[str, Description]]) -> list[SignalBalance]:
    """A store's inflows are traced to the outputs that feed them, so a balance spans models."""
    logged = {signal.name for signal in wiring.signals}

    def traced(name: str, sign: float) -> list[tuple[str, float]]:
        if name in logged:
            return [(name, sign)]
        return [(source, sign * factor) for source, factor in wiring.links[name].terms]

    found = []
    for owner, description in members:
        for balance in description.balances:
            ports = [(p, 1.0) for p in balance.inflows] + [(p, -1.0) for p in balance.outflows]
            flows = [term for port, sign in ports for term in traced(f"{owner}.{port}", sign)]
            found.append(SignalBalance(owner, f"{owner}.{balance.store}", flows))
    sides = [(signal.name, signal.port.bus) for signal in wiring.signals if signal.port.bus]
    if any(side == "grid" for _, side in sides):
        flows = [(name, 1.0 if side in ("grid", "generation") else -1.0) for name, side in sides]
        found.append(SignalBalance("electric bus", None, flows))
    return found


@dataclass
class Residuals:
    """What each balance fails to close by, in kWh: a store's net, the bus's step by step."""

    running: dict[str, float] = field(default_factory=dict)
    settled: dict[str, float] = field(default_factory=dict)  # when its model last stepped


@dataclass(frozen=True)
class _Check:
    name: str
    store: int | None
    columns: list[int]
    factors: Floats
    own_factors: Floats  # of the store's own outputs, and 0 for the others
    steps: int  # of the run, in one of the store's


class Audit:
    def __init__(self, engine: Engine, index: dict[str, int]) -> None:
        step = engine.boundary.period.step
        self._hours = step / HOUR
        paces = {m.name: m.step // step for m in engine.instances if m.step and not m.step % step}
        self._checks = [
            _Check(
                b.name,
                index[b.store] if b.store else None,
                [index[name] for name, _ in b.flows],
                np.array([factor for _, factor in b.flows]),
                np.array([factor * name.startswith(f"{b.name}.") for name, factor in b.flows]),
                paces.get(b.name, 1),
            )
            for b in balances_of(engine.wiring, engine.descriptions)
        ]
        self._before: list[float] = engine.values.tolist()

    def add(self, residuals: Residuals, batch: Batch) -> None:
        rows = batch.rows
        for check in self._checks:
            flows_kw = rows.T[check.columns]
            before_kwh = residuals.running.get(check.name, 0.0)
            if check.store is None:
                net_kw = (flows_kw * check.factors[:, None]).sum(axis=0)
                running_kwh = before_kwh + float(np.abs(net_kw).sum()) * self._hours
                residuals.running[check.name] = residuals.settled[check.name] = running_kwh
                continue
            running_kwh = before_kwh + self._gap(check, flows_kw, rows[-1])
            residuals.running[check.name] = running_kwh
            if check.steps == 1:
                residuals.settled[check.name] = running_kwh
            elif (end := len(rows) - (batch.first_step + len(rows)) % check.steps) > 0:
                # A slower model shows its outputs as its step ends, and then holds them.
                to_come_kw = float((flows_kw[:, end - 1] * check.own_factors).sum())
                gap_kwh = self._gap(check, flows_kw[:, :end], rows[end - 1])
                gap_kwh -= to_come_kw * (check.steps - 1) * self._hours
                residuals.settled[check.name] = before_kwh + gap_kwh
        self._before = rows[-1].tolist()

    def _gap(self, check: _Check, flows_kw: Floats, last_row: Floats) -> float:
        assert check.store is not None
        gained_kwh = float((flows_kw.sum(axis=1) * check.factors).sum()) * self._hours
        return float(last_row[check.store]) - self._before[check.store] - gained_kwh
