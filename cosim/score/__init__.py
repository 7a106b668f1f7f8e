"""The scorecard: a scenario on its rules, on tuned rules and under MPC, against its least cost."""
