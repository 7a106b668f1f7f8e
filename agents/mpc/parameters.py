"""The scenario keys of the supervisor."""

from typing import Literal, Self

from pydantic import model_validator

from cosim import Settings, setting
from cosim.feeds import EarlierLog
from cosim.settings import Duration
from cosim.time import DAY, MINUTE

_MOST_SLOTS = 800


class SwarmSettings(Settings):
    particles: int = setting(100, "Number of particles in the swarm", ge=2, le=10_000)
    iterations: int = setting(250, "Iterations of the swarm for each plan", ge=1, le=100_000)
    inertia: float = setting(0.7, "Share of its velocity that a particle keeps", ge=0, le=1)
    own_pull: float = setting(1.5, "Pull on a particle towards its own best position", ge=0, le=4)
    social_pull: float = setting(
        1.5, "Pull on a particle towards the swarm's best position", ge=0, le=4
    )


class SupervisorParameters(Settings):
    objective: Literal["cost", "grid_import", "co2"] = setting("cost", "What the MPC minimises")
    import_penalty_per_kwh: float = setting(
        0.0, "What the MPC adds to the cost for each kWh imported; it is not billed", ge=0, le=1e6
    )
    co2_penalty_per_kg: float = setting(
        0.0,
        "What the MPC adds to the cost for each kg of CO₂ from the grid or fuel; it is not billed",
        ge=0,
        le=1e6,
    )
    interval: Duration = setting("1h", "Time between plans, when no event calls for one", gt=0)
    horizon: Duration = setting("24h", "How far ahead a plan looks", gt=0)
    slot: Duration = setting("1h", "Length of a plan's slots; it must divide a day", gt=0)
    forecast: Literal["noisy", "perfect", "persistence"] = setting(
        "noisy",
        "Forecast of weather and measured series: the truth with errors, the truth (of unpublished "
        "prices too), or from the past days",
    )
    temperature_error_k: float = setting(
        1.5, "Standard error of a noisy forecast's temperature, a day ahead", ge=0, le=20
    )
    sunshine_error: float = setting(
        0.25,
        "Relative standard error of a noisy forecast's sun, and of its wind a day ahead",
        ge=0,
        le=2,
    )
    knows_occupants: bool = setting(
        False, "Whether the MPC sees the occupants' true future, and not just their load profiles"
    )
    comfort_margin_k: float | None = setting(
        None,
        "Margin inside the comfort band to which the MPC plans; by default the thermostat's "
        "`margin_k`",
        ge=0,
    )
    comfort_lead: Duration = setting(
        "1h", "Time by which the room is ready ahead of the thermostat's programme"
    )
    preheat: bool = setting(
        True, "Whether the MPC may store heat in the building, over the set point"
    )
    preheat_k: float = setting(
        2.0, "How far past the day's set point the MPC may heat or cool on purpose", ge=0, le=20
    )
    start_cost: float | None = setting(
        None,
        "What the MPC takes a start of the compressor to cost, in lost heat and wear; by default "
        "the dearest kWh of the plan for each 80 kW of rated heat",
        ge=0,
    )
    hot_water_max_c: float | None = setting(
        None,
        "Highest temperature to which the MPC charges the hot-water tank; by default 55, or 65 "
        "with an electric heater in a heat pump's place",
        gt=0,
        le=100,
    )
    buffer_max_c: float = setting(
        48.0, "Highest temperature to which the MPC charges the buffer tank", gt=0, le=100
    )
    ends_with_run: bool = setting(
        False, "Plan no further than the run's end, and put no value on what is then in store"
    )
    exact: bool = setting(False, "Solve the mixed-integer problem exactly, which is far slower")
    scheduler: Literal["linear", "swarm"] = setting(
        "linear",
        "What times appliances and cars; under the particle swarm, batteries keep their rule",
    )
    swarm: SwarmSettings = setting({}, "Tuning of the particle swarm, if that is the scheduler")
    iteration_limit: int = setting(
        100_000, "Most simplex iterations of one solve; past it the rules take over", ge=0
    )
    learn_from: EarlierLog | None = setting(
        None, "Identify the building from an earlier run, not from an excitation run"
    )

    @model_validator(mode="after")
    def _penalties_need_cost(self) -> Self:
        if self.objective != "cost" and (self.import_penalty_per_kwh or self.co2_penalty_per_kg):
            raise ValueError(
                f"a penalty is added to the cost, but the objective is {self.objective}. Set "
                "`objective: cost`, or remove `import_penalty_per_kwh` and `co2_penalty_per_kg`"
            )
        return self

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
