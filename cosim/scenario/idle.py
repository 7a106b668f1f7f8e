"""Warns of the commands that nobody sets, whose devices would stand idle in silence."""

from collections.abc import Iterator, Mapping

from cosim.errors import suggest
from cosim.house.roles import BUNDLED_ROLES, Role
from cosim.kernel.engine import Engine
from cosim.kernel.ports import Port
from cosim.scenario.models import ModelEntry

_MOST_LINES = 3  # for one model; an FMU may have dozens of inputs

# Why the bundled agents leave a device alone although they are there, and the remedy.
_LIMITS = {
    "heat_pump": (
        "The bundled agents steer one heat pump for the building, and a second for the hot-water "
        "tank. That one needs `sink: water`, a `hot_water_tank` and the `thermal_manager`. Give it "
        "these, remove another heat pump"
    ),
    "heater": (
        "The bundled agents steer one heater, and prefer a boiler. An electric heater beside that "
        "heats a hot-water tank that no heat pump serves, from surplus electricity or to the "
        "MPC's plan. Remove another heater"
    ),
}

# The command by which each kind of plant is told to heat the hot-water tank.
_TANK_COMMANDS = {"heat_pump": "mode", "heater": "hot_water_demand_kw"}

Finding = tuple[str, list[str]]
"""A warning, and the commands of which any one, once set, answers it."""


def warn_of_unset_commands(engine: Engine, entries: Mapping[str, ModelEntry]) -> None:
    """Each warning stands until an agent or a script sets its command."""
    unset = engine.wiring.commands - engine.commands.setters.keys()
    for instance in engine.instances:
        name = instance.name
        description = instance.component.description
        ports = [port for port in description.ports if f"{name}.{port.name}" in unset]
        findings: list[Finding] = []
        if role := BUNDLED_ROLES.get(description.role):
            findings += _idle_device(name, role, engine, unset)
            if role.name == "hot_water":
                findings += _unsteered_tank(name, role, engine)
            # Our models' other inputs have defaults that are meant to stand.
            added = entries[name].users_variables - {*role.commands}
            ports = [port for port in ports if port.name in added]
        findings += _unset_inputs(name, [port for port in ports if not port.sources])
        findings += _missed_sources(name, [port for port in ports if port.sources], engine)
        for text, commands in findings:
            engine.commands.warn_until_set(text, commands)


def _idle_device(name: str, role: Role, engine: Engine, unset: set[str]) -> Iterator[Finding]:
    commands = [c for port in role.commands if (c := f"{name}.{port}") in engine.wiring.inputs]
    if commands and unset.issuperset(commands):
        remedy = f"Add `{role.agent}: {{}}` to the agents"
        if engine.named(role.agent):
            remedy = _LIMITS.get(role.name, "Let an agent of your own steer it")
        idle = f"{name}: no agent steers it, so it stands idle."
        yield f"{idle} {remedy}, or set models.{name} to null.", commands
    if role.name == "ev" and (plugged := f"{name}.plugged_share") in unset:
        text = (
            f"{name}: nobody drives this car, so it is never charged. Add "
            f"`{name}: {{type: ev}}` to the agents, or set models.{name} to null."
        )
        yield text, [plugged]


def _unsteered_tank(name: str, role: Role, engine: Engine) -> Iterator[Finding]:
    """The bundled controller sets the heat pump's mode, but heats a tank only when asked to."""
    wiring = engine.wiring
    asked_by = {
        owner: f"{owner}.{port}"
        for kind, port in _TANK_COMMANDS.items()
        for owner in engine.named(kind)
    }
    sources = {
        source.partition(".")[0]
        for inlet in role.heat_inlets
        if (link := wiring.links.get(f"{name}.{inlet}"))
        for source, _ in link.terms
    }
    # Any other source, and plant whose command is wired or missing, has a control of its own.
    commands = [asked_by.get(owner, "") for owner in sorted(sources - {*engine.named("collector")})]
    if engine.named("thermal_manager") or not commands or not wiring.commands.issuperset(commands):
        return
    setters = {agent for c in commands for agent in engine.commands.setters.get(c, ())}
    if all(engine.agents[agent].gives_way for agent in setters):
        text = (
            f"{name}: no agent steers its heating, so the hot water will run cold. Add "
            "`thermal_manager: {}` to the agents."
        )
        yield text, commands


def _unset_inputs(name: str, ports: list[Port]) -> Iterator[Finding]:
    commands = [f"{name}.{port.name}" for port in ports]
    if len(ports) > _MOST_LINES:
        some = ", ".join(port.name for port in ports[:_MOST_LINES])
        text = (
            f"{name}: nobody sets its inputs {some} and {len(ports) - _MOST_LINES} more, so they "
            f"keep their defaults. Let an agent set them, connect them, or give them values under "
            f"models.{name}.inputs."
        )
        yield text, commands
        return
    for command, port in zip(commands, ports, strict=True):
        text = (
            f"{command}: nobody sets this command, so it stays at {port.start:g}. Let an agent set "
            f"it, connect it, or give it a value under models.{name}.inputs."
        )
        yield text, [command]


def _missed_sources(name: str, ports: list[Port], engine: Engine) -> Iterator[Finding]:
    """A default is for a scenario that lacks the source's role, and not for a misspelt variable."""
    signals = [signal.name for signal in engine.wiring.signals]
    for port in ports:
        for source in port.sources[:1]:
            role, _, variable = source.partition(".")
            owners = engine.named(role) or [role] * (role in engine.boundary.feeds)
            if owners and not any(f"{owner}.{variable}" in signals for owner in owners):
                theirs = [signal for signal in signals if signal.startswith(f"{owners[0]}.")]
                text = (
                    f"{name}.{port.name}: its source {source} does not exist, so it stays at "
                    f"{port.start:g}. {suggest(f'{owners[0]}.{variable}', theirs)}"
                )
                yield text, [f"{name}.{port.name}"]
