"""Reads a household with its catalogue, and checks one against the other."""

import os
from dataclasses import dataclass
from pathlib import Path

from cosim.design.catalogue import ELECTRICITY, Catalogue
from cosim.design.climate import climate_of, read_year
from cosim.design.household import Climate, Household
from cosim.errors import InputError, suggest
from cosim.inputs.weather.feed import WeatherFeed
from cosim.scenario.document import Document, read_document
from cosim.scenario.kinds import check_format
from cosim.scenario.layers import Overrides, apply_overrides, locate, merge, read_layers
from cosim.scenario.validation import blame, validate

FORMAT = 1
"""Of households and catalogues. A file that states none is read as format 1."""

_DEFAULT_CATALOGUE = "portugal-catalogue"

_OUTLINES = {
    "household": "`people` and `rooms`. `cosim design --ask`",
    "catalogue": f"`fuels` and `devices`. `cosim init {_DEFAULT_CATALOGUE}`",
}


@dataclass(frozen=True)
class DesignInputs:
    """A household with all that its file refers to.

    Attributes:
        name: Title of the results.
        household: Its validated keys.
        catalogue: Its catalogue, with the household's changes.
        climate: From its weather, if any, and its own figures.
        weather: The year of weather that it names, if any.
        document: The file as written, for errors to name their lines.
    """

    name: str
    household: Household
    catalogue: Catalogue
    climate: Climate
    weather: WeatherFeed | None
    document: Document

    @property
    def warnings(self) -> list[str]:
        found = list(self.weather.warnings) if self.weather else []
        if self.document.data.get("rooms") is None:
            found.append(
                "the household lists no `rooms`, so nothing is heated or cooled. List them, or "
                "write `rooms: []` if that is meant."
            )
        return found


def load_inputs(source: str | os.PathLike[str], overrides: Overrides | None = None) -> DesignInputs:
    """Read a household, its catalogue and its weather.

    Args:
        source: A YAML file or a bundled name.
        overrides: Changes to the household's keys.

    Raises:
        InputError: A file is wrong, or the household names something that the catalogue lacks.
    """
    document = apply_overrides(_read(source, "household"), overrides or {})
    if document.data.keys() & {"models", "fuels", "base"} and "people" not in document.data:
        raise InputError(f"{source} is not a household. `cosim design --ask` writes one.")
    check_format(document, "household", FORMAT)
    if isinstance(file := document.data.get("catalogue"), str):
        raise InputError(f"{document.place(('catalogue',))}: write `catalogue: {{file: {file}}}`.")
    household = validate(Household, document.data, document, subject="the household")
    catalogue = _catalogue_of(household, document)
    with blame(document):
        _check_household(household, catalogue)
    climate = household.climate
    feed = None
    if household.weather:
        with blame(document, "weather"):
            feed = read_year(household.weather, household.site)
        climate = climate_of(feed, climate)
    name = household.name or Path(source).stem
    return DesignInputs(name, household, catalogue, climate, feed, document)


def check_catalogue(document: Document) -> Catalogue:
    """Validate a catalogue.

    Raises:
        InputError: A key is wrong, with its line.
    """
    check_format(document, "catalogue", FORMAT)
    with blame(document):
        return validate(Catalogue, document.data, document, subject="the catalogue")


def _read(source: str | os.PathLike[str], kind: str) -> Document:
    if not isinstance(read_document(locate(source, Path.cwd())).data, dict):
        raise InputError(
            f"{source}: a {kind} is a mapping of keys such as {_OUTLINES[kind]} writes one."
        )
    return read_layers(source)


def _catalogue_of(household: Household, document: Document) -> Catalogue:
    changes = dict(document.data.get("catalogue") or {})
    file = changes.pop("file", None)
    if file is not None and not os.path.isfile(str(file)):
        raise InputError(
            f"{document.place(('catalogue', 'file'))}: there is no catalogue {file}. "
            f"`cosim init {_DEFAULT_CATALOGUE}` writes one to edit."
        )
    base = _read(str(file or _DEFAULT_CATALOGUE), "catalogue")
    places = {k[1:]: p for k, p in document.places.items() if k[1:] and k[0] == "catalogue"}
    return check_catalogue(merge(base, Document(changes, places)))


def _check_household(household: Household, catalogue: Catalogue) -> None:
    names = {*catalogue.fuels, *(name for _, name in catalogue.technologies), "pv"}
    for number, name in enumerate(household.exclude):
        if name == ELECTRICITY:
            raise InputError(
                "every design is on the grid. Remove it, and require `offsite_kwh` instead.",
                key=("exclude", number),
            )
        if name not in names:
            raise InputError(
                f"the catalogue has no fuel or technology '{name}'. {suggest(name, names)}",
                key=("exclude", number),
            )
    if not household.area_m2:
        raise InputError("the home has no size. Give it, or list `rooms`.", key=("floor_area_m2",))
    rooms_m2 = sum(room.area_m2 for room in household.rooms)
    if rooms_m2 > household.area_m2 + 1e-6:
        raise InputError(
            f"the rooms alone have {rooms_m2:g} m². Give at least that.", key=("floor_area_m2",)
        )
    for service, done in (("heating", "heated"), ("cooling", "cooled")):
        if getattr(household.demand, f"{service}_kwh") and not household.rooms_for(service):
            raise InputError(
                f"no room is {done}. List one under `rooms`, or remove this key.",
                key=("demand", f"{service}_kwh"),
            )
