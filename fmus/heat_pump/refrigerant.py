"""Refrigerant properties: straight from CoolProp, or from a table of them kept on disk.

The table depends only on the fluid, the superheat and the subcooling, so changing anything
else about the machine needs no CoolProp, which takes seconds to import.
"""

import contextlib
import functools
import hashlib
import json
import math
import re
from dataclasses import asdict, dataclass
from importlib import metadata
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from cosim import Floats, InputError, suggest

from . import cache
from .maps import KELVIN

_COLDEST_C = -50.0
_HOTTEST_C = 90.0
_BELOW_CRITICAL_K = 5.0

DEFAULT_CYCLE = ("R290", 5.0, 3.0)
_DEFAULT_TABLE = Path(__file__).with_name("r290.json")
"""CoolProp's states for the default fluid, superheat and subcooling, from `write_default_table`."""


class Ideal(NamedTuple):
    """The cycle with an isentropic compressor, between two dew temperatures."""

    low_bar: Floats
    high_bar: Floats
    suction_kg_m3: Floats
    suction_kj_kg: Floats
    work_kj_kg: Floats
    liquid_kj_kg: Floats


class Refrigerant(Protocol):
    def ideal(self, evaporating_c: Floats, condensing_c: Floats) -> Ideal: ...


class CoolPropRefrigerant:
    """Asks CoolProp for every state."""

    def __init__(self, name: str, superheat_k: float, subcooling_k: float) -> None:
        import CoolProp

        self._keys = CoolProp
        self._state = CoolProp.AbstractState("HEOS", _coolprop_name(name))
        self._mixture = len(self._state.fluid_names()) > 1
        if self._mixture:
            self._state.build_phase_envelope("")  # gives the saturation solver its guesses
        self._superheat_k, self._subcooling_k = superheat_k, subcooling_k

    def ideal(self, evaporating_c: Floats, condensing_c: Floats) -> Ideal:
        low, high = np.broadcast_arrays(evaporating_c, condensing_c)
        points = [self._point(e, c) for e, c in zip(low.flat, high.flat, strict=True)]
        return Ideal(*np.array(points).T.reshape(-1, *low.shape))

    def critical_c(self) -> float:
        # A mixture's true critical point is slow and fragile to find; its reducing point is close.
        kelvin = self._state.T_reducing() if self._mixture else self._state.T_critical()
        return float(kelvin) - KELVIN

    def lowest_c(self) -> float:
        return float(self._state.Tmin()) - KELVIN

    def saturation(self, dew_c: float) -> tuple[float, float, float]:
        """The pressure in bar, and the enthalpies of saturated liquid and vapour in kJ/kg."""
        pascal, vapour, _, liquid, _ = self._isobar(dew_c)
        return pascal / 1e5, liquid / 1e3, vapour / 1e3

    def _point(self, evaporating_c: float, condensing_c: float) -> list[float]:
        low_pa = self._isobar(evaporating_c)[0]
        high_pa, dew_j, dew_entropy, _, bubble_k = self._isobar(condensing_c)
        gas, dew_k = self._keys.iphase_gas, condensing_c + KELVIN
        state = self._one_phase(gas, low_pa, evaporating_c + KELVIN + self._superheat_k)
        density, suction_j, entropy = state.rhomass(), state.hmass(), state.smass()
        state = self._one_phase(self._keys.iphase_liquid, high_pa, bubble_k - self._subcooling_k)
        liquid_j = state.hmass()
        # CoolProp's own pressure-entropy flash fails near the dome for pseudo-pure fluids.
        end_j = dew_j + dew_k * (entropy - dew_entropy)  # dh = T ds: exact for a wet end
        end_k = dew_k
        for _ in range(20 if entropy > dew_entropy else 0):
            state = self._one_phase(gas, high_pa, end_k)
            missing = entropy - state.smass()
            end_j = state.hmass() + end_k * missing
            if abs(missing) < 0.1:
                break
            end_k *= math.exp(missing / state.cpmass())
        enthalpies = [suction_j / 1e3, (end_j - suction_j) / 1e3, liquid_j / 1e3]
        return [low_pa / 1e5, high_pa / 1e5, density, *enthalpies]

    def _isobar(self, dew_c: float) -> tuple[float, float, float, float, float]:
        """In SI: pressure, the dew point's enthalpy and entropy, the bubble point's h and T."""
        state = self._state
        state.unspecify_phase()
        state.update(self._keys.QT_INPUTS, 1.0, dew_c + KELVIN)
        pascal, vapour_j, entropy = state.p(), state.hmass(), state.smass()
        state.update(self._keys.PQ_INPUTS, pascal, 0.0)
        return pascal, vapour_j, entropy, state.hmass(), state.T()

    def _one_phase(self, phase: int, pascal: float, kelvin: float) -> Any:
        # Naming the phase lets the state sit on the dome, as it does with no superheat.
        self._state.specify_phase(phase)
        self._state.update(self._keys.PT_INPUTS, pascal, kelvin)
        return self._state


@dataclass(frozen=True)
class RefrigerantTable:
    """Interpolates CoolProp's states, and extends them in a straight line beyond its axes."""

    evaporating_c: Floats
    condensing_c: Floats  # ends a little below the critical point
    low_side: Floats  # [log pressure, log density, suction enthalpy][evaporating]
    high_side: Floats  # [log pressure, liquid enthalpy][condensing]
    work_kj_kg: Floats  # [evaporating][condensing]
    dome: Floats  # [bar, liquid kJ/kg, vapour kJ/kg][point]

    def ideal(self, evaporating_c: Floats, condensing_c: Floats) -> Ideal:
        row, down = _cells(self.evaporating_c, evaporating_c)
        column, across = _cells(self.condensing_c, condensing_c)
        low = [_between(line[row], line[row + 1], down) for line in self.low_side]
        high = [_between(line[column], line[column + 1], across) for line in self.high_side]
        work, width = self.work_kj_kg.ravel(), len(self.condensing_c)
        corner = row * width + column
        near = _between(work[corner], work[corner + 1], across)
        far = _between(work[corner + width], work[corner + width + 1], across)
        pressures = np.exp(low[0]), np.exp(high[0])
        return Ideal(*pressures, np.exp(low[1]), low[2], _between(near, far, down), high[1])


def _cells(nodes: Floats, values: Floats) -> tuple[Any, Floats]:
    position = (values - nodes[0]) / (nodes[1] - nodes[0])
    cell = np.minimum(np.maximum(position.astype(np.intp), 0), len(nodes) - 2)
    return cell, position - cell


def _between(start: Floats, end: Floats, share: Floats) -> Floats:
    return start + share * (end - start)


@functools.cache
def refrigerant_table(name: str, superheat_k: float, subcooling_k: float) -> RefrigerantTable:
    """The table of a fluid, from the disk if it has been made before."""
    if (_plain(name), superheat_k, subcooling_k) == DEFAULT_CYCLE:
        shipped = json.loads(_DEFAULT_TABLE.read_bytes())
        return RefrigerantTable(**{key: np.array(rows) for key, rows in shipped.items()})
    code = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()
    key = repr((_plain(name), superheat_k + 0.0, subcooling_k + 0.0, _coolprop_version(), code))
    arrays = cache.read(key)
    if arrays is None or arrays.keys() != RefrigerantTable.__annotations__.keys():
        arrays = asdict(_tabulate(name, superheat_k, subcooling_k))
        cache.write(key, arrays)
    return RefrigerantTable(**arrays)


def write_default_table() -> None:
    """For developers, after a change to the tabulation."""
    arrays = asdict(_tabulate(*DEFAULT_CYCLE))
    lines = (f'"{key}": {json.dumps(rows.tolist())}' for key, rows in arrays.items())
    _DEFAULT_TABLE.write_text("{\n" + ",\n".join(lines).replace("], [", "],\n[") + "\n}\n")


def _coolprop_version() -> str:
    return metadata.version("CoolProp")


def _tabulate(name: str, superheat_k: float, subcooling_k: float) -> RefrigerantTable:
    try:
        fluid = CoolPropRefrigerant(name, superheat_k, subcooling_k)
        _refuse_unsuitable(name, fluid)
        evaporating_c, condensing_c, grid = _sound_grid(fluid)
        dome = _dome(fluid)
    except ValueError as error:
        raise InputError(
            f"CoolProp cannot give the states of '{name}' ({error}). Choose a refrigerant "
            "like it, such as R290, R32 or R410A.",
            key=("refrigerant",),
        ) from None
    low = [np.log(grid.low_bar), np.log(grid.suction_kg_m3), grid.suction_kj_kg]
    high = [np.log(grid.high_bar), grid.liquid_kj_kg]
    low_side, high_side = np.array(low)[:, :, 0].copy(), np.array(high)[:, 0].copy()
    work = grid.work_kj_kg.copy()
    return RefrigerantTable(evaporating_c, condensing_c, low_side, high_side, work, dome)


def _sound_grid(fluid: CoolPropRefrigerant) -> tuple[Floats, Floats, Ideal]:
    """Evaporating and condensing temperatures, and the states between them.

    For a mixture, CoolProp fails or finds a false state at scattered temperatures. The axes
    then shift a little at a time until they miss those.
    """
    top_c = min(_HOTTEST_C, fluid.critical_c() - _BELOW_CRITICAL_K)
    for shift_k in np.arange(0.0, top_c - 50.0, 0.5):
        evaporating_c = np.linspace(_COLDEST_C, 30.0 - shift_k / 4, 33)
        condensing_c = np.linspace(0.0, top_c - shift_k, 46)
        with contextlib.suppress(ValueError):
            edges = (evaporating_c, condensing_c[0]), (evaporating_c[0], condensing_c)
            if all(_is_smooth(fluid.ideal(*edge)) for edge in edges):
                grid = fluid.ideal(evaporating_c[:, None], condensing_c)
                if _is_smooth(grid):
                    return evaporating_c, condensing_c, grid
    raise ValueError("its solver finds no consistent set of them")


def _is_smooth(states: Ideal) -> bool:
    logarithms = np.log([states.low_bar, states.high_bar, states.suction_kg_m3])
    enthalpies = np.array([states.suction_kj_kg, states.work_kj_kg, states.liquid_kj_kg])
    scaled = np.concatenate([logarithms, enthalpies / 100.0])
    return all(np.abs(np.diff(scaled, 2, axis)).max() < 0.02 for axis in range(1, scaled.ndim))


def _dome(fluid: CoolPropRefrigerant) -> Floats:
    """Saturated states, crowded towards the critical point and as near to it as CoolProp gets."""
    top_c = fluid.critical_c() - 0.05
    points = []
    for dew_c in top_c - (top_c - _COLDEST_C) * np.linspace(1.0, 0.0, 30) ** 2:
        with contextlib.suppress(ValueError):
            points.append(fluid.saturation(dew_c))
    # A false state shows as a pressure above the next one's.
    sound = [point for point, following in pairwise(points) if point[0] < following[0]]
    return np.array(sound + points[-1:]).T.copy()


def _refuse_unsuitable(name: str, fluid: CoolPropRefrigerant) -> None:
    if fluid.critical_c() < 60.0:
        cause = f"is supercritical above {fluid.critical_c():.0f} °C, and this cycle must condense"
    elif fluid.lowest_c() > _COLDEST_C:
        cause = f"has no data below {fluid.lowest_c():.0f} °C, which the evaporator needs"
    else:
        return
    raise InputError(
        f"'{name}' {cause}. Choose another refrigerant, or give the unit's `table`.",
        key=("refrigerant",),
    )


def _plain(name: str) -> str:
    """One spelling for 'R-410A', 'r410a' and 'R 410A'."""
    return re.sub(r"[\s\-\u2010-\u2015]|\.MIX$", "", name.upper())


def _coolprop_name(name: str) -> str:
    from CoolProp.CoolProp import get_fluid_param_string, get_global_param_string

    mixtures = get_global_param_string("predefined_mixtures").split(",")
    known = {_plain(mixture): mixture for mixture in mixtures}
    for fluid in get_global_param_string("FluidsList").split(","):
        aliases = get_fluid_param_string(fluid, "aliases").split(",")
        known |= {_plain(alias): fluid for alias in [*aliases, fluid] if len(alias) > 2}
    if _plain(name) not in known:
        numbered = sorted(fluid for fluid in known if re.match(r"R\d", fluid))
        # Of the blends that share a number, the one lettered A is the usual one.
        usual = [fluid for fluid in numbered if fluid == f"{_plain(name)}A"]
        hint = suggest(_plain(name), usual or numbered)
        raise InputError(f"CoolProp has no fluid '{name}'. {hint}", key=("refrigerant",))
    return str(known[_plain(name)])
