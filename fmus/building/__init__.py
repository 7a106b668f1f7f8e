"""The building: zones, envelope and emitter.

At set-up:
    parameters    the scenario keys of a building
    layout        the keys of the long form, surface by surface, and their checks
    short_form_keys  the keys of the short form
    short_form    the surfaces of a building given as a box
    archetypes    typical homes by country, type and year, which fill the short form's keys
    envelope      the short form's areas: those of the box, of an archetype, or as stated
    materials     the short form's layers and glazing, with an unheated attic or cellar
    hand_calculation  what brings the short form's heat loss to the sum of U-value times area
    fabric        conduction, surface films, the ground, windows' U-values and air exchange
    interior      long-wave exchange within a zone, and where transmitted sun lands
    emitters      design loads, radiators, heated floors and fan coils
    network       the RC network that those make, and its reduction to a few modes
    datasheet     the heat loss, heat capacity and emitter ratings that agents read

In a step:
    solar_gains   sun on walls and through glass, under overhangs, fins and blinds
    thermostats   each zone's set points and valve, and what the plant's thermostat reads
    circuit       how the emitter's heat reaches each zone
    airing        open windows, the bypass and the ideal plant
    heat_balance  the temperatures of the zones and the fabric
    moist_air     psychrometrics, and condensation on a coil
    model         the step itself, with the vapour balance
"""
