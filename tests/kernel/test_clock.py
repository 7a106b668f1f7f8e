from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.kernel.bus import Message, MessageBus
from cosim.kernel.clock import Clock, Phase

turns = st.tuples(st.integers(0, 20), st.sampled_from(Phase), st.integers(0, 3))


@given(st.lists(turns, unique=True))
def test_work_is_done_by_time_then_phase_then_rank_whoever_asked_first(asked):
    clock, done = Clock(0), []
    for turn in asked:
        clock.once(*turn, lambda: done.append((clock.now, clock.phase, clock.rank)))
    clock.run_until(21)
    assert done == sorted(asked)


@given(st.integers(1, 9), st.lists(st.integers(1, 59), unique=True))
def test_regular_turns_do_not_depend_on_where_the_run_pauses(interval, pauses):
    clock, times = Clock(0), []
    clock.every(0, interval, Phase.CONTROL, 0, lambda: times.append(clock.now))
    for time in [*sorted(pauses), 60]:
        clock.run_until(time)
    assert times == list(range(0, 60, interval))


rhythms = st.tuples(st.integers(0, 4), st.integers(1, 3), st.sampled_from(Phase))


@given(st.lists(rhythms, max_size=8), st.lists(turns, unique=True, max_size=5), st.integers(1, 20))
def test_regular_turns_and_single_ones_keep_that_order_among_each_other(regular, single, pause):
    clock, done, expected = Clock(0), [], list(single)

    def note():
        done.append((clock.now, clock.phase, clock.rank))

    for turn in single:
        clock.once(*turn, note)
    for rank, (origin, interval, phase) in enumerate(regular):
        clock.every(origin, interval, phase, 20 - rank, note)
        expected += [(time, phase, 20 - rank) for time in range(origin, 21, interval)]
    clock.run_until(pause)
    clock.run_until(21)
    assert done == sorted(expected)


def test_turns_asked_for_too_late_in_an_instant_have_their_place_from_the_next():
    clock, done = Clock(0), []
    clock.every(0, 1, Phase.PLAN, 0, lambda: done.append("plan"))
    clock.once(3, Phase.AFTER, 0, lambda: clock.every(0, 1, Phase.EVENTS, 0, early))

    def early():
        done.append("early")

    clock.run_until(8)
    assert done == ["plan"] * 4 + ["early"] + ["early", "plan"] * 4


def test_no_turn_follows_one_that_fails():
    clock, done = Clock(0), []
    clock.every(0, 1, Phase.PLAN, 0, lambda: 1 / (5 - clock.now))
    clock.every(0, 1, Phase.AFTER, 0, lambda: done.append(clock.now))
    with pytest.raises(ZeroDivisionError):
        clock.run_until(9)
    assert done == [0, 1, 2, 3, 4]


def test_an_actions_own_exception_comes_out():
    clock = Clock(0)
    clock.once(1, Phase.EVENTS, 0, lambda: {}["missing"])
    with pytest.raises(KeyError, match="missing"):
        clock.run_until(2)


@dataclass(frozen=True)
class DoorOpened(Message):
    number: int


def test_a_message_reaches_everybody_by_name_before_the_answer_to_it():
    bus, heard = MessageBus(Clock(0)), []

    def answer(message):
        heard.append(("a", message.number))
        if message.number == 1:
            bus.publish("a", DoorOpened(2))

    bus.subscribe("b", DoorOpened, lambda message: heard.append(("b", message.number)))
    bus.subscribe("a", DoorOpened, answer)
    bus.publish("c", DoorOpened(1))
    assert heard == [("a", 1), ("b", 1), ("a", 2), ("b", 2)]
    assert [(e.sender, e.message.topic) for e in bus.drain()] == [
        ("c", "door_opened"),
        ("a", "door_opened"),
    ]
