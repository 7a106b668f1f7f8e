"""The scenario keys of the supervisor."""

from typing import Literal, Self

from pydantic import model_validator

from cosim.inputs.history import EarlierLog
from cosim.settings import Duration, Settings, setting
from cosim.time import DAY, MINUTE

_MOST_SLOTS = 800


class SwarmSettings(Settings):
    particles: int = setting(100, "Size of the swarm", ge=2, le=10_000)
    iterations: int = setting(250, "For each plan", ge=1, le=100_000)
    inertia: float = setting(0.7, "Share of its velocity that a particle keeps", ge=0, le=1)
    own_pull: float = setting(1.5, "Towards the particle's own best position", ge=0, le=4)
    social_pull: float = setting(1.5, "Towards the swarm's best position", ge=0, le=4)


class SupervisorParameters(Settings):
    objective: Literal["cost", "grid_import", "co2"] = setting("cost", "What it keeps least")
    interval: Duration = setting("1h", "Between plans, when no event breaks one", gt=0)
    horizon: Duration = setting("24h", "How far a plan reaches", gt=0)
    slot: Duration = setting("1h", "A plan's resolution; it must divide a day", gt=0)
    forecast: Literal["noisy", "perfect", "persistence"] = setting(
        "noisy", "Of weather and measured series: the truth with errors, the truth, or yesterday"
    )
    temperature_error_k: float = setting(1.5, "Of a noisy forecast, a day ahead", ge=0, le=20)
    sunshine_error: float = setting(0.25, "The same for sun and wind, as a share", ge=0, le=2)
    knows_occupants: bool = setting(False, "See the occupants' true future, not just their habits")
    comfort_margin_k: float = setting(0.5, "It plans this far inside the comfort band", ge=0)
    comfort_lead: Duration = setting("1h", "The room is ready for people who come this early")
    preheat: bool = setting(True, "Whether it may store heat in the building, over the set point")
    hot_water_max_c: float = setting(55.0, "It heats the hot water up to this", gt=0, le=100)
    buffer_max_c: float = setting(48.0, "And the buffer tank", gt=0, le=100)
    ends_with_run: bool = setting(
        False, "Plan no further than the run's end, and put no value on what is then in store"
    )
    exact: bool = setting(False, "Solve the mixed-integer problem exactly, which is far slower")
    scheduler: Literal["linear", "swarm"] = setting(
        "linear",
        "With swarm, a particle swarm times appliances and cars, and batteries keep the rule",
    )
    swarm: SwarmSettings = setting({}, "The particle swarm, if that is the scheduler")
    iteration_limit: int = setting(100_000, "Of one solve; past it the rules take over", ge=0)
    learn_from: EarlierLog | None = setting(
        None, "Identify the building from an earlier run, not from an excitation run"
    )

    @model_validator(mode="after")
    def _slots_fit(self) -> Self:
        if DAY % self.slot or self.slot < MINUTE:
            raise ValueError("`slot` must divide a day and last a minute or more: try 1h or 15min")
        if self.horizon % self.slot or self.horizon > min(_MOST_SLOTS * self.slot, 14 * DAY):
            raise ValueError(
                f"`horizon` must be a whole number of slots, at most {_MOST_SLOTS}, and at most "
                "14 days. Change it or `slot`"
            )
        if self.interval > self.horizon:
            raise ValueError("a plan must last until the next. Shorten `interval`")
        return self
