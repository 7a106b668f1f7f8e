"""Words an exception from a model or an agent, with the line of the user's that it came from."""

import traceback

from cosim.errors import InputError, RunError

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
    models = [
        place
        for module, place in frames
        if module.startswith("cosim.fmus") or not module.startswith("cosim.")
    ]
    place = users_line(error) or "".join(f" ({each})" for each in models[:1])
    return f"{type(error).__name__}: {error}{place}"


def hint(error: BaseException) -> str:
    """The remedy for the usual slips in an agent, as a sentence to append; or nothing."""
    text = str(error)
    if isinstance(error, TypeError) and ("c_double" in text or "MovableSignal" in text):
        return ". A signal's number is its `.value`."
    if "Invalid yield value" in text:
        return ". Yield `context.timeout(...)`, `context.receive(...)` or `context.process(...)`."
    return ""


def users_line(error: BaseException) -> str:
    """The last line of a user's file that an error passed through, in brackets; or nothing."""
    place = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if str(frame.f_globals.get("__name__")).startswith(USER_MODULE):
            place = f" ({frame.f_code.co_filename}:{line})"
    return place
