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
from cosim.disk import cache_folder, replacing

from ..constants import ZERO_CELSIUS_K

# The range of dew temperatures that a table covers.
_COLDEST_EVAPORATING_C = -50.0
_HOTTEST_EVAPORATING_C = 30.0
_HOTTEST_CONDENSING_C = 90.0
_BELOW_CRITICAL_K = 5.0
_LEAST_CRITICAL_C = 60.0  # of a fluid that can heat a house by condensing; our assumption

_PA_PER_BAR = 1e5
_ENTROPY_TOLERANCE_J_KGK = 0.1

DEFAULT_CYCLE = ("R290", 5.0, 3.0)
_DEFAULT_TABLE = Path(__file__).with_name("r290.json")
"""CoolProp's states for the default fluid, superheat and subcooling, from `write_default_table`."""


class IdealCycle(NamedTuple):
    """The cycle with an isentropic compressor, between two dew temperatures."""

    low_bar: Floats
    high_bar: Floats
    suction_kg_m3: Floats
    suction_kj_kg: Floats
    work_kj_kg: Floats
    liquid_kj_kg: Floats


class Refrigerant(Protocol):
    """A source of states: the ideal cycle between any two dew temperatures."""

    def ideal(self, evaporating_c: Floats, condensing_c: Floats) -> IdealCycle: ...


class _Isobar(NamedTuple):
    """The dew point and the bubble point at one pressure."""

    pascal: float
    dew_k: float
    dew_j_kg: float
    dew_j_kgk: float
    bubble_k: float
    bubble_j_kg: float


class CoolPropRefrigerant:
    """Asks CoolProp for every state."""

    def __init__(self, name: str, superheat_k: float, subcooling_k: float) -> None:
        import CoolProp

        self._keys = CoolProp
        self._state = CoolProp.AbstractState("HEOS", _coolprop_name(name))
        self._mixture = len(self._state.fluid_names()) > 1
        if self._mixture:
            self._state.build_phase_envelope("")  # gives the saturation solver its guesses
        self._superheat_k = superheat_k
        self._subcooling_k = subcooling_k

    def ideal(self, evaporating_c: Floats, condensing_c: Floats) -> IdealCycle:
        low, high = np.broadcast_arrays(evaporating_c, condensing_c)
        points = [self._point(e, c) for e, c in zip(low.flat, high.flat, strict=True)]
        return IdealCycle(*np.array(points).T.reshape(-1, *low.shape))

    def critical_c(self) -> float:
        """The critical temperature."""
        # A mixture's true critical point is slow and fragile to find; its reducing point is close.
        kelvin = self._state.T_reducing() if self._mixture else self._state.T_critical()
        return float(kelvin) - ZERO_CELSIUS_K

    def lowest_c(self) -> float:
        """The lowest temperature for which CoolProp has data."""
        return float(self._state.Tmin()) - ZERO_CELSIUS_K

    def saturation(self, dew_c: float) -> tuple[float, float, float]:
        """The pressure in bar, and the enthalpies of saturated liquid and vapour in kJ/kg."""
        isobar = self._isobar(dew_c)
        return isobar.pascal / _PA_PER_BAR, isobar.bubble_j_kg / 1e3, isobar.dew_j_kg / 1e3

    def _point(self, evaporating_c: float, condensing_c: float) -> list[float]:
        """The fields of `IdealCycle` at one pair of dew temperatures."""
        low = self._isobar(evaporating_c)
        high = self._isobar(condensing_c)
        suction = self._one_phase(self._keys.iphase_gas, low.pascal, low.dew_k + self._superheat_k)
        suction_kg_m3 = suction.rhomass()
        suction_j_kg = suction.hmass()
        work_j_kg = self._isentropic_j_kg(high, suction.smass()) - suction_j_kg
        liquid_k = high.bubble_k - self._subcooling_k
        liquid_j_kg = self._one_phase(self._keys.iphase_liquid, high.pascal, liquid_k).hmass()
        pressures = [low.pascal / _PA_PER_BAR, high.pascal / _PA_PER_BAR]
        return [*pressures, suction_kg_m3, suction_j_kg / 1e3, work_j_kg / 1e3, liquid_j_kg / 1e3]

    def _isentropic_j_kg(self, isobar: _Isobar, entropy: float) -> float:
        """The enthalpy at a pressure and an entropy, by Newton's method on dh = T ds.

        CoolProp's own pressure-entropy flash fails near the dome for pseudo-pure fluids.
        """
        kelvin = isobar.dew_k
        enthalpy = isobar.dew_j_kg + kelvin * (entropy - isobar.dew_j_kgk)
        if entropy <= isobar.dew_j_kgk:
            return enthalpy  # wet vapour, whose temperature does not change
        for _ in range(20):
            state = self._one_phase(self._keys.iphase_gas, isobar.pascal, kelvin)
            missing = entropy - state.smass()
            enthalpy = state.hmass() + kelvin * missing
            if abs(missing) < _ENTROPY_TOLERANCE_J_KGK:
                break
            kelvin *= math.exp(missing / state.cpmass())
        return enthalpy

    def _isobar(self, dew_c: float) -> _Isobar:
        dew_k = dew_c + ZERO_CELSIUS_K
        state = self._state
        state.unspecify_phase()
        state.update(self._keys.QT_INPUTS, 1.0, dew_k)
        pascal = state.p()
        dew_j_kg = state.hmass()
        dew_j_kgk = state.smass()
        state.update(self._keys.PQ_INPUTS, pascal, 0.0)
        return _Isobar(pascal, dew_k, dew_j_kg, dew_j_kgk, state.T(), state.hmass())

    def _one_phase(self, phase: int, pascal: float, kelvin: float) -> Any:
        # CoolProp has one state object, so each result holds only until the next call.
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

    def ideal(self, evaporating_c: Floats, condensing_c: Floats) -> IdealCycle:
        row, down = _cells(self.evaporating_c, evaporating_c)
        column, across = _cells(self.condensing_c, condensing_c)
        log_low_bar, log_density, suction_kj_kg = (
            _between(line[row], line[row + 1], down) for line in self.low_side
        )
        log_high_bar, liquid_kj_kg = (
            _between(line[column], line[column + 1], across) for line in self.high_side
        )
        work = self.work_kj_kg.ravel()  # two indices would make the whole set-up a sixth slower
        upper = row * len(self.condensing_c) + column
        lower = upper + len(self.condensing_c)
        near = _between(work[upper], work[upper + 1], across)
        far = _between(work[lower], work[lower + 1], across)
        return IdealCycle(
            low_bar=np.exp(log_low_bar),
            high_bar=np.exp(log_high_bar),
            suction_kg_m3=np.exp(log_density),
            suction_kj_kg=suction_kj_kg,
            work_kj_kg=_between(near, far, down),
            liquid_kj_kg=liquid_kj_kg,
        )


def _cells(nodes: Floats, values: Floats) -> tuple[Any, Floats]:
    position = (values - nodes[0]) / (nodes[1] - nodes[0])
    cell = np.minimum(np.maximum(position.astype(np.intp), 0), len(nodes) - 2)
    return cell, position - cell


def _between(start: Floats, end: Floats, share: Floats) -> Floats:
    return start + share * (end - start)


@functools.cache
def refrigerant_table(name: str, superheat_k: float, subcooling_k: float) -> RefrigerantTable:
    """The table of a fluid, from the disk if it has been made before."""
    if (_canonical(name), superheat_k, subcooling_k) == DEFAULT_CYCLE:
        shipped = json.loads(_DEFAULT_TABLE.read_bytes())
        return RefrigerantTable(**{key: np.array(rows) for key, rows in shipped.items()})
    code = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()
    key = repr((_canonical(name), superheat_k + 0.0, subcooling_k + 0.0, _coolprop_version(), code))
    arrays = read_cached(key)
    if arrays is None or arrays.keys() != RefrigerantTable.__annotations__.keys():
        arrays = asdict(_tabulate(name, superheat_k, subcooling_k))
        write_cached(key, arrays)
    return RefrigerantTable(**arrays)


def write_default_table() -> None:
    """For developers, after a change to the tabulation."""
    arrays = asdict(_tabulate(*DEFAULT_CYCLE))
    lines = (f'"{key}": {json.dumps(rows.tolist())}' for key, rows in arrays.items())
    _DEFAULT_TABLE.write_text("{\n" + ",\n".join(lines).replace("], [", "],\n[") + "\n}\n")


def read_cached(key: str) -> dict[str, Floats] | None:
    """What was written under `key`, or None if it is missing or fails the archive's checksums."""
    try:
        with _cache_file(key).open("rb") as file, np.load(file, allow_pickle=False) as archive:
            return dict(archive)
    except Exception:  # a damaged archive raises errors of many unrelated kinds
        return None


def write_cached(key: str, arrays: dict[str, Floats]) -> None:
    """Keep arrays in the user's cache folder. Whatever goes wrong with that costs only time."""
    with contextlib.suppress(OSError):
        path = _cache_file(key)
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as partial, partial.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]


def _cache_file(key: str) -> Path:
    return cache_folder("refrigerants") / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def _coolprop_version() -> str:
    return metadata.version("CoolProp")


def _tabulate(name: str, superheat_k: float, subcooling_k: float) -> RefrigerantTable:
    try:
        fluid = CoolPropRefrigerant(name, superheat_k, subcooling_k)
        _refuse_unsuitable(name, fluid)
        evaporating_c, condensing_c, grid = _consistent_grid(fluid)
        dome = _dome(fluid)
    except ValueError as error:
        raise InputError(
            f"CoolProp cannot give the states of '{name}' ({error}). Choose a refrigerant "
            "like it, such as R290, R32 or R410A.",
            key=("refrigerant",),
        ) from None
    low = [np.log(grid.low_bar), np.log(grid.suction_kg_m3), grid.suction_kj_kg]
    high = [np.log(grid.high_bar), grid.liquid_kj_kg]
    low_side = np.array(low)[:, :, 0].copy()
    high_side = np.array(high)[:, 0].copy()
    work = grid.work_kj_kg.copy()
    return RefrigerantTable(evaporating_c, condensing_c, low_side, high_side, work, dome)


def _consistent_grid(fluid: CoolPropRefrigerant) -> tuple[Floats, Floats, IdealCycle]:
    """Evaporating and condensing temperatures, and the states between them.

    For a mixture, CoolProp fails or finds a false state at scattered temperatures. The axes
    then shift a little at a time until they miss those.
    """
    top_c = min(_HOTTEST_CONDENSING_C, fluid.critical_c() - _BELOW_CRITICAL_K)
    for shift_k in np.arange(0.0, top_c - 50.0, 0.5):
        evaporating_c = np.linspace(
            _COLDEST_EVAPORATING_C, _HOTTEST_EVAPORATING_C - shift_k / 4, 33
        )
        condensing_c = np.linspace(0.0, top_c - shift_k, 46)
        with contextlib.suppress(ValueError):
            edges = (evaporating_c, condensing_c[0]), (evaporating_c[0], condensing_c)
            if all(_is_smooth(fluid.ideal(*edge)) for edge in edges):
                grid = fluid.ideal(evaporating_c[:, None], condensing_c)
                if _is_smooth(grid):
                    return evaporating_c, condensing_c, grid
    raise ValueError("its solver finds no consistent set of them")


def _is_smooth(states: IdealCycle) -> bool:
    """Whether no second difference is over 2 % of a pressure or density, or over 2 kJ/kg."""
    logarithms = np.log([states.low_bar, states.high_bar, states.suction_kg_m3])
    enthalpies = np.array([states.suction_kj_kg, states.work_kj_kg, states.liquid_kj_kg])
    scaled = np.concatenate([logarithms, enthalpies / 100.0])
    return all(np.abs(np.diff(scaled, 2, axis)).max() < 0.02 for axis in range(1, scaled.ndim))


def _dome(fluid: CoolPropRefrigerant) -> Floats:
    """Saturated states, crowded towards the critical point and as near to it as CoolProp gets."""
    top_c = fluid.critical_c() - 0.05
    points = []
    for dew_c in top_c - (top_c - _COLDEST_EVAPORATING_C) * np.linspace(1.0, 0.0, 30) ** 2:
        with contextlib.suppress(ValueError):
            points.append(fluid.saturation(dew_c))
    # A false state shows as a pressure above the next one's.
    consistent = [point for point, following in pairwise(points) if point[0] < following[0]]
    return np.array(consistent + points[-1:]).T.copy()


def _refuse_unsuitable(name: str, fluid: CoolPropRefrigerant) -> None:
    if fluid.critical_c() < _LEAST_CRITICAL_C:
        cause = f"is supercritical above {fluid.critical_c():.0f} °C, and this cycle must condense"
    elif fluid.lowest_c() > _COLDEST_EVAPORATING_C:
        cause = f"has no data below {fluid.lowest_c():.0f} °C, which the evaporator needs"
    else:
        return
    raise InputError(
        f"'{name}' {cause}. Choose another refrigerant, or give the unit's `table`.",
        key=("refrigerant",),
    )


def _canonical(name: str) -> str:
    """One spelling for 'R-410A', 'r410a' and 'R 410A'."""
    return re.sub(r"[\s\-\u2010-\u2015]|\.MIX$", "", name.upper())


def _coolprop_name(name: str) -> str:
    from CoolProp.CoolProp import get_fluid_param_string, get_global_param_string

    mixtures = get_global_param_string("predefined_mixtures").split(",")
    known = {_canonical(mixture): mixture for mixture in mixtures}
    for fluid in get_global_param_string("FluidsList").split(","):
        aliases = get_fluid_param_string(fluid, "aliases").split(",")
        known |= {_canonical(alias): fluid for alias in [*aliases, fluid] if len(alias) > 2}
    if _canonical(name) not in known:
        numbered = sorted(fluid for fluid in known if re.match(r"R\d", fluid))
        # Of the blends that share a number, the one lettered A is the usual one.
        usual = [fluid for fluid in numbered if fluid == f"{_canonical(name)}A"]
        hint = suggest(_canonical(name), usual or numbered)
        raise InputError(f"CoolProp has no fluid '{name}'. {hint}", key=("refrigerant",))
    return str(known[_canonical(name)])
