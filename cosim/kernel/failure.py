"""Words an exception from a model or an agent: whose fault it was, and in which line."""

import traceback
from collections.abc import Sequence

from cosim.errors import InputError, RunError
from cosim.kernel.agent import Agent
from cosim.kernel.model import Model
from cosim.kernel.wiring import ModelInstance

USER_MODULE = "cosim_user_"
"""How the names of the modules that are made from users' files begin."""


def explain(error: Exception) -> str:
    """The cause, with the last line of the user's own file that it passed through."""
    if isinstance(error, InputError | RunError):
        return str(error)
    frames = [
        (frame.f_globals.get("__name__", "cosim."), f"{frame.f_code.co_filename}:{line}")
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    own = [place for module, place in frames if module.startswith(USER_MODULE)]
    models = [
        place
        for module, place in frames
        if module.startswith("cosim.fmus") or not module.startswith("cosim.")
    ]
    place = own[-1:] or models[:1]
    return f"{type(error).__name__}: {error}" + "".join(f" ({each})" for each in place)


def explain_failure(
    error: BaseException, instances: Sequence[ModelInstance], acting: str, time: str
) -> str:
    """The deepest agent or model on the stack is to blame, or else the agent whose turn it was."""
    parts = {
        id(part): instance.name
        for instance in instances
        for part in (instance.component, getattr(instance.component, "model", instance.component))
    }
    who, place = f"the agent '{acting}'" if acting else "the run", ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        owner = frame.f_locals.get("self")
        if isinstance(owner, Agent) and hasattr(owner, "context"):
            who = f"the agent '{owner.context.name}'"
        elif id(owner) in parts:
            who = f"the model '{parts[id(owner)]}'"
        elif isinstance(owner, Model) and not who.startswith("the model"):
            who = f"the model {type(owner).__name__}"
        if str(frame.f_globals.get("__name__")).startswith(USER_MODULE):
            place = f" ({frame.f_code.co_filename}:{line})"
    return f"{who} failed at {time}{place}: {type(error).__name__}: {error}"
