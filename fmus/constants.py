"""Units and constants that several models use."""

SECONDS_PER_HOUR = 3600.0
SECONDS_PER_DAY = 86_400.0
DAYS_PER_YEAR = 365
J_PER_KWH = 3.6e6
ZERO_CELSIUS_K = 273.15

ALBEDO = 0.2  # of the ground, as in the BESTEST cases of ASHRAE 140
NO_LIMIT_KW = 1e12  # stands for a limit that is not set, since a step cannot hold None
UNSET_LIMIT_KW = 1e9  # the value of a limit's input until an agent sets it
