"""The inside of a zone: its air, and how its faces share heat and sunlight."""

from dataclasses import dataclass, field

from ..constants import ZERO_CELSIUS_K
from .layout import SurfaceProperties
from .network import NodeWeights, normalised, weighted_sum

OPERATIVE_RADIANT_SHARE = 0.5  # the operative temperature is the mean of air and surfaces
_STEFAN_BOLTZMANN_W_M2K4 = 5.670374e-8  # fixed by the SI
_ROOM_C = 20.0  # at which we linearise the radiation between inner faces


def black_body_w_m2k(temperature_c: float) -> float:
    """The radiation between black surfaces per kelvin, linearised: 4 × Stefan-Boltzmann × T³."""
    return 4 * _STEFAN_BOLTZMANN_W_M2K4 * (temperature_c + ZERO_CELSIUS_K) ** 3


def carroll_view_factors(areas_m2: list[float]) -> list[float]:
    """Each face's view of the mean radiant node: F = 1 / (1 - A F / ΣA F) (Carroll, 1980).

    They make up for a face not seeing itself. They are capped at 2, which they reach between two
    parallel plates, for rooms whose faces do not close.
    """
    factors = [1.0] * len(areas_m2)
    for _ in range(30):
        seen_m2 = [area_m2 * factor for area_m2, factor in zip(areas_m2, factors, strict=True)]
        total_m2 = sum(seen_m2)
        factors = [1 / max(1 - part_m2 / total_m2, 0.5) for part_m2 in seen_m2]
    return factors


@dataclass(frozen=True)
class Face:
    """One side of a surface, or a window, as the room sees it."""

    nodes: list[tuple[int, float]]  # from this face inwards, each with its depth
    area_m2: float
    properties: SurfaceProperties
    absorptance: float
    transmittance: float = 0.0
    is_floor: bool = False

    @property
    def node(self) -> int:
        """The node at the face itself."""
        return self.nodes[0][0]


@dataclass
class Room:
    """A zone as a part of the network: its air, and the faces around it."""

    air: int  # the node
    floor_area_m2: float
    volume_m3: float
    conditioned: bool
    faces: list[Face] = field(default_factory=list)

    @property
    def floors(self) -> list[Face]:
        """The faces that can hold heating pipes, and that the sun strikes first."""
        return [face for face in self.faces if face.is_floor]

    def _by_node(self, weights: list[float]) -> NodeWeights:
        return weighted_sum(
            [(w, {face.node: 1.0}) for face, w in zip(self.faces, weights, strict=True)]
        )

    def by_area(self) -> NodeWeights:
        """Where radiant heat lands, and the weights of the mean radiant temperature."""
        return normalised(self._by_node([face.area_m2 for face in self.faces]))

    def gain_weights(self, radiant_share: float) -> NodeWeights:
        """Where heat lands of which a share is radiant."""
        return weighted_sum([(1 - radiant_share, {self.air: 1.0}), (radiant_share, self.by_area())])

    def radiant_conductances(self) -> NodeWeights:
        """Each face's conductance to the mean radiant node of Carroll's network."""
        black_w_m2k = black_body_w_m2k(_ROOM_C)
        factors = carroll_view_factors([face.area_m2 for face in self.faces])
        conductances = [
            black_w_m2k * face.area_m2 / (1 / factor + 1 / face.properties.inside_emissivity - 1)
            for face, factor in zip(self.faces, factors, strict=True)
        ]
        return self._by_node(conductances)

    def solar_distribution(self) -> NodeWeights:
        """Where transmitted sun is absorbed. What the sum lacks of 1 leaves by the windows.

        We assume that it strikes the floor, then the other faces, and then all of them by area.
        """
        absorbed = [0.0] * len(self.faces)
        left = 1.0
        for floors in (True, False):
            struck = [face.area_m2 * (face.is_floor == floors) for face in self.faces]
            light_w_m2 = left / sum(struck) if any(struck) else 0.0
            for index, (face, area_m2) in enumerate(zip(self.faces, struck, strict=True)):
                absorbed[index] += light_w_m2 * area_m2 * face.absorptance
                left -= light_w_m2 * area_m2 * (face.absorptance + face.transmittance)
        sink_m2 = sum(face.area_m2 * (face.absorptance + face.transmittance) for face in self.faces)
        for index, face in enumerate(self.faces):
            absorbed[index] += left * face.area_m2 * face.absorptance / sink_m2
        return self._by_node(absorbed)
