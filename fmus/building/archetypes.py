"""Typical homes by country, type and year built.

The two tables hold rounded medians of the example buildings of the IEE projects TABULA and
EPISCOPE (www.episcope.eu). benchmarks/derive_archetypes.py writes them.
"""

import csv
from functools import cache
from importlib import resources
from typing import Any, Literal

from pydantic import ValidationInfo, field_validator, model_validator

from cosim import Settings, setting

_Row = dict[str, str]

_OTHER_CODES = {"UK": "GB", "EL": "GR"}  # the European Union's

# What TABULA assumes for every building.
_COMMON_KEYS = {"storey_height_m": 2.5, "ventilation_per_h": 0.4, "heat_recovery": 0.0}

# Our assumptions: a home in a row is deeper than it is wide.
_PLAN_KEYS: dict[str, dict[str, Any]] = {
    "detached": {},
    "semi_detached": {"party_walls": ["east"], "aspect_ratio": 0.8},
    "terraced": {"party_walls": ["east", "west"], "aspect_ratio": 0.6},
    "flats": {"party_walls": ["east", "west"], "aspect_ratio": 1.0},
}
_FABRIC_KEYS = (
    "wall_u_w_m2k",
    "roof_u_w_m2k",
    "floor_u_w_m2k",
    "window_u_w_m2k",
    "window_g_value",
    "thermal_bridges_w_m2k",
    "infiltration_per_h",
)


@cache
def _table(name: str) -> dict[str, list[_Row]]:
    """The rows of each country."""
    text = resources.files(__package__).joinpath(f"archetype_{name}.csv").read_text("utf-8")
    countries: dict[str, list[_Row]] = {}
    for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#")):
        countries.setdefault(row["country"], []).append(row)
    return countries


class Archetype(Settings):
    """A typical home of a country, type and age, from TABULA's example buildings."""

    country: str = setting(..., "Country of the home, as two letters such as DE or GB")
    type: Literal["detached", "semi_detached", "terraced", "flats"] = setting(
        ..., "Type of the home; `flats` is one flat, with its share of the block's envelope"
    )
    built: int = setting(..., "Year in which the home was built", ge=1000, le=2100)

    @model_validator(mode="before")
    @classmethod
    def _read_norway(cls, data: Any) -> Any:
        """YAML 1.1 reads NO as false."""
        if isinstance(data, dict) and data.get("country") is False:
            return data | {"country": "NO"}
        return data

    @field_validator("country")
    @classmethod
    def _check_country(cls, text: str) -> str:
        code = _OTHER_CODES.get(text.upper(), text.upper())
        if code not in _table("shapes"):
            raise ValueError(
                f"there are archetypes for {', '.join(_table('shapes'))}. "
                "Take a country that builds alike, or state the U-values and areas"
            )
        return code

    @field_validator("built")
    @classmethod
    def _check_year(cls, year: int, info: ValidationInfo) -> int:
        if country := info.data.get("country"):
            last = max(int(row["built_until"]) for row in _table("fabric")[country])
            if year > last:
                raise ValueError(
                    f"the archetypes of {country} end in {last}. "
                    f"Give {last}, and state the U-values that are better"
                )
        return year

    def typical_keys(self) -> dict[str, Any]:
        """The building's keys that the archetype fills, apart from the envelope's areas."""
        shape = self._shape()
        fabric = self._fabric()
        return {
            "floor_area_m2": float(shape["floor_area_m2"]),
            "storeys": int(shape["storeys"]),
            **{key: float(fabric[key]) for key in _FABRIC_KEYS},
            **_PLAN_KEYS[self.type],
            **_COMMON_KEYS,
        }

    def areas_m2(self, floor_area_m2: float) -> dict[str, float]:
        """The areas of `wall`, `roof`, `floor` and `window`, for a home of this floor area."""
        shape = self._shape()
        scale_m2 = floor_area_m2 * float(self._fabric()[self.type] or 1)
        return {part: scale_m2 * float(shape[part]) for part in ("wall", "roof", "floor", "window")}

    def _shape(self) -> _Row:
        return next(row for row in _table("shapes")[self.country] if row["type"] == self.type)

    def _fabric(self) -> _Row:
        """The first age band that reaches the year."""
        group = "flats" if self.type == "flats" else "houses"
        rows = (row for row in _table("fabric")[self.country] if row["group"] == group)
        return next(row for row in rows if self.built <= int(row["built_until"]))
