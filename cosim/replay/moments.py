"""Times that users give on the command line."""

import datetime as dt

from cosim.errors import InputError
from cosim.log.file import LogFile
from cosim.settings import parse_duration
from cosim.time import Period, to_instant


def parse_moment(text: str, period: Period, option: str) -> int:
    """ISO 8601, on the run's clock unless it has an offset; or a duration since the start."""
    try:
        return period.start + parse_duration(text)
    except ValueError:
        pass
    try:
        moment = dt.datetime.fromisoformat(text.strip())
        return to_instant(moment if moment.tzinfo else moment.replace(tzinfo=period.zone))
    except (ValueError, OverflowError):
        raise InputError(
            f"{option} {text}: write a time such as {period.label(period.start)[:16]}, "
            "or the time since the start, such as 36h."
        ) from None


def logged_moment(text: str, log: LogFile, option: str, end_too: bool = False) -> int:
    """A moment that the log covers."""
    period = log.period
    time = parse_moment(text, period, option)
    end = period.start + log.steps * period.step
    if not period.start <= time < end + end_too:
        raise InputError(
            f"{option} {text} is outside the log. Choose a time from "
            f"{period.label(period.start)} to {period.label(end)}."
        )
    return time
