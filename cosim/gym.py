"""Any scenario as a Gymnasium environment. It needs the `gym` extra."""

import datetime as dt
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError, RunError, missing_extra, suggest
from cosim.scenario.scenario import Source, load
from cosim.simulation import Simulation

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(missing_extra("cosim.gym", "Gymnasium", "gym")) from error

Vector = NDArray[np.float32]
Range = tuple[float, float]

_LARGEST = float(np.finfo(np.float32).max) / 4  # the width of a range must be finite too
_CLOCK: dict[str, Callable[[dt.datetime], float]] = {
    "time.hour": lambda time: time.hour + time.minute / 60 + time.second / 3600,
    "time.weekday": lambda time: time.weekday(),
    "time.day_of_year": lambda time: time.timetuple().tm_yday,
}


__all__ = ["Environment"]


class Environment(gymnasium.Env[Vector, Vector]):
    """A scenario as a Gymnasium environment, in which an episode is one run.

    Args:
        scenario: A YAML file, a bundled name, a dict or a result of `cosim.load`.
        observations: Names of signals, or `time.hour`, `time.weekday` and `time.day_of_year`.
            They are not scaled.
        actions: The (lowest, highest) value of each command, onto which the action's -1 to 1 is
            mapped. The scenario's agents keep the other commands.
        reward: A key of the summary, whose growth in a step is the negative reward; or a function
            that takes the `Simulation` and returns the reward.
        every: How long an action holds: a number of steps, or a duration such as "1h".

    Attributes:
        observation_space: A `Box` with one value for each of `observations`.
        action_space: A `Box` from -1 to 1 with one value for each of `actions`.
        simulation: The episode under way; None before `reset` and after `close`.

    Raises:
        InputError: The scenario, a name, a range or `every` is wrong. One trial step finds that.
        RunError: The trial step failed.
    """

    def __init__(
        self,
        scenario: Source,
        observations: Sequence[str],
        actions: Mapping[str, Range],
        reward: str | Callable[[Simulation], float] = "cost_net",
        every: int | str = 1,
    ) -> None:
        self._scenario = load(scenario)
        observations = [observations] if isinstance(observations, str) else observations
        self._observations = list(observations)
        self._actions = dict(actions)
        self._reward = reward
        self._every = every
        self._total = 0.0
        self._check()
        self.observation_space = gymnasium.spaces.Box(-_LARGEST, _LARGEST, (len(observations),))
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, (len(actions),))
        self.simulation: Simulation | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """End any episode under way, and begin another.

        Args:
            seed: The scenario's seed. Without one, each episode draws the next.
            options: May hold `set`, a mapping of dotted scenario keys to this episode's values,
                and `out`, a folder for its log.

        Returns:
            The first observation, and an info that holds the local `time` in ISO 8601.

        Raises:
            InputError: An option is unknown or wrong, or `out` already holds a result.
        """
        super().reset(seed=seed)
        self.close()
        options = options or {}
        if unknown := options.keys() - {"set", "out"}:
            raise InputError(f"reset has no option '{min(unknown)}'. Choose from: out, set.")
        seed = int(self.np_random.integers(2**31)) if seed is None else seed
        scenario = load(self._scenario, {"seed": seed, **options.get("set", {})})
        self.simulation = Simulation(scenario, options.get("out"))
        self._total = 0.0
        return self._observe(self.simulation), {"time": self.simulation.time.isoformat()}

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        """Hold an action's commands for `every`.

        Args:
            action: One value for each of `actions`, in their order. It is clipped to -1 and 1.

        Returns:
            The observation, the reward, `terminated`, `truncated` and an info. `terminated` is
            always false, and the run's end sets `truncated`. The info holds the `time`, and at the
            run's end its `summary`.

        Raises:
            InputError: The action has the wrong number of values, or one is NaN.
            RunError: No episode is under way, or the run failed.
        """
        if (simulation := self.simulation) is None:
            raise RunError("no episode is under way. Call reset first.")
        levels = np.clip(np.ravel(action), -1.0, 1.0).tolist()
        if len(levels) != len(self._actions):
            raise InputError(f"an action has {len(self._actions)} values, not {len(levels)}.")
        for (command, (low, high)), level in zip(self._actions.items(), levels, strict=True):
            simulation[command] = low + (high - low) * (level + 1.0) / 2.0
        simulation.advance(self._every)
        info: dict[str, Any] = {"time": simulation.time.isoformat()}
        if simulation.done:
            info["summary"] = {k: v for k, v in simulation.summary.items() if k != "timing"}
        return (
            self._observe(simulation),
            self._reward_of_step(simulation),
            False,
            simulation.done,
            info,
        )

    def close(self) -> None:
        """End the episode under way, if any, and close its log."""
        if self.simulation:
            self.simulation.close()
            self.simulation = None

    def _observe(self, simulation: Simulation) -> Vector:
        time = simulation.time
        values = [_CLOCK[n](time) if n in _CLOCK else simulation[n] for n in self._observations]
        return np.clip(values, -_LARGEST, _LARGEST).astype(np.float32)

    def _reward_of_step(self, simulation: Simulation) -> float:
        if callable(self._reward):
            return float(self._reward(simulation))
        summary = simulation.summary
        numbers = [key for key, value in summary.items() if isinstance(value, int | float)]
        if self._reward not in numbers:
            raise InputError(
                f"the summary has no number '{self._reward}' to make a reward of. "
                f"{suggest(self._reward, numbers, 40)}"
            )
        before = self._total
        self._total = float(summary[self._reward])
        return before - self._total

    def _check(self) -> None:
        """Try one step, so that a wrong name shows now and not in training."""
        if not self._observations or not self._actions:
            raise InputError("an environment needs at least one observation and one action.")
        with Simulation(self._scenario) as simulation:
            for command, (low, high) in self._actions.items():
                if not (math.isfinite(high - low) and low < high):
                    raise InputError(f"the range of {command} must be (lowest, highest), finite.")
                simulation[command] = low
            simulation.advance(self._every)
            self._observe(simulation)
            if not callable(self._reward):
                self._reward_of_step(simulation)
