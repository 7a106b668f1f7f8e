"""A scenario whose every key has been checked."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.analysis.settings import EconomicSettings, IndicatorSettings
from cosim.errors import InputError
from cosim.house.roles import Role
from cosim.inputs.tariff.settings import TariffSettings
from cosim.inputs.weather.source import SiteSettings, WeatherSettings
from cosim.kernel.agent import Agent
from cosim.kernel.wiring import Connection
from cosim.log.settings import RecordSettings
from cosim.scenario import plugins
from cosim.scenario.document import Document
from cosim.scenario.kinds import check_format, kind_of_data
from cosim.scenario.layers import Overrides, apply_overrides, read_layers, with_bases
from cosim.scenario.models import ModelEntry, read_model
from cosim.scenario.roles import check_prices, roles_of
from cosim.scenario.timing import TimeSettings
from cosim.scenario.validation import blame, validate, without_nulls
from cosim.settings import Settings, setting

FORMAT = 1
"""The version of the scenario format. A file that states none is read as format 1."""

_RESERVED_NAMES = ("weather", "tariff", "bus", "time")


class ScenarioSettings(Settings):
    model_config = Settings.model_config | {"coerce_numbers_to_str": True}

    format: int = setting(1, "Version of the scenario format", ge=1)
    name: str | None = setting(None, "Title of the results")
    time: TimeSettings = setting({}, "The simulated period and its time step")
    seed: int = setting(1, "Seed of all random streams", ge=0, lt=2**63)
    site: SiteSettings = setting({}, "Where the building stands, if not where the weather says")
    weather: WeatherSettings | None = setting(None, "The source of the weather")
    tariff: TariffSettings | None = setting(None, "Prices and CO₂ intensity")
    models: dict[str, dict[str, Any]] = setting({}, "The models of the plant, by name")
    agents: dict[str, dict[str, Any]] = setting({}, "The agents, by name")
    connections: list[Connection] = setting([], "Connections that differ from the standard wiring")
    indicators: IndicatorSettings = setting({}, "Warm-up, weights and factors of the indicators")
    economics: EconomicSettings | None = setting(None, "Prices of the plant, and how to discount")
    record: RecordSettings = setting({}, "What the log keeps")


@dataclass(frozen=True)
class Scenario:
    """What `cosim.load` returns. Pass it to `cosim.run` or `cosim.Simulation`."""

    name: str
    settings: ScenarioSettings
    models: dict[str, ModelEntry]
    agents: dict[str, tuple[type[Agent], Settings]]
    document: Document
    roles: dict[str, Role]  # ours, and then those that its plug-ins bring

    @property
    def data(self) -> dict[str, Any]:
        """The resolved scenario as plain data: nothing left to extend, and every path absolute."""
        return {"format": FORMAT, "name": self.name, **without_nulls(self.document.data)}


Source = str | os.PathLike[str] | dict[str, Any] | Scenario


def load(scenario: Source, overrides: Overrides | None = None) -> Scenario:
    """Read and validate a scenario. Its weather, price and meter files are read when it is run.

    Args:
        scenario: A YAML file, a bundled name, a dict of the same keys, or a loaded scenario.
        overrides: Values by dotted key, as `--set` takes them. None as a value removes the key.

    Returns:
        The scenario, for `run` or `Simulation`.

    Raises:
        InputError: A key or a value is wrong. The message names the file, the line and the remedy.
    """
    name = "scenario"
    if isinstance(scenario, Scenario):
        name = scenario.name
        document = scenario.document
    elif isinstance(scenario, dict):
        document = with_bases(Document(scenario), Path.cwd())
    else:
        name = Path(scenario).stem
        document = read_layers(scenario)
    return check_document(apply_overrides(document, overrides or {}), name)


def check_document(document: Document, name: str) -> Scenario:
    check_format(document, "scenario", FORMAT)
    if "base" in document.data and document.data.keys() & {"vary", "groups", "cases", "seeds"}:
        raise InputError(
            f"{document.place(('base',))}: this file varies a scenario, and is not one itself. "
            "Give it to `cosim sweep`, or to `cosim size` if it has objectives."
        )
    if kind_of_data(document.data) in ("household", "catalogue"):
        raise InputError(
            f"{document.place(())}: this is a household or a catalogue, and not a scenario. "
            "`cosim design` takes a household, and writes a scenario."
        )
    settings = validate(ScenarioSettings, document.data, document)
    for section in ("models", "agents"):
        for entry in getattr(settings, section):
            if not re.fullmatch(r"[^\W\d][\w-]*", entry) or entry in _RESERVED_NAMES:
                raise InputError(
                    f"{document.place((section, entry))}: '{entry}' cannot name one of the "
                    f"{section}. Use letters, digits, _ and -, and none of: "
                    f"{', '.join(_RESERVED_NAMES)}."
                )
    if not settings.models and not settings.agents:
        raise InputError(
            f"{document.place(())}: there is nothing to simulate. "
            "Add `models`, or `extends: house`."
        )
    models = {n: read_model(n, document.data["models"][n], document) for n in settings.models}
    agents = {n: _read_agent(n, document.data["agents"][n], document) for n in settings.agents}
    roles = roles_of(models, document)
    document = check_prices(roles, document)
    return Scenario(settings.name or name, settings, models, agents, document, roles)


def _read_agent(
    name: str, data: dict[str, Any], document: Document
) -> tuple[type[Agent], Settings]:
    with blame(document, "agents", name, "type"):
        if not isinstance(named := data.get("type") or name, str):
            raise InputError("give an agent type's name, or my_file.py:MyAgent, as text.")
        kind = plugins.agent_class(named)
    own = {key: value for key, value in data.items() if key != "type"}
    return kind, validate(kind.Parameters, own, document, ("agents", name))
