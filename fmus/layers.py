"""Water in equal, well-mixed layers: a list of temperatures, from the bottom up.

This is the multi-node tank of Kleinbach, Beckman and Klein (Solar Energy 50, 1993). Heat is
counted in kelvins of one layer, and water in layers.
"""


def mix_inversions(layers_c: list[float]) -> None:
    """Buoyancy: warm water under colder water mixes with it, until the tank is stable."""
    count = len(layers_c)
    end = 1
    while end < count:
        if layers_c[end] >= layers_c[end - 1]:
            end += 1
            continue
        start = end - 1
        total = layers_c[start]
        mean = total
        while True:
            if end < count and layers_c[end] < mean:
                total += layers_c[end]
                end += 1
            elif start > 0 and layers_c[start - 1] > mean:
                start -= 1
                total += layers_c[start]
            else:
                break
            mean = total / (end - start)
        for i in range(start, end):
            layers_c[i] = mean


def add_heat(layers_c: list[float], layer: int, heat_k: float, limit_c: float) -> None:
    """Heat one layer and, once mixed, those above it. What passes `limit_c` goes further down."""
    headroom_k = 0.0
    for i in range(layer + 1, len(layers_c)):
        headroom_k += max(limit_c - layers_c[i], 0.0)
    while layer > 0 and heat_k > 0.0:
        taken_k = min(heat_k, headroom_k + max(limit_c - layers_c[layer], 0.0))
        layers_c[layer] += taken_k
        heat_k -= taken_k
        headroom_k = 0.0
        layer -= 1
    layers_c[0] += heat_k


def displace(layers_c: list[float], share: float, inlet_c: float) -> None:
    """Let `share` of a layer (at most 1) in at the bottom, and as much out at the top."""
    below_c = inlet_c
    for i in range(len(layers_c)):
        here_c = layers_c[i]
        layers_c[i] = here_c + share * (below_c - here_c)
        below_c = here_c


def cool_and_conduct(
    layers_c: list[float], room_c: float, cooling: float, conduction: float
) -> float:
    """Apply the standing loss and the conduction between layers.

    Args:
        layers_c: The layers' temperatures, which are changed in place.
        room_c: The temperature of the air around the tank.
        cooling: The share of its excess over the room that each layer loses.
        conduction: The share of their difference that passes between neighbouring layers.

    Returns:
        The heat lost to the room, in kelvins of one layer.
    """
    lost_k = cooling * (layers_c[0] - room_c)
    below_c = layers_c[0] - lost_k
    layers_c[0] = below_c
    for i in range(1, len(layers_c)):
        drop_k = cooling * (layers_c[i] - room_c)
        here_c = layers_c[i] - drop_k
        down_k = conduction * (here_c - below_c)
        layers_c[i - 1] += down_k
        layers_c[i] = here_c - down_k
        lost_k += drop_k
        below_c = here_c
    return lost_k


def mean_c(layers_c: list[float], start: int, end: int) -> float:
    """The mean temperature of the layers from `start` up to, but without, `end`."""
    total = 0.0
    for i in range(start, end):
        total += layers_c[i]
    return total / (end - start)
