"""Plug-in devices with roles of their own, whose powers are constants or set by a script."""

import cosim
from cosim import Balance, Input, Output, Role, State, Total

MARKUP = "<b>Fly</b> %{x}"


class Rated(cosim.Settings):
    capacity_kwh: float = 100.0
    rated_kw: float = 2.0


class Flywheel(cosim.Model):
    """Loses a fifth of what it takes."""

    role = Role(
        "flywheel",
        "Flywheel",
        "#112233",
        Rated,
        size="capacity_kwh",
        totals=(Total("flywheel_loss_kwh", "loss_kw", "Friction", less_is_better=True),),
    )
    balances = (Balance("spin_kwh", ("power_kw",), ("loss_kw",)),)
    Parameters = Rated

    setpoint_kw: float = Input("Power wanted")
    power_kw: float = Output("Power taken", bus="storage")
    loss_kw: float = Output("Friction")
    spin_kwh: float = State("Content")

    def setup(self, parameters, site):
        self.datasheet = parameters
        self.spin_kwh = parameters.capacity_kwh / 2

    def step(self, dt):
        self.power_kw = self.setpoint_kw
        self.loss_kw = 0.2 * max(self.power_kw, 0.0)
        self.spin_kwh += (self.power_kw - self.loss_kw) * dt / 3600.0


class Marked(Flywheel):
    role = Role("marked", MARKUP, totals=(Total("marked_kwh", "loss_kw", MARKUP),))


class Unchecked(Flywheel):
    """Gives energy that it never held."""

    balances = ()

    def step(self, dt):
        self.power_kw = self.setpoint_kw


class Leaky(cosim.Model):
    """Its second store gains 1 kW from nothing, and its first loses as much."""

    balances = (Balance("spin_kwh", (), ("loss_kw",)), Balance("spare_kwh", (), ("loss_kw",)))

    loss_kw: float = Output("What it admits to")
    spin_kwh: float = State("Content")
    spare_kwh: float = State("A second content")

    def step(self, dt):
        self.spin_kwh -= dt / 3600.0
        self.spare_kwh += dt / 3600.0


class Engine(cosim.Model):
    """A generator with a pump of its own."""

    role = Role(
        "engine",
        "Stirling engine",
        "#aa5500",
        Rated,
        size="rated_kw",
        totals=(Total("engine_kwh", "power_kw", "Engine output"),),
    )
    Parameters = Rated

    power_kw: float = Output("Output", bus="generation")
    pump_kw: float = Output("Own use", bus="load")

    def setup(self, parameters, site):
        self.datasheet = parameters
        self.rated_kw = parameters.rated_kw

    def step(self, dt):
        self.power_kw = self.rated_kw
        self.pump_kw = 0.25


class Sauna(cosim.Model):
    role = Role("sauna", "Sauna", "#cc0066", totals=(Total("sauna_kwh", "power_kw"),))

    power_kw: float = Output("Use", bus="load")

    def step(self, dt):
        self.power_kw = 1.0


class Reservoir(cosim.Model):
    """A store that is written as a load and a generator."""

    role = Role("reservoir", "Reservoir", "#0066cc")
    balances = (Balance("energy_kwh", ("pump_kw",), ("turbine_kw",)),)

    setpoint_kw: float = Input("Power wanted")
    pump_kw: float = Output("Power taken", bus="load")
    turbine_kw: float = Output("Power given", bus="generation")
    energy_kwh: float = State("Content")

    def step(self, dt):
        self.pump_kw = max(self.setpoint_kw, 0.0)
        self.turbine_kw = max(-self.setpoint_kw, 0.0)
        self.energy_kwh += self.setpoint_kw * dt / 3600.0


class Fuelled(cosim.Settings):
    fuel_price_per_kwh: float = 0.1
    fuel_co2_kg_per_kwh: float = 0.2


class Genset(cosim.Model):
    """Makes 1 kW from 4 kW of gas."""

    role = Role("genset", "Gas generator")

    power_kw: float = Output("Power made", bus="generation")
    fuel_kw: float = Output("Gas burnt")

    def setup(self, parameters, site):
        self.datasheet = Fuelled()

    def step(self, dt):
        self.power_kw = 1.0
        self.fuel_kw = 4.0


class Unpriced(Genset):
    def setup(self, parameters, site):
        pass


class Unplugged(cosim.Model):
    role = Role("unplugged", "Pump", block=lambda name, context, forecaster: None)

    power_kw: float = Output("Power taken, but from nowhere")

    def step(self, dt):
        self.power_kw = 1.0


class Overunity(Flywheel):
    """Stores twice what it takes, and books the difference as a negative loss."""

    def step(self, dt):
        self.power_kw = self.setpoint_kw
        self.loss_kw = -self.power_kw
        self.spin_kwh += 2 * self.power_kw * dt / 3600.0
