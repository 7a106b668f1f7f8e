"""What a law may use beyond a model's step."""

from array import array
from dataclasses import dataclass, field

import pytest

from cosim import InputError, Signal
from cosim.agents.common.spans import LONG_AGO, NEVER
from cosim.codegen.law import translate_law
from cosim.kernel.component import view
from support.laws import Twin
from support.stepping import needs_compiler


@dataclass
class Timers:
    last_time: int = LONG_AGO
    next_time: int = NEVER


@dataclass
class Memory:
    total: float = 0.0
    timers: Timers = field(default_factory=Timers)


@dataclass
class Load:
    power: Signal
    most_kw: float


class Sharing:
    """Shares 5 kW out, and reads the result back by other paths."""

    def __init__(self):
        values = array("d", [0.0] * 4)
        self.loads = [Load(view(values, i), kw) for i, kw in enumerate((2.0, 0.0, 4.0, 1.0))]
        self.absent = []
        self.first = self.loads[0]
        self.third = view(values, 2)

    def step(self, memory, now):
        left_kw = 5.0
        for load in self.loads:
            power = load.power
            if not load.most_kw:
                continue
            if not left_kw:
                break
            power.value = min(left_kw, load.most_kw)
            left_kw -= power.value
        for load in self.absent:
            load.power.value = 1.0
        memory.total = 10 * self.first.power.value + self.third.value
        if memory.timers.last_time < now < memory.timers.next_time:
            memory.timers.next_time = LONG_AGO


class KeepsAnItem(Sharing):
    def step(self, memory, now):
        for load in self.loads:
            if load.most_kw > 3.0:
                break
        load.power.value = 1.0


class Subtracts:
    def step(self, memory, now):
        memory.total = (now - memory.timers.last_time) / 2


@needs_compiler
def test_all_paths_to_an_object_or_a_signal_lead_to_one_number():
    memory = Memory()
    Twin(Sharing(), memory)(memory, 10**15)
    assert memory == Memory(23.0, Timers(LONG_AGO, LONG_AGO))


def test_an_object_may_not_outlast_its_turn_of_a_loop():
    with pytest.raises(InputError, match=r"test_law.py:\d+: 'load' is an object from another turn"):
        translate_law(KeepsAnItem(), Memory())


@needs_compiler
def test_a_sum_with_an_endless_time_is_a_fault_and_not_a_rounded_number():
    with pytest.raises(AssertionError, match=r"beyond 2\*\*53 \(.*test_law.py:\d+\)"):
        Twin(Subtracts(), Memory())(Memory(), 10**15)


@needs_compiler
def test_the_check_notices_a_difference(monkeypatch):
    twin = Twin(Sharing(), Memory())
    monkeypatch.setattr(Sharing, "step", lambda self, memory, now: None)
    with pytest.raises(AssertionError, match=r"differ in .*memory\.total"):
        twin(Memory(), 0)
