"""State transfer: what passes from one segment of a run into the next, at a fork."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.house.messages import Fallback, Plan
from cosim.kernel.engine import Engine, Snapshot
from cosim.kernel.process_context import ProcessContext
from cosim.plain import to_plain
from cosim.runner.messages import message_of
from cosim.runner.segment import SegmentSetup, activity_of
from cosim.runner.untracked import UntrackedState
from cosim.scenario.models import NativeEntry
from cosim.scenario.plugins import split_user_class


@dataclass(frozen=True)
class Assembled:
    """A segment with its engine."""

    setup: SegmentSetup
    engine: Engine
    untracked: UntrackedState


def transfer_state(snapshot: Snapshot, old: Assembled, new: Assembled) -> None:
    """Ready the new engine. Whatever keeps its name and its kind goes on; the rest starts anew."""
    engine = new.engine
    lost = old.untracked.changed_attributes()
    with engine.blaming():
        engine.start_plant()
    models = [n for n in new.setup.scenario.models if same_kind(old.setup, new.setup, "models", n)]
    same = [name for name in engine.agents if same_kind(old.setup, new.setup, "agents", name)]
    processes = [n for n in same if isinstance(old.engine.agents[n].context, ProcessContext)]
    moved = [name for name in processes if _move_process(name, old, new)]
    # An agent that gains or loses a device has a memory of another house.
    restored = [
        name
        for name in same
        if name not in processes and activity_of(old.engine, name) == activity_of(engine, name)
    ]
    signals = _carried_signals(snapshot, engine, models, restored + moved)
    states = _model_states(snapshot, old, new, models, signals)
    memories = {name: snapshot.memories[name] for name in restored}
    engine.restore(replace(snapshot, signals=signals, models=states, memories=memories))
    engine.warnings[:0] = old.engine.warnings
    for name in sorted((new.setup.scenario.models.keys() & snapshot.models.keys()) - {*models}):
        engine.warnings.append(f"{name}: the fork changes its kind, so it starts anew.")
    engine.warnings += _past_starts(old.setup, new.setup, models)
    engine.warnings += _set_back(lost, "models", models, "a State")
    engine.warnings += _set_back(lost, "agents", restored, "its memory")
    with engine.blaming():
        _start_newcomers(new.setup, engine, restored + moved)


def _move_process(name: str, old: Assembled, new: Assembled) -> bool:
    """Put a living generator agent in the place of its new copy, unless the change forbids that.

    It takes the attributes in which the copy's set-up differs from its own.
    """
    agent = old.engine.agents[name]
    copy = new.engine.agents[name]
    if type(agent) is not type(copy):
        copy.context.warn("its code has changed, so its `run` begins again at the fork.")
        return False
    assert isinstance(agent.context, ProcessContext)
    assert isinstance(copy.context, ProcessContext)
    changed = old.untracked.set_up_otherwise(new.untracked, f"agents.{name}")
    has_other_keys = old.setup.scenario.agents[name][1] != new.setup.scenario.agents[name][1]
    is_affected = has_other_keys or agent.context.has_other_ratings(copy.context)
    if not agent.context.can_replace(copy.context) or (is_affected and not changed):
        copy.context.warn("the fork changes what it works with, so its `run` begins again there.")
        return False
    agent.context.replace(copy.context)
    vars(agent).update({each: vars(copy)[each] for each in changed if each in vars(copy)})
    new.engine.agents[name] = agent
    if changed:
        agent.context.warn(
            f"its `run` goes on across the fork, with a new {_attributes(changed)}. Whatever it "
            "has already copied into other variables keeps its old value."
        )
    return True


def _model_states(
    snapshot: Snapshot, old: Assembled, new: Assembled, models: list[str], signals: dict[str, float]
) -> dict[str, Any]:
    """Those of the models that go on. Where a state changes with its keys, `signals` follow it."""
    states = {}
    has_moved = old.setup.boundary.site != new.setup.boundary.site  # as with other weather
    for name in models:
        state = snapshot.models[name]
        former = old.setup.scenario.models[name]
        entry = new.setup.scenario.models[name]
        if not (isinstance(former, NativeEntry) and isinstance(entry, NativeEntry)):
            _check_fmu(name, old, new)
        elif has_moved or old.setup.data["models"][name] != new.setup.data["models"][name]:
            state = _refit(state, former, entry, old.setup, new.setup)
            owned = {f"{name}.{key}": value for key, value in state.items()}
            signals |= {key: float(owned[key]) for key in owned.keys() & signals.keys()}
        if state is not None:
            states[name] = state
    return states


def _set_back(lost: dict[str, list[str]], section: str, names: list[str], home: str) -> list[str]:
    return [
        f"{key}: the fork sets back {_attributes(lost[key])}. Keep what changes during a run in "
        f"{home}."
        for name in names
        if (key := f"{section}.{name}") in lost
    ]


def _attributes(names: list[str]) -> str:
    return ", ".join(f"self.{name}" for name in names)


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
    kept |= {name for name in engine.wiring.links if name.partition(".")[0] in models}
    kept |= {*engine.wiring.sums}
    descriptions = dict(engine.descriptions)
    for name in agents:
        kept |= {f"{name}.{port.name}" for port in descriptions[name].ports}
        commands = engine.agents[name].context.commands
        kept |= {command for command in commands if name in engine.commands.owners(command)}
    return {name: value for name, value in snapshot.signals.items() if name in kept}


def _past_starts(old: SegmentSetup, new: SegmentSetup, models: list[str]) -> list[str]:
    return [
        f"models.{name}.{key} sets the run's start, and the fork goes on from the state reached. "
        "To change that, fork at the start."
        for name in models
        for key, value in new.data["models"][name].items()
        if key.startswith("initial_") and value != old.data["models"][name].get(key)
    ]


def _check_fmu(name: str, old: Assembled, new: Assembled) -> None:
    """Only the constants on its numeric inputs are no part of an FMU's state."""
    instances = [m for side in (old, new) for m in side.engine.instances if m.name == name]
    signals = {key.partition("[")[0] for instance in instances for key in instance.constants}
    fixed = []
    for setup in (old.setup, new.setup):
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
        value = state[key]
        rated = getattr(old.parameters, key, None)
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


def _start_newcomers(setup: SegmentSetup, engine: Engine, staying: list[str]) -> None:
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
