"""What passes from one scenario into the next at a fork."""

from dataclasses import replace
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.house.messages import Fallback, Plan
from cosim.kernel.engine import Engine, Snapshot
from cosim.plain import to_plain
from cosim.runner.messages import message_of
from cosim.runner.segment import SegmentSetup, activity_of
from cosim.scenario.models import NativeEntry
from cosim.scenario.plugins import split_user_class

Side = tuple[SegmentSetup, Engine]


def transfer_state(
    snapshot: Snapshot, before: Side, after: Side, lost: dict[str, list[str]]
) -> None:
    """Ready the new engine. Whatever keeps its name and its kind goes on; the rest starts anew.

    `lost` is what the snapshot lacks, by `models.NAME` or `agents.NAME`.
    """
    (old_setup, old), (setup, engine) = before, after
    with engine.blaming():
        engine.start_plant()
    models = [n for n in setup.scenario.models if same_kind(old_setup, setup, "models", n)]
    agents = [n for n in engine.agents if same_kind(old_setup, setup, "agents", n)]
    # An agent that gains or loses a device has a memory of another house.
    agents = [n for n in agents if activity_of(old, n) == activity_of(engine, n)]
    states, signals = {}, _carried_signals(snapshot, engine, models, agents)
    moved = old_setup.boundary.site != setup.boundary.site  # as with other weather
    for name in models:
        state = snapshot.models[name]
        changed = old_setup.data["models"][name] != setup.data["models"][name]
        former, entry = old_setup.scenario.models[name], setup.scenario.models[name]
        if not (isinstance(former, NativeEntry) and isinstance(entry, NativeEntry)):
            _check_fmu(name, before, after)
        elif changed or moved:
            state = _refit(state, former, entry, old_setup, setup)
            owned = {f"{name}.{key}": value for key, value in state.items()}
            signals |= {key: float(owned[key]) for key in owned.keys() & signals.keys()}
        if state is not None:
            states[name] = state
    memories = {name: snapshot.memories[name] for name in agents}
    engine.restore(replace(snapshot, signals=signals, models=states, memories=memories))
    engine.world.warnings[:0] = old.world.warnings
    for name in sorted((setup.scenario.models.keys() & snapshot.models.keys()) - {*models}):
        engine.world.warnings.append(f"{name}: the fork changes its kind, so it starts anew.")
    engine.world.warnings += _past_starts(old_setup, setup, models)
    engine.world.warnings += [
        f"{key}: the fork sets back {', '.join(f'self.{each}' for each in lost[key])}. Keep what "
        f"changes during a run in {home}."
        for section, names, home in (
            ("models", models, "a State"),
            ("agents", agents, "its memory"),
        )
        for name in names
        if (key := f"{section}.{name}") in lost
    ]
    with engine.blaming():
        _introduce(setup, engine, agents)


def same_kind(old: SegmentSetup, new: SegmentSetup, section: str, name: str) -> bool:
    """Whether both scenarios have this entry, as the same type, class or FMU."""
    kinds = []
    for setup in (old, new):
        entry = setup.data.get(section, {}).get(name)
        if entry is None:
            return False
        kind = str(entry.get("type", name))
        played = (
            section == "agents" and setup.playback is not None and name in setup.playback.activities
        )
        own = split_user_class(kind)  # by the class's name, so that its file may be edited
        host = setup.data[section].get(entry.get("part_of"), entry)
        kinds.append((setup.files.get(host.get("fmu")), own[1] if own else kind, played))
    return kinds[0] == kinds[1]


def _carried_signals(
    snapshot: Snapshot, engine: Engine, models: list[str], agents: list[str]
) -> dict[str, float]:
    """A command whose agent has gone returns to its default, and a new constant holds."""
    kept = {name for name in engine.wiring.owners if engine.wiring.owners[name] in models}
    kept |= {name for name in engine.wiring.links if name.partition(".")[0] in [*models, "bus"]}
    descriptions = dict(engine.descriptions)
    for name in agents:
        kept |= {f"{name}.{port.name}" for port in descriptions[name].ports}
        kept |= {*engine.agents[name].context.commands}
    return {name: value for name, value in snapshot.signals.items() if name in kept}


def _past_starts(old: SegmentSetup, new: SegmentSetup, models: list[str]) -> list[str]:
    return [
        f"models.{name}.{key} sets the run's start, and the fork goes on from the state reached. "
        "To change that, fork at the start."
        for name in models
        for key, value in new.data["models"][name].items()
        if key.startswith("initial_") and value != old.data["models"][name].get(key)
    ]


def _check_fmu(name: str, before: Side, after: Side) -> None:
    """Only the constants on its numeric inputs are no part of an FMU's state."""
    instances = [m for _, engine in (before, after) for m in engine.instances if m.name == name]
    signals = {key.partition("[")[0] for instance in instances for key in instance.constants}
    fixed = []
    for setup, _ in (before, after):
        entry = setup.data["models"][name]
        texts = {k: v for k, v in entry.get("inputs", {}).items() if k not in signals}
        parts = {k for k, each in setup.data["models"].items() if each.get("part_of") == name}
        fixed.append((entry | {"inputs": texts}, parts))
    if fixed[0] != fixed[1]:
        raise InputError(
            f"models.{name}: an FMU's state holds its settings and parts, so a fork can change "
            "only its numeric `inputs`. Fork at the run's start, or leave the rest."
        )


def _refit(
    state: Any, old: NativeEntry, new: NativeEntry, before: SegmentSetup, after: SegmentSetup
) -> dict[str, Any]:
    """A model's state under other settings."""
    former = old.make_model(before.boundary.site)
    model = new.make_model(after.boundary.site)
    names = [key for key, variable in model.variables.items() if variable.kind != "input"]
    for key in (key for key in names if key in state):
        value, rated = state[key], getattr(old.parameters, key, None)
        if _shape(value) != _shape(getattr(model, key)):
            raise InputError(
                f"models.{new.name}: the change alters the size of its state '{key}', which cannot "
                "be carried over. Keep its layers, zones and surfaces, or fork at the run's start."
            )
        pristine = getattr(former, key)
        setattr(former, key, to_plain(value))
        if isinstance(rated, float) and isinstance(value, float):
            # Such as the capacity that ageing has left: it keeps its share of the rating.
            if rated and rated != getattr(new.parameters, key):
                value *= getattr(new.parameters, key) / rated
            elif not rated:
                continue
        elif isinstance(value, float) and value == pristine:
            continue  # it has never moved, and so follows from the settings
        setattr(model, key, to_plain(value))
    model.on_fork(former)
    return {key: to_plain(getattr(model, key)) for key in names}


def _shape(value: Any) -> Any:
    return [_shape(item) for item in value] if isinstance(value, list | np.ndarray) else None


def _introduce(setup: SegmentSetup, engine: Engine, staying: list[str]) -> None:
    """Agents that join hear of the recent past, and a plan does not outlive its maker."""
    plans = [event for event in setup.recent_events if event.topic in (Plan.topic, Fallback.topic)]
    if plans and plans[-1].topic == Plan.topic and plans[-1].sender not in staying:
        engine.bus.publish(plans[-1].sender, Fallback("the planner was removed in a fork"))
    news = [event for event in setup.recent_events if event.sender in staying]
    for name in engine.agents:
        if name not in staying:
            for event in news:
                engine.bus.deliver_to(name, message_of(event, engine.bus))
    for name in engine.agents:
        if name not in staying:
            engine.start_agent(name)
