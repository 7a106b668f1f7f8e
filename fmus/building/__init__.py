"""The building: zones, envelope and emitter.

At set-up:
    parameters    the scenario keys, and the checks on a building given surface by surface
    short_form    the surfaces and materials of a building given as a box
    fabric        conduction, surface films, the ground, windows' U-values and air exchange
    interior      long-wave exchange within a zone, and where transmitted sun lands
    emitters      design loads, radiators, heated floors and fan coils
    network       the RC network that those make, and its reduction to a few modes
    datasheet     the heat loss, heat capacity and emitter ratings that agents read

In a step:
    solar_gains   sun on walls and through glass, under overhangs, fins and blinds
    heat_balance  the temperatures of the zones and the fabric
    moist_air     psychrometrics, and condensation on a coil
    model         the step itself, with airing, the bypass, the ideal plant and the vapour balance
"""
