"""From a logged event back to a message."""

from dataclasses import dataclass
from typing import Any

from cosim.errors import RunError
from cosim.house import messages as house
from cosim.kernel.bus import Message, MessageBus, UntypedMessage
from cosim.log.records import Event
from cosim.plain import from_plain

_HOUSE = {
    kind.topic: kind
    for kind in vars(house).values()
    if isinstance(kind, type) and issubclass(kind, Message)
}


@dataclass(frozen=True)
class ScriptCommand(Message):
    """A script holds a command at a value, or with None gives it back to the agents."""

    signal: str
    value: float | None


def message_of(event: Event, bus: MessageBus) -> Message:
    kind = bus.types.get(event.topic) or _HOUSE.get(event.topic)
    if kind is None:
        message = UntypedMessage(event.payload)
        object.__setattr__(message, "topic", event.topic)
        return message
    try:
        return from_plain(kind, event.payload)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise RunError(
            f"a logged '{event.topic}' from {event.sender} does not fit the class "
            f"{kind.__name__} ({type(error).__name__}: {error})"
        ) from error


def payload_of(message: Message) -> Any:
    return message.payload if isinstance(message, UntypedMessage) else message
