"""From a scenario to an engine that is ready to start."""

from cosim.analysis.settings import check_warm_up
from cosim.errors import InputError
from cosim.house.roles import BUNDLED_ROLES
from cosim.house.wiring import HouseWiring
from cosim.inputs.history import HISTORY, EarlierLog, History
from cosim.inputs.meter import load_meter
from cosim.inputs.series import SeriesFeed, load_series
from cosim.inputs.tables.settings import MeterFile, TableFile
from cosim.inputs.tariff.feed import load_tariff
from cosim.inputs.weather.feed import WeatherFeed
from cosim.inputs.weather.source import load_weather
from cosim.kernel.engine import BoundaryConditions, Engine, System
from cosim.kernel.feed import Feed
from cosim.kernel.wiring import ModelInstance
from cosim.scenario.idle import warn_of_unset_commands
from cosim.scenario.models import NativeEntry
from cosim.scenario.plant import (
    check_plant,
    planes_facing_the_pole,
    unread_set_points,
    warn_of_sizes,
)
from cosim.scenario.roles import check_totals
from cosim.scenario.scenario import Scenario
from cosim.scenario.series import advising_on_units, series_warnings, with_full_headings
from cosim.scenario.validation import blame
from cosim.site import Site
from cosim.time import HOUR, Period, to_local

_FAR_ZONE_H = 3.0  # western Spain in summer is 2.6 h from its sun


def read_boundary_conditions(scenario: Scenario) -> BoundaryConditions:
    """Read every input file, and check that each covers the run."""
    settings = scenario.settings
    document = scenario.document
    feeds: dict[str, Feed] = {}
    weather = None
    site = Site(**settings.site.model_dump(exclude_none=True))
    if settings.weather:
        with blame(document, "weather"):
            weather = load_weather(
                settings.weather, settings.site, settings.seed, settings.time.timezone
            )
        site = weather.site
    with blame(document, "time"):
        period = settings.time.period(site.utc_offset_h)
    zone_stated = settings.time.timezone is not None
    if weather:
        with blame(document, "weather"):
            feeds["weather"] = weather.for_period(period)
    if settings.tariff:
        with blame(document, "tariff"):
            feeds["tariff"] = load_tariff(settings.tariff, period, zone_stated)
    for name, entry in sorted(scenario.models.items()):
        if isinstance(entry.parameters, MeterFile | TableFile):
            with blame(document, "models", name):
                feeds[name] = load_model_file(entry.parameters, period, zone_stated)
    for name in earlier_logs(scenario):
        feeds[name + HISTORY] = read_history(scenario, name)
    return BoundaryConditions(period, site, feeds)


def load_model_file(settings: MeterFile | TableFile, period: Period, zone_stated: bool) -> Feed:
    """The feed of a meter or of a series, which bears its model's name."""
    if isinstance(settings, TableFile):
        return load_series(settings, period, zone_stated)
    return load_meter(settings, period, zone_stated)


def earlier_logs(scenario: Scenario) -> dict[str, EarlierLog]:
    """The `learn_from` of each agent that has one."""
    given = {name: getattr(own, "learn_from", None) for name, (_, own) in scenario.agents.items()}
    return {name: log for name, log in sorted(given.items()) if isinstance(log, EarlierLog)}


def read_history(scenario: Scenario, agent: str) -> History:
    from cosim.log.history import load_history

    with blame(scenario.document, "agents", agent, "learn_from"):
        return load_history(earlier_logs(scenario)[agent])


def _system_of(scenario: Scenario, boundary: BoundaryConditions) -> System:
    def make_instance(name: str) -> ModelInstance:
        with blame(scenario.document, "models", name):
            return scenario.models[name].make_instance(boundary.site)

    settings = scenario.settings
    return System(
        list(scenario.models),
        make_instance,
        scenario.agents,
        with_full_headings(settings.connections, boundary.feeds),
        settings.seed,
        scenario.roles,
        HouseWiring,
    )


def assemble(scenario: Scenario, boundary: BoundaryConditions, first_step: int = 0) -> Engine:
    """Build and wire every model and agent. The caller closes the engine."""
    with blame(scenario.document):
        with advising_on_units(scenario.settings.connections, boundary.feeds):
            engine = Engine(boundary, _system_of(scenario, boundary), first_step)
        try:
            check_plant(engine, scenario.settings.connections)
            engine.warnings += check_totals(engine)
            check_warm_up(scenario.settings.indicators.warm_up, boundary.period)
        except InputError:
            engine.close()
            raise
    unitless = _unitless_temperatures(engine, {each.to for each in scenario.settings.connections})
    engine.warnings[:0] = _input_warnings(engine) + unitless + [*planes_facing_the_pole(engine)]
    engine.warnings += series_warnings(engine)
    engine.warnings += unread_set_points(engine, scenario.settings.connections)
    warn_of_unset_commands(engine, scenario.models)
    _warn_of_unfed_names(engine, scenario)
    warn_of_sizes(engine, scenario)
    return engine


def _warn_of_unfed_names(engine: Engine, scenario: Scenario) -> None:
    """An input that the scenario itself has named, such as an attic's, is meant to be fed."""
    for command in sorted(engine.wiring.commands - engine.commands.setters.keys()):
        name, _, variable = command.partition(".")
        entry = scenario.models[name]
        is_declared = not isinstance(entry, NativeEntry) or variable in entry.kind.variables
        if not is_declared and str(entry.role) in BUNDLED_ROLES:
            text = (
                f"{command}: nothing feeds this input, so it stays at "
                f"{engine.wiring.inputs[command].start:g}. Connect a series to it, or give it a "
                f"value under models.{name}.inputs."
            )
            engine.commands.warn_until_set(text, [command])


def _input_warnings(engine: Engine) -> list[str]:
    period = engine.boundary.period
    feeds = engine.boundary.feeds
    warnings = [f"{name}: {text}" for name, feed in feeds.items() for text in feed.warnings]
    if isinstance(feeds.get("weather"), WeatherFeed):
        apart_h = _hours_from_sun(period, engine.boundary.site)
        if apart_h > _FAR_ZONE_H:
            warnings.append(
                f"time.timezone: the clock of {period.zone} is {apart_h:.0f} h from the sun at "
                "the site. Schedules and tariffs follow that clock."
            )
    warnings += engine.master.warnings
    sides = {signal.port.bus for signal in engine.wiring.signals}
    if sides - {None} and "grid" not in sides:
        warnings.append("models: with no grid, nothing balances the electric bus.")
    return warnings


def _unitless_temperatures(engine: Engine, connected: set[str]) -> list[str]:
    """An FMU that declares no unit may well mean kelvins."""
    wiring = engine.wiring
    feeds = engine.boundary.feeds
    units = {signal.name: signal.port.unit for signal in wiring.signals}
    units |= {name: port.unit for name, port in wiring.inputs.items()}
    return [
        f"connections: {source} feeds {link.target} unconverted, since one is in °C and the other "
        "declares no unit. State that unit under the FMU's `units`."
        for link in wiring.links.values()
        for source, _ in link.terms
        if {units[source], units[link.target]} == {"degC", ""} and link.target in connected
        if units[source] or not isinstance(feeds.get(source.partition(".")[0]), SeriesFeed)
    ]


def _hours_from_sun(period: Period, site: Site) -> float:
    offset = to_local(period.start, period.zone).utcoffset()
    offset_h = offset.total_seconds() * 1e6 / HOUR if offset else 0.0
    return abs((offset_h - site.longitude / 15 + 12) % 24 - 12)
