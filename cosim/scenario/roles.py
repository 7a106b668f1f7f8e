"""The roles of a scenario, and the checks on those that plug-ins bring."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from cosim.analysis.columns import size_of
from cosim.analysis.keys import is_reserved
from cosim.analysis.settings import Prices, price_kind
from cosim.errors import InputError, suggest
from cosim.house.roles import AGENT_ROLES, BUNDLED_ROLES, Role, Total
from cosim.kernel.engine import Engine
from cosim.kernel.ports import Description, unit_of
from cosim.scenario import plugins
from cosim.scenario.document import Document
from cosim.scenario.layers import apply_overrides
from cosim.scenario.models import ModelEntry
from cosim.scenario.validation import blame, validate

_TAKEN_NAMES = {*BUNDLED_ROLES, *AGENT_ROLES, "weather", "tariff", "bus"}
_INTEGRALS = {"kW": "kWh", "kg/h": "kg", "l/h": "l", "m3/h": "m3"}  # units, over hours


def roles_of(models: Mapping[str, ModelEntry], document: Document) -> dict[str, Role]:
    """The bundled roles, and then those that the models bring, by name.

    Raises:
        InputError: If a plug-in's role takes a name, a price key or a summary key that is in use.
    """
    own: dict[str, Role] = {}
    for name, entry in sorted(models.items()):
        role = entry.role
        if isinstance(role, Role) and role != BUNDLED_ROLES.get(role.name):
            with blame(document, "models", name):
                _check_unique(role, own)
            own.setdefault(role.name, role)
    return BUNDLED_ROLES | dict(sorted(own.items()))


def _check_unique(role: Role, others: Mapping[str, Role]) -> None:
    if role.name in _TAKEN_NAMES:
        raise InputError(
            f"its Role cannot be called '{role.name}', which is a bundled role. Give it another "
            f'name, or write `role = "{role.name}"` to play that one.'
        )
    if twin := others.get(role.name):
        shown = ("label", "colour", "size", "totals", "price_key")
        if differing := [key for key in shown if getattr(role, key) != getattr(twin, key)]:
            raise InputError(
                f"another model's Role is called '{role.name}' too, and differs in its "
                f"`{differing[0]}`. Let both models share one Role, or rename one."
            )
        return
    bundled = Prices.model_fields.keys() - {"boiler"}  # a plug-in's boiler shares that price
    if (key := _price_key(role)) in {*bundled, *map(_price_key, others.values())}:
        raise InputError(
            f"the Role '{role.name}' would be priced by `economics.prices.{key}`, which prices "
            "something else. Give it another name or `price_key`."
        )
    taken = {total.key for other in others.values() for total in other.totals}
    for total in role.totals:
        if is_reserved(total.key) or total.key in taken:
            raise InputError(
                f"the Role '{role.name}' has the Total '{total.key}', and the summary has that key "
                f"already. Rename it, such as '{role.name}_{total.key}'."
            )


def _price_key(role: Role) -> str:
    return role.price_key or role.name


def check_prices(roles: Mapping[str, Role], document: Document) -> Document:
    """Check the keys of `economics.prices` that are not bundled ones.

    Returns:
        The document, less the price of any plug-in that has been set to null.

    Raises:
        InputError: If a key names no role of the scenario, or a price does not suit its size.
    """
    prices = (document.data.get("economics") or {}).get("prices") or {}
    own = {_price_key(role): role for role in roles.values() if role.name not in BUNDLED_ROLES}
    known = [*Prices.model_fields, *own]
    removed: dict[str, None] = {}
    for key in (key for key in prices if key not in Prices.model_fields):
        place = ("economics", "prices", key)
        if key in own:
            if prices[key] is not None:
                validate(price_kind(own[key].size), prices[key], document, place)
        elif get_close_matches(str(key), known, cutoff=0.8) or not (
            prices[key] is None or _lacks_a_plug_in(document)
        ):
            raise InputError(
                f"{document.place(place)}: economics.prices has no setting '{key}'. "
                f"{suggest(str(key), known, 30)} A plug-in's role can be priced only in a "
                "scenario that has its model. A lump sum goes under `economics.works`."
            )
        elif prices[key] is not None:
            removed[f"economics.prices.{key}"] = None
    return apply_overrides(document, removed) if removed else document


def _lacks_a_plug_in(document: Document) -> bool:
    """Whether a model that may have had a role of its own has been set to null."""
    models = document.data.get("models") or {}
    return bool({name for name in models if models[name] is None} - set(plugins.model_names()))


def check_totals(engine: Engine) -> list[str]:
    """Check each plug-in's role against the models that play it.

    Returns:
        A warning for each total whose output none of them has, for each unknown size, and for
        electricity or fuel that no bill would show.

    Raises:
        InputError: If a total's key does not end in the unit that its output adds up to.
    """
    warnings = []
    for role in engine.world.roles.values():
        models = {name: d for name, d in engine.descriptions if d.role == role.name}
        if role.name in BUNDLED_ROLES or not models:
            continue
        warnings += [text for total in role.totals if (text := _check_total(total, models))]
        warnings += [
            f"models.{name}: its datasheet gives no '{role.size}', which is the size of its Role, "
            "so only the fixed part of a price counts. Set `self.datasheet` in `setup`."
            for name, description in models.items()
            if role.size and size_of(role, description.datasheet) is None
        ]
        warnings += [text for name, d in models.items() for text in _unbilled(name, role, d)]
    return warnings


def _unbilled(name: str, role: Role, description: Description) -> Iterator[str]:
    if role.block and not any(port.bus for port in description.ports):
        yield (
            f"models.{name}: its Role has a block, but none of its outputs is on the electric bus, "
            'so its electricity is in no bill. Declare that output with `bus="load"`.'
        )
    ratings = ("fuel_price_per_kwh", "fuel_co2_kg_per_kwh")
    missing = [rating for rating in ratings if rating not in description.datasheet]
    if missing and any(port.name == "fuel_kw" for port in description.ports):
        yield (
            f"models.{name}: it burns fuel, but its datasheet gives no {' and no '.join(missing)}, "
            "so that counts as 0. Add it to `self.datasheet`."
        )


def _check_total(total: Total, models: Mapping[str, Description]) -> str | None:
    outputs = [(name, p) for name, d in models.items() for p in d.ports if p.kind != "input"]
    matching = [(name, port) for name, port in outputs if port.name == total.output]
    unit = unit_of(total.key)
    for name, port in matching:
        integral = _INTEGRALS.get(port.unit)
        # A key or an output with no known unit can stand for anything.
        if integral != unit and (integral or (unit != "1" and port.unit not in ("", "1"))):
            remedy = f"End the key in _{integral.lower()}" if integral else "Sum a rate, as in kW"
            raise InputError(
                f"the Total '{total.key}' adds up '{port.name}' in {port.unit} over hours, which "
                f"does not give the unit of its key. {remedy}.",
                key=("models", name),
            )
    if matching:
        return None
    hint = suggest(total.output, {port.name for _, port in outputs})
    return (
        f"models.{next(iter(models))}: the summary lacks '{total.key}', since no model in this "
        f"role has the output '{total.output}'. {hint}"
    )
