"""`min` and `max` for the agents' steps, where the built-in ones take three times as long."""


def smaller(first: float, second: float) -> float:
    return second if second < first else first


def larger(first: float, second: float) -> float:
    return second if second > first else first


def clamp(value: float, lowest: float, highest: float) -> float:
    return highest if value > highest else lowest if value < lowest else value
