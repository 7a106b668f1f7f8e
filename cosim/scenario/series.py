"""The connections that read a series: their headings, their units and their warnings."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from cosim.errors import InputError
from cosim.inputs.series import SeriesFeed
from cosim.inputs.tables.numeric_columns import find_heading
from cosim.inputs.tables.signals import Signal
from cosim.kernel.engine import Engine
from cosim.kernel.feed import Feed
from cosim.kernel.wiring import Connection

_MOST_LISTED = 8


def with_full_headings(
    connections: Sequence[Connection], feeds: Mapping[str, Feed]
) -> list[Connection]:
    """A connection may leave out the unit in a heading's brackets.

    Raises:
        InputError: If it reads a column that cannot serve the run.
    """
    full = list(connections)
    for index, connection in enumerate(connections):
        owner, _, name = connection.from_.partition(".")
        if not isinstance(feed := feeds.get(owner), SeriesFeed):
            continue
        heading = find_heading(name, [*(s.heading for s in feed.signals), *feed.refusals]) or name
        if heading in feed.refusals:
            raise InputError(feed.refusals[heading], key=("models", owner))
        full[index] = connection.model_copy(update={"from_": f"{owner}.{heading}"})
    return full


@contextmanager
def advising_on_units(
    connections: Sequence[Connection], feeds: Mapping[str, Feed]
) -> Iterator[None]:
    """Add a series' own remedies to the refusal of a connection between unlike units."""
    try:
        yield
    except InputError as error:
        for index, connection in enumerate(connections):
            owner = connection.from_.partition(".")[0]
            if error.key == ("connections", index) and isinstance(feeds.get(owner), SeriesFeed):
                raise InputError(
                    f"{error} A column's unit is stated under models.{owner}.units, and one of "
                    f"energy gives power if it is listed under models.{owner}.meters.",
                    key=error.key,
                ) from None
        raise


def series_warnings(engine: Engine) -> Iterator[str]:
    """Repairs and missing units of the connected columns, and in a line those of the others."""
    targets: dict[str, list[str]] = {}
    for link in engine.wiring.links.values():
        for source, _ in link.terms:
            targets.setdefault(source, []).append(link.target)
    for owner, feed in engine.boundary.feeds.items():
        if not isinstance(feed, SeriesFeed):
            continue
        connected = [s for s in feed.signals if f"{owner}.{s.heading}" in targets]
        for text in dict.fromkeys(text for signal in connected for text in signal.repairs):
            yield f"{owner}: {text}"
        for signal in connected:
            yield from _assumed_units(owner, signal, targets[f"{owner}.{signal.heading}"], engine)
        others = [s for s in feed.signals if f"{owner}.{s.heading}" not in targets]
        if repaired := [signal.heading for signal in others if signal.repairs]:
            yield f"{owner}: gaps were filled in columns that feed no input: {_listed(repaired)}."
        if feed.refusals:
            first = next(iter(feed.refusals.values()))
            yield f"{owner}: no signal is made of {_listed(list(feed.refusals))}. {first}"


def _assumed_units(owner: str, signal: Signal, targets: list[str], engine: Engine) -> Iterator[str]:
    for target in targets:
        unit = engine.wiring.inputs[target].unit
        if not signal.unit and unit not in ("", "1"):
            yield (
                f"{owner}: the column '{signal.heading}' names no unit, so {target} takes it as "
                f"{unit}. State its unit in the heading, or under models.{owner}.units."
            )


def _listed(headings: list[str]) -> str:
    more = f" and {len(headings) - _MOST_LISTED} more" if len(headings) > _MOST_LISTED else ""
    return ", ".join(headings[:_MOST_LISTED]) + more
