"""Tariffs and agents name the days of the week alike."""

import pytest
from pydantic import TypeAdapter, ValidationError

from cosim import settings
from cosim.inputs.tariff import settings as tariff


@pytest.mark.parametrize("kind", [settings.Days, tariff.Days])
@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("daily", {0, 1, 2, 3, 4, 5, 6}),
        ("Weekends", {5, 6}),
        ("fri-mon", {4, 5, 6, 0}),
        (["tuesday", "thu"], {1, 3}),
    ],
)
def test_days_are_counted_from_monday(kind, text, days):
    assert set(TypeAdapter(kind).validate_python(text)) == days


@pytest.mark.parametrize("text", ["holidays", "someday", "t", 3])
def test_an_agent_refuses_days_that_it_cannot_know(text):
    with pytest.raises(ValidationError, match="write daily, weekdays, weekends, a day"):
        TypeAdapter(settings.Days).validate_python(text)
