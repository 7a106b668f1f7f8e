"""The limits that the MPC has to keep, which the bound keeps too."""

from dataclasses import dataclass

from cosim.scenario.scenario import Scenario


@dataclass(frozen=True)
class Limits:
    """Keys of the MPC and the thermal manager. The defaults serve agents that lack them."""

    preheat_k: float = 2.0
    hot_water_max_c: float | None = None
    buffer_max_c: float = 48.0
    ends_with_run: bool = False
    legionella_c: float | None = None  # None for no disinfection

    @classmethod
    def of(cls, scenario: Scenario) -> "Limits":
        by_role = {kind.role: dict(parameters) for kind, parameters in scenario.agents.values()}
        mpc = by_role.get("mpc", {})
        manager = by_role.get("thermal_manager", {})
        return cls(
            mpc.get("preheat_k", cls.preheat_k) if mpc.get("preheat", True) else 0.0,
            mpc.get("hot_water_max_c"),
            mpc.get("buffer_max_c", cls.buffer_max_c),
            mpc.get("ends_with_run", False),
            manager.get("legionella_c") if manager.get("legionella") else None,
        )
