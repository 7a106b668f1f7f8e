# An ordinary house of the 1980s, retrofitted with a heat pump on its radiators, PV, a battery and a car.
# Leave a key out for its default, and set a device or an agent to null to remove it.
format: 1

time:
  start: 2025-01-01
  days: 365
  step: 5min
  timezone: Europe/Berlin        # the clock of schedules and tariffs
seed: 1

weather:
  synthetic: stuttgart           # made from monthly figures; for your own, file: site.epw

tariff:                          # per kWh; these prices are assumed
  buy:                           # or a number, or {file: prices.csv, unit: EUR/MWh}
    periods:
      - {hours: "17:00-21:00", days: weekdays, price: 0.40}
      - {hours: "23:00-07:00", price: 0.20}
    otherwise: 0.30
  sell: 0.08
  standing_per_day: 0.40
  co2_kg_per_kwh: 0.35

models:                          # a model's type is its name, unless it states a `type` or an `fmu`
  building:
    archetype: {country: DE, type: semi_detached, built: 1985}   # keys that you add win over it
    floor_area_m2: 130
    emitter: radiator
    emitter_water_c: 50          # the radiators' mean water at their rated heat
  heat_pump:
    capacity_kw: 9               # at A7/W35; `cosim check` gives it in design weather
    reversible: false
  backup_heater: {}
  hot_water_tank:
    volume_l: 250
  pv:
    peak_kw: 6
  battery:
    capacity_kwh: 7
  ev:
    capacity_kwh: 60
  grid:
    import_limit_kw: 17

agents:
  mpc:                           # with `mpc: null` the rules hold, with the timers below
    objective: cost              # cost, grid_import or co2
  thermal_manager:
    hot_water_hours: ["04:00-07:00", "12:00-16:00"]   # at the night rate, and in the sun
  heat_pump_controller: {}       # or heating_curve: [[-10, 52], [15, 32]]
  electric_manager: {}
  occupants:
    people: 4
    heating_c: 20
    setback_k: 1                 # at night and while all are out
    appliances:                  # jobs that can wait inside a window
      dishwasher: {power_kw: 0.55, duration: 2h, window: "20:00-07:00", usual_start: "02:00"}
      washing_machine:
        {power_kw: 0.5, duration: 2h, window: "07:30-18:00", days: [tue, thu, sat, sun], usual_start: "11:00"}
  appliances: {}
  ev:
    timer: "23:00-07:00"
    trips:
      - {days: weekdays, away: "07:30-17:30", energy_kwh: 8}
      - {days: saturday, away: "10:00-15:00", energy_kwh: 10}
    return_spread: 30min
    energy_spread: 0.25

economics:                       # for capital and life-cycle cost; put in your own quotes
  currency: EUR
  years: 25
  discount_rate: 0.03
  price_rise_per_year: 0.01
  pv_ageing_per_year: 0.005
  prices:
    # Tarragona et al., Energy 239 (2022): its 10 kWp array and its 1 m³ tank. The lives are assumed.
    pv: {per_kw: 1741, life_years: 25}
    hot_water_tank: {per_l: 2.14, life_years: 20}
    # PyPSA technology-data, figures for 2025, partly from the Danish Energy Agency's catalogues.
    battery: {per_kwh: 441, life_years: 15}   # with 0.5 kW of inverter a kWh; the life is assumed
    heat_pump: {per_kw: 947, life_years: 18, upkeep_per_year: 0.03}
    heater: {per_kw: 106, life_years: 20, upkeep_per_year: 0.02}
