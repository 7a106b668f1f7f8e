"""The energy balances of a scenario, checked against its logged signals."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from cosim.analysis.columns import Descriptions, store_total
from cosim.kernel.engine import Batch, Engine
from cosim.kernel.ports import Description
from cosim.kernel.wiring import ModelInstance, Wiring
from cosim.log.records import Segment
from cosim.plain import Floats
from cosim.time import HOUR

TOLERANCE_KWH = 1e-3
"""The largest residual of a balance that closes. Our assumption: rounding leaves far less."""

_ELECTRIC_BUS = "electric bus"


@dataclass(frozen=True)
class SignalBalance:
    """The change of `store` (kWh; none for the electric bus) equals Σ factor × flow × hours."""

    name: str  # its model's; from a model's second balance on, followed by a dot and its number
    store: str | None
    flows: list[tuple[str, float]]


def balances_of(
    wiring: Wiring, descriptions: Iterable[tuple[str, Description]]
) -> list[SignalBalance]:
    """A store's inflows are traced to the outputs that feed them, so a balance spans models."""
    logged = {signal.name for signal in wiring.signals}

    def traced(name: str, sign: float) -> list[tuple[str, float]]:
        if name in logged:
            return [(name, sign)]
        return [(source, sign * factor) for source, factor in wiring.links[name].terms]

    found = []
    for owner, description in descriptions:
        for number, balance in enumerate(description.balances, start=1):
            ports = [(p, 1.0) for p in balance.inflows] + [(p, -1.0) for p in balance.outflows]
            flows = [term for port, sign in ports for term in traced(f"{owner}.{port}", sign)]
            name = owner if number == 1 else f"{owner}.{number}"
            found.append(SignalBalance(name, f"{owner}.{balance.store}", flows))
    sides = [(signal.name, signal.port.bus) for signal in wiring.signals if signal.port.bus]
    if any(side == "grid" for _, side in sides):
        flows = [(name, 1.0 if side in ("grid", "generation") else -1.0) for name, side in sides]
        found.append(SignalBalance(_ELECTRIC_BUS, None, flows))
    return found


def unchecked_stores(descriptions: Descriptions) -> list[str]:
    """The models that could make energy from nothing, and no balance would show it.

    Args:
        descriptions: Of models, each with its name.

    Returns:
        The name of each that has a `bus="storage"` port in none of its balances, or a visible
        state in kWh and no balance at all.
    """
    found = []
    for name, description in descriptions:
        checked = {port for b in description.balances for port in (*b.inflows, *b.outflows)}
        on_bus = any(p.bus == "storage" and p.name not in checked for p in description.ports)
        holds_energy = any(p.kind == "state" and p.unit == "kWh" for p in description.ports)
        if on_bus or (holds_energy and not description.balances):
            found.append(name)
    return found


def unchecked_in(segments: Iterable[Segment]) -> list[str]:
    """The `unchecked_stores` of any of a run's segments."""
    models = [(n, d) for s in segments for n, d in s.descriptions if n not in s.activities]
    return list(dict.fromkeys(unchecked_stores(models)))


def unchecked_warning(model: str) -> str:
    """The warning for one of the `unchecked_stores`."""
    return (
        f"models.{model}: no balance checks this store, so it could make or lose energy unnoticed. "
        "In its class, declare `balances = (cosim.Balance(STATE, INFLOWS, OUTFLOWS),)`, with any "
        'output that has `bus="storage"` among the inflows. '
        "An FMU from another tool cannot be checked."
    )


def closed_store_roles(engine: Engine, plug_ins: Iterable[str]) -> list[str]:
    """The plug-ins' roles whose stores are filled from the electric bus alone, in every step."""

    def is_closed(instance: ModelInstance) -> bool:
        description = instance.component.description
        on_bus = {port.name for port in description.ports if port.bus}
        inflows = {port for balance in description.balances for port in balance.inflows}
        return instance.step is None and bool(inflows) and inflows <= on_bus

    return [
        role
        for role in plug_ins
        if all(is_closed(m) for m in engine.instances if m.component.description.role == role)
    ]


def negative_loss_warnings(totals: Mapping[str, float], roles: Iterable[str]) -> list[str]:
    """A loss that is computed as the remainder closes a balance, even where it is negative."""
    warnings = []
    for role in roles:
        charged, discharged, gain = (
            totals.get(store_total(kind, role), 0.0) for kind in ("charged", "discharged", "gain")
        )
        if (made_kwh := discharged + gain - charged) > TOLERANCE_KWH:
            warnings.append(
                f"models: the {role} store has given or gained {made_kwh:,.2f} kWh more than it "
                "took, so its losses are negative. Is an efficiency over 1?"
            )
    return warnings


@dataclass
class Residuals:
    """What each balance fails to close by, in kWh: a store's net, the electric bus's by step."""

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


class BalanceChecker:
    """Finds the residuals of one segment's balances, batch by batch.

    Args:
        engine: Started, and at the step before the first batch.
        index: The column of each signal, by name.
    """

    def __init__(self, engine: Engine, index: dict[str, int]) -> None:
        step = engine.boundary.period.step
        self._hours = step / HOUR
        paces = {m.name: m.step // step for m in engine.instances if m.step and not m.step % step}
        self._out_of_step = [m.name for m in engine.instances if _is_out_of_step(m.step, step)]
        balances = balances_of(engine.wiring, engine.descriptions)
        self._checks = [_check_of(balance, index, paces) for balance in balances]
        self._stores = {balance.name: balance.store for balance in balances}
        self._before: list[float] = engine.values.tolist()

    def add(self, residuals: Residuals, batch: Batch) -> None:
        """Add what the next steps leave over to `residuals`."""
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

    def warnings(self, residuals: Residuals) -> list[str]:
        """One for each balance that fails to close."""
        failed = {name: kwh for name, kwh in residuals.settled.items() if abs(kwh) > TOLERANCE_KWH}
        return [self._warning(name, kwh) for name, kwh in failed.items()]

    def _warning(self, name: str, residual_kwh: float) -> str:
        amount = f"{abs(residual_kwh):,.3f}".rstrip("0").rstrip(".") + " kWh"
        if name == _ELECTRIC_BUS:
            return (
                f"models: the balance of the electric bus fails to close, by {amount}. The grid "
                "must take up what the other models leave, in each step."
            )
        store = self._stores.get(name) or "its store"  # a fork may have removed it
        remedy = "Mend the model's `step` method, or name every flow in its `balances`."
        if self._out_of_step:
            remedy = (
                f"First give models.{self._out_of_step[0]} a `step` that divides the scenario's, "
                "or is a multiple of it: any other leaves a residual."
            )
        return (
            f"models.{name.partition('.')[0]}: an energy balance fails to close, since {store} "
            f"holds {amount} {'more' if residual_kwh > 0 else 'less'} than its flows account for. "
            f"{remedy}"
        )

    def _gap(self, check: _Check, flows_kw: Floats, last_row: Floats) -> float:
        assert check.store is not None
        gained_kwh = float((flows_kw.sum(axis=1) * check.factors).sum()) * self._hours
        return float(last_row[check.store]) - self._before[check.store] - gained_kwh


def _is_out_of_step(own: int | None, step: int) -> bool:
    return bool(own and own % step and step % own)


def _check_of(balance: SignalBalance, index: dict[str, int], paces: dict[str, int]) -> _Check:
    owner = balance.name.partition(".")[0]
    return _Check(
        balance.name,
        index[balance.store] if balance.store else None,
        [index[name] for name, _ in balance.flows],
        np.array([factor for _, factor in balance.flows]),
        np.array([factor * name.startswith(f"{owner}.") for name, factor in balance.flows]),
        paces.get(owner, 1),
    )
