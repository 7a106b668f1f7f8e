"""The weather as a run sees it: repaired rows, sampled on any grid."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.weather.coverage import check_period
from cosim.inputs.weather.slices import AIR, LIGHT, SUN, Series, Slices, cut_into_slices
from cosim.inputs.weather.timeline import Timeline
from cosim.kernel.ports import Port, unit_of
from cosim.plain import Floats, Instants
from cosim.site import Site
from cosim.time import Period

_DESCRIPTIONS = {
    "air_temperature_c": "Outdoor air temperature",
    "relative_humidity_pct": "Relative humidity of the outdoor air",
    "pressure_pa": "Air pressure at the site",
    "wind_speed_m_s": "Wind speed 10 m above the ground",
    "sky_temperature_c": "Temperature of a black body that radiates as the sky does",
    "ground_temperature_c": "Temperature of undisturbed ground, 1.5 m deep",
    "ghi_w_m2": "Global horizontal irradiance",
    "dni_w_m2": "Direct normal irradiance",
    "dhi_w_m2": "Diffuse horizontal irradiance",
    "circumsolar_w_m2": "Diffuse light from around the sun, normal to it",
    "isotropic_w_m2": "Diffuse light from the even sky, on the horizontal",
    "horizon_w_m2": "Diffuse light from the horizon band, on the vertical; may be negative",
    "sun_east": "Direction of the sun, east part",
    "sun_north": "Direction of the sun, north part",
    "sun_up": "Direction of the sun, upward part",
}
_PORTS = tuple(
    Port(name, "flow", unit_of(name), _DESCRIPTIONS[name]) for name in (*AIR, *LIGHT, *SUN)
)
_BLOCK_SLICES = 4096  # about two weeks
_BLOCKS_KEPT = 4


@dataclass(frozen=True)
class WeatherFeed:
    """A run's weather: `context.feed("weather")`. Its values are the signals `weather.NAME`.

    Plug-ins may rely on these members only.

    Attributes:
        timeline: When there are data. They are `timeline.rows` rows of `timeline.step`
            microseconds, from the instant `timeline.origin + timeline.first * timeline.step`.
            If `timeline.repeats`, they serve for the same dates of any year.
    """

    name: str  # of the file, without its folder
    format: str
    site: Site
    timeline: Timeline
    series: Series
    warnings: list[str]
    synthetic: bool = False
    real_dates: bool = False  # the rows are of the years that the timeline gives them
    sunshine_offset_min: float = 0.0  # from solar noon; positive where it comes late
    station: str = ""  # as the file names it, if it does

    @property
    def ports(self) -> tuple[Port, ...]:
        """The signals, in the order of the columns of `sample`."""
        return _PORTS

    def for_period(self, period: Period) -> "WeatherFeed":
        """Check the weather against a run.

        Args:
            period: The time that the run covers.

        Returns:
            This weather, with the warnings that the run earns.

        Raises:
            InputError: The data do not cover the period.
        """
        notes = check_period(self.name, self.timeline, self.real_dates, period)
        if self.synthetic:
            notes.append("the weather is synthetic, made from monthly figures, and not measured")
        added = [text for note in notes if (text := f"{self.name}: {note}") not in self.warnings]
        return dataclasses.replace(self, warnings=self.warnings + added)

    def sample(self, edges: Instants) -> Floats:
        """The weather as means over intervals.

        The sun's direction is weighted by the light that comes from it, so that the product of
        the two means is the mean of the product.

        Args:
            edges: The ascending instants that bound the intervals, in microseconds since 1970.

        Returns:
            One row for each interval, and one column for each of `ports`.
        """
        if len(edges) < 2:
            return np.empty((0, len(_PORTS)))
        length = self.timeline.step // self.timeline.slices
        edges = np.asarray(edges, dtype=np.int64) - self.timeline.origin
        inner = np.arange(edges[0] // length + 1, -(-edges[-1] // length)) * length
        cuts = np.sort(np.concatenate([edges, inner]), kind="stable")
        cuts = cuts[np.diff(cuts, prepend=cuts[0] - 1) > 0]
        numbers, into_slice = np.divmod(cuts[:-1], length)
        durations = np.diff(cuts)
        pieces = self._slices(numbers).at((into_slice + durations / 2) / length)
        sums = np.add.reduceat(pieces * durations[:, None], np.searchsorted(cuts, edges[:-1]))
        return Slices.signals(sums / np.diff(edges)[:, None])

    def is_recorded(self, instants: Instants) -> NDArray[np.bool_]:
        """Tell the weather's own past from the first day, which stands in before the data begin.

        Args:
            instants: Microseconds since 1970.

        Returns:
            For each, whether the data have begun by then.
        """
        timeline = self.timeline
        return timeline.unclamped_index((instants - timeline.origin) // timeline.step) >= 0

    def _slices(self, numbers: Instants) -> Slices:
        """The slices with these ascending numbers."""
        rows = max(_BLOCK_SLICES // self.timeline.slices, 1)
        blocks, within = np.divmod(numbers, rows * self.timeline.slices)
        wanted = range(int(blocks[0]), int(blocks[-1]) + 1)
        parts = [self._block(block * rows, rows)[within[blocks == block]] for block in wanted]
        return Slices(np.concatenate(parts))

    @functools.cached_property
    def _blocks(self) -> dict[int, Floats]:
        return {}

    def _block(self, first: int, rows: int) -> Floats:
        if first not in self._blocks:
            if len(self._blocks) == _BLOCKS_KEPT:
                del self._blocks[next(iter(self._blocks))]
            numbers = np.arange(first, first + rows, dtype=np.int64)
            slices = cut_into_slices(self.series, self.timeline, self.site, numbers)
            self._blocks[first] = slices.table
        return self._blocks[first]
