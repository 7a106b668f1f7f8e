"""What an FMU must offer to play a role, and the ratings that it may state."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from cosim.errors import InputError, suggest
from cosim.house.roles import Role
from cosim.kernel.ports import Description


def check_needs(
    role: Role, bound: Collection[str], beside: Sequence[Role | None], has_unset_inputs: bool
) -> None:
    """Refuse an FMU that lacks a port without which the house would go wrong in silence.

    Args:
        role: The role of one model in the FMU.
        bound: The names of that model's ports that are bound to variables.
        beside: The roles of the other models in the FMU.
        has_unset_inputs: Whether the FMU has inputs that nothing sets. One that holds several
            models and has none controls itself, and needs no command.

    Raises:
        InputError: A port is missing.
    """
    needs = list(role.needs)
    if role.commands and (has_unset_inputs or not beside):
        needs.append(role.commands)
    if not any(other and other.heat_ports for other in beside):
        needs += role.heat_ports
    alternatives = [(need,) if isinstance(need, str) else need for need in needs]
    missing = [names for names in alternatives if set(names).isdisjoint(bound)]
    if not missing:
        return
    listed = "; ".join(" or ".join(names) for names in missing)
    inside = ""
    if ("heating_kw",) in missing:
        inside = " If it holds the heat pump too, give that `part_of`."
    raise InputError(
        f"as a {role}, the FMU needs {listed}. Name its variables under `map`, as in "
        f"`map: {{{missing[0][0]}: ITS_NAME}}`; `cosim fmu inspect` lists them.{inside} For an "
        "FMU that plays no such role, choose another name for the model.",
        key=("map",),
    )


def with_ratings(
    template: Description | None, role: Role | None, ratings: Mapping[str, Any]
) -> Description:
    """Replace some figures of a datasheet.

    Args:
        template: The description of the model that the FMU stands for.
        role: Its role, against whose datasheet class the figures are checked.
        ratings: The new figures.

    Returns:
        The description with the new datasheet.

    Raises:
        InputError: The role has no datasheet, or a figure is unknown or out of range.
    """
    if template is None or role is None or role.datasheet is None:
        raise InputError(
            "the FMU plays no role that has ratings. Name one, as in `stands_for: building`.",
            key=("ratings",),
        )
    known = role.datasheet.model_fields
    for name in ratings:
        if name not in known:
            hint = suggest(name, known)
            raise InputError(f"a {role} has no such rating. {hint}", key=("ratings", name))
    try:
        datasheet = role.datasheet.model_validate({**template.datasheet, **ratings})
    except ValidationError as failure:
        error = failure.errors()[0]
        raise InputError(f"{error['msg']}.", key=("ratings", *error["loc"])) from None
    return replace(template, datasheet=datasheet.model_dump(mode="json"))
