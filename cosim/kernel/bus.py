"""Publish and subscribe: how agents tell each other of decisions and events."""

import re
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, ClassVar, NamedTuple

from cosim.kernel.clock import Clock, Phase
from cosim.plain import from_plain


@dataclass(frozen=True)
class Message:
    """Base of messages: frozen dataclasses of plain data.

    The topic is the class's name in snake case. A field whose name ends in `time` or `times`
    holds instants.
    """

    topic: ClassVar[str] = "message"

    def __init_subclass__(cls) -> None:
        cls.topic = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()


@dataclass(frozen=True)
class UntypedMessage(Message):
    """A message that is played back from a log while its class is not at hand."""

    payload: dict[str, Any]


class Envelope(NamedTuple):
    """A message as it was sent."""

    time: int
    phase: Phase
    rank: int  # of the turn in which it was sent, which is not the sender's if it answers
    sender: str
    message: Message


class MessageBus:
    """Delivers each message at once, to subscribers in the order of their names.

    A message published by a handler waits until the present one has reached everybody.
    """

    def __init__(self, clock: Clock) -> None:
        self.types: dict[str, type[Message]] = {}
        self._clock = clock
        self._handlers: dict[str, list[tuple[str, Callable[[Any], None]]]] = defaultdict(list)
        self._waiting: deque[Message] = deque()
        self._sent: list[Envelope] = []

    def subscribe(self, name: str, kind: type[Message], handler: Callable[[Any], None]) -> None:
        self.types[kind.topic] = kind
        handlers = [*self._handlers[kind.topic], (name, handler)]
        self._handlers[kind.topic] = sorted(handlers, key=lambda entry: entry[0])

    def publish(self, sender: str, message: Message) -> None:
        clock = self._clock
        self._sent.append(Envelope(clock.now, clock.phase, clock.rank, sender, message))
        self._waiting.append(message)
        if len(self._waiting) > 1:
            return
        while self._waiting:
            for _, handler in self._handlers[self._waiting[0].topic]:
                handler(self._waiting[0])
            self._waiting.popleft()

    def deliver_to(self, name: str, message: Message) -> None:
        """Give a message to one subscriber alone, and do not log it."""
        for subscriber, handler in self._handlers[message.topic]:
            if subscriber == name:
                handler(message)

    def sent_now(self, kind: type[Message]) -> list[Message]:
        """The messages of a kind that have been sent at this instant, in order."""
        this_instant = takewhile(lambda sent: sent.time == self._clock.now, reversed(self._sent))
        messages = [sent.message for sent in this_instant if sent.message.topic == kind.topic]
        return [
            from_plain(kind, message.payload) if isinstance(message, UntypedMessage) else message
            for message in reversed(messages)
        ]

    def drain(self) -> list[Envelope]:
        """The messages sent since the last call."""
        sent = self._sent
        self._sent = []
        return sent
