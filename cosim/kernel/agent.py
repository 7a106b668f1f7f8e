"""The base of agents: the decisions in a scenario."""

import inspect
from dataclasses import dataclass
from typing import Any, ClassVar

from cosim.errors import InputError
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context, World, is_suspendable, refuse_generator
from cosim.kernel.ports import Description
from cosim.kernel.process_context import ProcessContext
from cosim.kernel.variables import Variable, collect_variables
from cosim.settings import Settings


@dataclass
class _NoMemory:
    pass


class Agent:
    """Something that decides. It knows the plant by signals, and other agents by messages.

    It acts in a generator method `run(self)` that yields `context.timeout` and `context.receive`,
    or in functions that `setup` gives to `context.every` and `context.subscribe`, or in both.
    A class attribute made by `Output` becomes a signal of its own, set through its `.value`.

    Attributes:
        Parameters: A nested `Settings` class with its scenario keys.
        Memory: A nested dataclass of plain data: all that a checkpoint keeps of it.
        memory: The instance of `Memory`.
        context: Its `Context`.
        role: The name by which `context.named` finds it.
        run_phase: The `Phase` in which `run` wakes.
        gives_way: Whether another agent may take its commands over, as from the bundled ones.
    """

    Parameters: ClassVar[Any] = Settings
    Memory: ClassVar[Any] = _NoMemory
    role: ClassVar[str] = ""
    run_phase: ClassVar[Phase] = Phase.PLAN
    gives_way: ClassVar[bool] = False
    variables: ClassVar[dict[str, Variable]] = {}

    memory: Any

    def __init_subclass__(cls) -> None:
        cls.variables = collect_variables(cls, cls.variables)

    def __init__(self, parameters: Settings, context: Context) -> None:
        self.context = context
        self.memory = self.Memory()
        for name in self.variables:
            setattr(self, name, context.signal(f"{context.name}.{name}"))
        self.setup(parameters, context)

    @classmethod
    def ratings_from(cls, parameters: Any) -> dict[str, Any]:
        """Say what other agents may know of this one, from their `setup` on.

        Args:
            parameters: The instance of `Parameters` that the scenario gives.

        Returns:
            Plain data, which `context.ratings` gives them and which the log holds.
        """
        return {}

    @classmethod
    def inputs_taken_over(cls, parameters: Any) -> list[str]:
        """Name the inputs that this agent sets in place of their standard sources.

        Args:
            parameters: The instance of `Parameters` that the scenario gives.

        Returns:
            Names such as `building.gains_kw`. `setup` binds each with `context.command`.
        """
        return []

    def setup(self, parameters: Any, context: Context) -> None:
        """Bind signals and commands, subscribe, and ask for turns. Called for resumed runs too.

        Args:
            parameters: The instance of `Parameters` that the scenario gives.
            context: The agent's view of the run.

        Raises:
            InputError: For a setting that does not suit the scenario.
        """

    def start(self) -> None:
        """Publish first messages and set first alarms. Called only at a run's very start."""

    def on_alarm(self, tag: str) -> None:
        """Act at a time that was given to `context.alarm`.

        Args:
            tag: The text that was given with it.
        """

    def on_checkpoint(self) -> None:
        """Drop any cache that could make this run differ from one resumed here."""


def describe_agent(kind: type[Agent], parameters: Settings) -> Description:
    ports = (port for name, v in kind.variables.items() for port, _ in v.ports(name, kind))
    return Description(tuple(ports), kind.role, kind.ratings_from(parameters))


def make_agent(
    kind: type[Agent], parameters: Settings, name: str, rank: int, world: World
) -> Agent:
    """Set an agent up, with the kind of context that it needs."""
    for method in (kind.setup, kind.start, kind.on_alarm, kind.on_checkpoint):
        refuse_generator(method)
    if _has_process(kind):
        context: Context = ProcessContext(name, rank, world, kind.run_phase)
    else:
        context = Context(name, rank, world)
    agent = kind(parameters, context)
    context.on_alarm = agent.on_alarm
    if isinstance(context, ProcessContext):
        context.end_setup()
    return agent


def start_process(agent: Agent) -> None:
    """Run the agent's generator, if it has one, up to its first `yield`."""
    if isinstance(agent.context, ProcessContext):
        environment = agent.context.environment
        generator = agent.run()  # type: ignore[attr-defined]
        if generator.gi_code not in environment.started:  # SimPy's users start it themselves
            environment.process(generator)
        environment.run_due()


def warn_if_never_called(agent: Agent) -> None:
    """After its start: an agent that looks like a SimPy process, and that nothing will call."""
    if agent.context.acts:
        return
    for name, method in inspect.getmembers(type(agent), inspect.isfunction):
        if name == "run" or is_suspendable(method):
            agent.context.warn(
                f"nothing calls its method `{name}`. To be a process, it must be called `run` and "
                "hold a `yield`."
            )


def _has_process(kind: type[Agent]) -> bool:
    run = getattr(kind, "run", None)
    if run is None or not is_suspendable(run := inspect.unwrap(run)):
        return False
    _, *arguments = inspect.signature(run).parameters.values()
    if not inspect.isgeneratorfunction(run) or any(a.default is a.empty for a in arguments):
        raise InputError(
            "its `run` must be a plain generator with no arguments: write `def run(self)`, and "
            'in it `yield self.context.timeout("1h")`.'
        )
    return True
