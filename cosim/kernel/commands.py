"""Who sets each command, and whose value the plant takes.

A script's hold goes before every agent. An agent that `gives_way` yields to one that does not.
Any other two that set one command clash, and the run warns of it.
"""

import math
from collections.abc import Collection, Mapping

from cosim.kernel.component import Signal, SignalArray, view
from cosim.kernel.wiring import Wiring


class Commands:
    """The models' inputs that nothing feeds. `gives_way` holds that trait of each agent."""

    def __init__(
        self,
        wiring: Wiring,
        values: SignalArray,
        gives_way: Mapping[str, bool],
        warnings: list[str],
    ) -> None:
        self.setters: dict[str, list[str]] = {}  # the agents that set each command
        self.taken_over: dict[str, Signal] = {}  # the values of the agents that have taken over
        self.released: set[str] = set()  # of those, the ones that are handed back and hold NaN
        self.held: dict[str, float] = {}  # by a script
        self._indices = wiring.indices
        self._values = values
        self._gives_way = gives_way
        self._warnings = warnings
        self._unset: dict[str, Collection[str]] = {}  # commands, by the warning about them

    def claim(self, command: str, agent: str) -> Signal:
        """The signal through which an agent sets a command."""
        setters = self.setters.setdefault(command, [])
        if agent not in setters:
            for other in setters:
                self._settle(command, other, agent)
            setters.append(agent)
            self._withdraw_warnings(command)
        if agent not in self.owners(command):
            return Signal()
        return self.taken_over.get(command, self._view(command))

    def owners(self, command: str) -> list[str]:
        """The agents whose values reach the plant."""
        setters = self.setters.get(command, [])
        return [agent for agent in setters if not self._gives_way[agent]] or setters

    def release(self, command: str) -> None:
        """Hand a command that is taken over back, until its new owner sets it again."""
        if command in self.taken_over:
            self.taken_over[command].value = math.nan
            self.released.add(command)

    def hold(self, command: str, value: float | None) -> None:
        """Hold a command at a value for a script, or with None give it back to the agents."""
        if value is None:
            del self.held[command]
        else:
            self.held[command] = value
            self._withdraw_warnings(command)

    def warn_until_set(self, text: str, commands: Collection[str]) -> None:
        """Add a warning that stands until an agent or a script sets one of these commands."""
        self._warnings.append(text)
        self._unset[text] = commands

    def apply_takeovers(self) -> None:
        """Put the values of the agents that have taken over in place of the others'."""
        for command, signal in self.taken_over.items():
            if command not in self.released or not math.isnan(signal.value):
                self.released.discard(command)
                self._values[self._indices[command]] = signal.value

    def impose(self) -> dict[str, float]:
        """Give the plant what it is to take. Returns the agents' values that holds displace."""
        self.apply_takeovers()
        displaced = {command: self._values[self._indices[command]] for command in self.held}
        self.write(self.held)
        return displaced

    def write(self, values: Mapping[str, float]) -> None:
        for command, value in values.items():
            self._values[self._indices[command]] = value

    def restore(self, signals: Mapping[str, float], released: Collection[str]) -> None:
        """Give the agents that have taken over their values from a snapshot."""
        for command in self.taken_over.keys() & signals.keys():
            self.taken_over[command].value = signals[command]
            if command in released:
                self.release(command)

    def _view(self, command: str) -> Signal:
        return view(self._values, self._indices[command])

    def _settle(self, command: str, first: str, second: str) -> None:
        if self._gives_way[first] == self._gives_way[second]:
            first, second = sorted((first, second))
            self._warnings.append(
                f"{command}: the agents '{first}' and '{second}' both set it, and the plant takes "
                "whichever value was set last: by phase, and then by the order of their names. "
                "Let only one of them set it."
            )
            return
        if self._gives_way[first]:
            self.taken_over.setdefault(command, Signal(self._view(command).value))
        winner, loser = sorted((first, second), key=self._gives_way.__getitem__)
        self._warnings.append(
            f"{command}: the agent '{winner}' takes it over, so what '{loser}' sets has no effect."
        )

    def _withdraw_warnings(self, command: str) -> None:
        withdrawn = [text for text, commands in self._unset.items() if command in commands]
        if withdrawn:
            self._warnings[:] = [text for text in self._warnings if text not in withdrawn]
