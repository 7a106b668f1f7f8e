"""Choosing a household's technologies on annual totals.

`inputs` reads a `household` and its `catalogue`, and `problem` lists their options. `milp` picks
among those, `front` traces energy against cost, and `scenario` makes one design a simulation.
"The thesis" is the one in docs/studies/portugal.md.
"""
