"""The scenario keys of a model that is an FMU, or a part of one."""

from pathlib import Path
from typing import Any

from cosim.fmi.spec import Kind
from cosim.settings import Duration, Settings, setting


class BindingOptions(Settings):
    """The keys that bind a model's signals to an FMU's variables."""

    model_config = Settings.model_config | {"coerce_numbers_to_str": True}

    map: dict[str, str] = setting(
        {}, "The FMU's variable for each of our signal names; equal names match by themselves"
    )
    units: dict[str, str] = setting(
        {}, "Units of the FMU's variables, where it lacks or mistakes them"
    )
    inputs: dict[str, Any] = setting({}, "Constant values for the FMU's inputs")
    stands_for: str | dict[str, Any] | None = setting(
        None,
        "Model type whose role, wiring and ratings the FMU takes; by default the one that it "
        "replaces",
    )
    ratings: dict[str, Any] = setting(
        {}, "Figures of the role's datasheet that differ for this FMU; the agents read them"
    )


class FmuOptions(BindingOptions):
    """The keys of the model that names the FMU's file."""

    fmu: Path = setting(..., "File of an FMU of FMI 2 or 3")
    parameters: dict[str, Any] = setting(
        {}, "Values of the FMU's parameters, and start values of its variables"
    )
    outputs: list[str] = setting(
        [], "Variables of the FMU to log besides its outputs, such as local ones"
    )
    step: Duration | None = setting(
        None,
        "Communication step of the FMU; by default the scenario's, or its fixed internal step",
        gt=0,
    )
    kind: Kind | None = setting(
        None, "Interface through which the FMU runs; by default co-simulation, if it offers that"
    )
    tolerance: float | None = setting(
        None, "Relative tolerance of the solver that integrates the FMU", gt=0, lt=1
    )
    worker: bool | None = setting(
        None,
        "Whether the FMU runs in a process of its own; by default all but zeb-cosim's exports do",
    )
    timeout: Duration = setting(
        "60s", "Longest time that an FMU in a worker process may take over one call", gt=0
    )


class PartOptions(BindingOptions):
    """The keys of another model in the same FMU."""

    part_of: str = setting(..., "Name of the model whose FMU holds this model too")
