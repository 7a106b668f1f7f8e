"""The entries of `models`: from settings to plant models."""

from dataclasses import dataclass
from typing import Any

from cosim.codegen.compiled import component_for
from cosim.errors import InputError, Key, suggest
from cosim.fmi.roles import with_ratings
from cosim.fmi.settings import BindingOptions, FmuOptions, PartOptions
from cosim.house.roles import BUNDLED_ROLES, Role
from cosim.kernel.failure import explain
from cosim.kernel.model import Model, describe
from cosim.kernel.ports import Description
from cosim.kernel.wiring import ModelInstance
from cosim.scenario import plugins
from cosim.scenario.document import Document
from cosim.scenario.validation import blame, validate, without_nulls
from cosim.settings import Duration, Settings, setting
from cosim.site import Site

_FMU_KEYS = {*FmuOptions.model_fields, *PartOptions.model_fields}


class ModelOptions(Settings):
    """The keys that any model takes besides its own parameters."""

    type: str | None = setting(
        None, "A model type, or my_file.py:MyModel; by default the model's name"
    )
    step: Duration | None = setting(
        None, "The model's own time step; by default the scenario's", gt=0
    )
    inputs: dict[str, float] = setting({}, "Constant values for the model's inputs, by name")


@dataclass(frozen=True)
class NativeEntry:
    name: str
    kind: type[Model]
    parameters: Settings
    options: ModelOptions

    @property
    def role(self) -> Role | str:
        role: Role | str = self.kind.role
        return role

    @property
    def users_variables(self) -> set[str]:
        """The variables of its class, less those that it has from one of our models."""
        bases = [base for base in self.kind.__mro__ if issubclass(base, Model)]
        ours = next(base for base in bases if base.__module__.startswith("cosim."))
        return self.kind.variables.keys() - ours.variables.keys()

    def make_model(self, site: Site) -> Model:
        try:
            return self.kind(self.parameters, site)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"the model's set-up failed: {explain(error)}") from error

    def make_instance(self, site: Site) -> ModelInstance:
        component = component_for(self.make_model(site))
        return ModelInstance(self.name, component, self.options.step, self.options.inputs)


@dataclass(frozen=True)
class ContainedModel:
    """One of the models in an FMU."""

    name: str
    binding: BindingOptions
    stand_in: NativeEntry | None  # the model whose role, wiring and ratings it takes

    def template(self, site: Site, exported_from: Description | None) -> Description | None:
        """The description that it takes: that in an export, unless it is to play another role."""
        template = exported_from
        if self.stand_in and not (template and template.role == str(self.stand_in.role)):
            if template and template.role and self.stand_in.role and not self.binding.map:
                raise InputError(
                    f"this FMU was exported from a {template.role}, and cannot stand for a "
                    f"{self.stand_in.role} without a `map`. Check the file's name.",
                    key=("fmu",),
                )
            template = describe(self.stand_in.make_model(site))
        if self.binding.ratings:
            return with_ratings(template, self.role_of(template), self.binding.ratings)
        return template

    def role_of(self, template: Description | None) -> Role | None:
        """The record of the role in its template: the plug-in's that it stands for, or ours."""
        if self.stand_in and isinstance(self.stand_in.role, Role):
            return self.stand_in.role
        return BUNDLED_ROLES.get(template.role) if template else None


@dataclass(frozen=True)
class FmuEntry:
    """A model that an FMU computes, alone or among others."""

    name: str
    options: FmuOptions
    contained: tuple[ContainedModel, ...]  # the one that names the file comes first
    read: tuple[str, ...]  # the variables that connections name
    written: tuple[str, ...]
    leftovers: dict[str, Any]  # settings of the Python model, still standing beside `fmu`

    @property
    def parameters(self) -> Settings:
        return self._stand_in.parameters if self._stand_in else Settings()

    @property
    def role(self) -> Role | str:
        """That of the model that it stands for."""
        return self._stand_in.role if self._stand_in else ""

    @property
    def users_variables(self) -> set[str]:
        return self._stand_in.users_variables if self._stand_in else set()

    @property
    def _stand_in(self) -> NativeEntry | None:
        return next(model.stand_in for model in self.contained if model.name == self.name)

    def make_instance(self, site: Site) -> ModelInstance:
        from cosim.fmi.assembly import ConnectedVariables, check_leftovers, in_entry, make_instances
        from cosim.fmi.binding import BoundModel, under_key
        from cosim.fmi.description import read_fmu

        host = self.contained[0]
        with in_entry(host.name, self.name):
            with under_key("fmu"):
                fmu = read_fmu(self.options.fmu)
            check_leftovers(fmu, self.leftovers)
        models = []
        for model in self.contained:
            with in_entry(model.name, self.name):
                template = model.template(site, fmu.exported_from if model is host else None)
            models.append(BoundModel(model.name, model.binding, template, model.role_of(template)))
        connected = ConnectedVariables(self.read, self.written)
        return make_instances(fmu, self.options, models, connected, self.name)[self.name]


ModelEntry = NativeEntry | FmuEntry


def read_model(name: str, data: dict[str, Any], document: Document) -> ModelEntry:
    if data.get("fmu") is not None:
        return _read_fmu(name, name, document)
    if data.get("part_of") is not None:
        return _read_fmu(name, _host_of(name, document), document)
    # With `fmu: null`, the model that the FMU stood for comes back.
    own = {
        key: value
        for key, value in data.items()
        if key != "stands_for" and (value is not None or key not in _FMU_KEYS)
    }
    return _read_native(name, _stands_for(data) | own, document, ("models", name))


def _read_native(name: str, data: dict[str, Any], document: Document, key: Key) -> NativeEntry:
    common = {k: value for k, value in data.items() if k in ModelOptions.model_fields}
    options = validate(ModelOptions, common, document, key)
    with blame(document, *key, "type"):
        kind = plugins.model_class(options.type or name)
    own = {k: value for k, value in data.items() if k not in common}
    return NativeEntry(name, kind, validate(kind.Parameters, own, document, key), options)


def _read_fmu(name: str, host: str, document: Document) -> FmuEntry:
    models = without_nulls(document.data["models"])
    data = models[host]
    key = ("models", host)
    stand_in = None
    if "stands_for" in data or "type" in data or _is_house_model(host, document):
        named = {"type": data["type"]} if "type" in data else {}
        stand_in = _read_native(host, _stands_for(data) | named, document, (*key, "stands_for"))
    built_in = {*(stand_in.kind.Parameters.model_fields if stand_in else ())}
    leftovers = {k: value for k, value in data.items() if k in built_in - _FMU_KEYS}
    given = {k: value for k, value in data.items() if k != "type" and k not in leftovers}
    options = validate(FmuOptions, given, document, key)
    parts = sorted(n for n, entry in models.items() if entry.get("part_of") == host)
    contained = (
        ContainedModel(host, options, stand_in),
        *(_read_part(n, models[n], document) for n in parts),
    )
    ends = (_connected(host, end, document) for end in ("from", "to"))
    return FmuEntry(name, options, contained, next(ends), next(ends), leftovers)


def _read_part(name: str, data: dict[str, Any], document: Document) -> ContainedModel:
    """A part keeps its type and its settings, which are then only ratings for the agents."""
    key = ("models", name)
    if misplaced := sorted(data.keys() & _FMU_KEYS - PartOptions.model_fields.keys()):
        raise InputError(
            f"{document.place((*key, misplaced[0]))}: models.{name} is a part of "
            f"{data['part_of']}, so `{misplaced[0]}` belongs there. Move it, or remove it."
        )
    binding = {k: value for k, value in data.items() if k in PartOptions.model_fields}
    options = validate(PartOptions, binding, document, key)
    ratings = _stands_for(data) | {k: value for k, value in data.items() if k not in binding}
    known = ratings or name in plugins.model_names()
    return ContainedModel(
        name, options, _read_native(name, ratings, document, key) if known else None
    )


def _host_of(name: str, document: Document) -> str:
    models = without_nulls(document.data["models"])
    host = str(models[name]["part_of"])
    fmus = [n for n in models if "fmu" in models[n]]
    if host not in fmus:
        with blame(document, "models", name, "part_of"):
            raise InputError(f"'{host}' is not a model with an `fmu`. {suggest(host, fmus)}")
    return host


def _stands_for(data: dict[str, Any]) -> dict[str, Any]:
    given = data.get("stands_for") or {}
    return given if isinstance(given, dict) else {"type": given}


def _is_house_model(name: str, document: Document) -> bool:
    """A name such as `battery` implies that role, except in a scenario of FMUs alone."""
    data = without_nulls(document.data)
    natives = any(entry.keys().isdisjoint({"fmu", "part_of"}) for entry in data["models"].values())
    return name in plugins.model_names() and bool(natives or data.get("agents"))


def _connected(name: str, end: str, document: Document) -> tuple[str, ...]:
    signals = (str(each[end]).partition(".") for each in document.data.get("connections") or ())
    return tuple(variable for owner, _, variable in signals if owner == name)
