"""What a reader must know of a sweep as a whole. Each thing is said once."""

from collections.abc import Iterable, Iterator

from cosim.analysis.investment import House, changed_emitters, price_gaps
from cosim.studies.comparison import house_in, investment_of
from cosim.studies.jobs import Outcome

_MOST_NUMBERS = 8


def resized_emitter_warnings(outcomes: Iterable[Outcome]) -> Iterator[str]:
    """Warn if varying the building resizes an emitter of no stated size.

    Another climate resizes it too, which is as it should be.
    """
    first: House | None = None
    for house in filter(None, map(house_in, outcomes)):
        if not house.emitters:
            continue
        first = first or house
        is_refitted = house.differs_in_heat_loss(first)
        for own, other in changed_emitters(house, first):
            if own.is_resized_from(other) and (is_refitted or own.water_c != other.water_c):
                yield (
                    f"The emitter's size changes with the building, such as from {other} to "
                    f"{own}: radiators or floors of no stated size are sized anew for each case. "
                    f"To keep those of the first case, set {own.keys_to_keep(other)}."
                )
                return


def payback_warnings(pairs: Iterable[tuple[int, Outcome, Outcome]]) -> Iterator[str]:
    """Warn of missing prices, and of paybacks that come too late or never.

    Args:
        pairs: Each case's number and outcome, and the outcome of its reference.
    """
    numbers: dict[str, list[int]] = {}
    for number, case, reference in pairs:
        investment = investment_of(case, reference)
        house, other = house_in(case), house_in(reference)
        if not (investment and house and other):
            continue
        texts = price_gaps(house, other)
        if investment.remark:
            texts.append(f"The investment {investment.remark.partition(':')[0]}.")
        for text in texts:
            numbers.setdefault(text, []).append(number)
    for text, own in numbers.items():
        listed = ", ".join(map(str, own[:_MOST_NUMBERS]))
        more = f" and {len(own) - _MOST_NUMBERS:,} more" if len(own) > _MOST_NUMBERS else ""
        yield f"Case{'s' * (len(own) > 1)} {listed}{more}: {text}"
