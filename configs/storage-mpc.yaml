# Apartments in Helsinki with a heat pump, a water tank and PV under two-level predictive control.
# After Tarragona et al., Energy 239 (2022) 122201. Values that it does not give are marked assumed.
# The weather is a synthetic year; for a real one, --set weather.file=helsinki.epw.
format: 1

time:
  start: 2025-01-01
  days: 365
  step: 5min
  timezone: Europe/Helsinki
seed: 1

weather:
  synthetic: helsinki

tariff:
  buy:
    periods:
      - {hours: "12:00-22:00", summer_time: false, price: 0.165}
      - {hours: "13:00-23:00", summer_time: true, price: 0.165}
    otherwise: 0.086
  sell: 0

models:
  building:
    zones:
      heated: {floor_area_m2: 2118}
      unheated: {floor_area_m2: 1010, conditioned: false, facades: []}   # assumed to be the core
    storeys: 4
    storey_height_m: 3           # assumed, as are the shape and the mass
    aspect_ratio: 2.7
    mass: medium
    wall_u_w_m2k: 0.476          # R 2.10
    roof_u_w_m2k: 0.358          # R 2.79
    floor_u_w_m2k: 1.85          # R 0.54
    window_u_w_m2k: 5.84
    window_g_value: 0.52         # 0.39 for the whole window, of which a quarter is frame
    glazing_ratio: {north: 0.2, east: 0.2, south: 0.2, west: 0.2}
    blind_factor: 1
    thermal_bridges_w_m2k: 0
    infiltration_per_h: 0.5      # the paper's fraction of 1, of an assumed 0.5 an hour
    ventilation_per_h: 0.3       # assumed: 7 l/s a person
    heat_recovery: 0
    internal_gain_w: 10590       # assumed: 5 W/m² heated. As in the paper, it is not on the meter.
    emitter_kw: 168              # assumed: fan coils that give the peak load with 38 °C water
    emitter_water_l: 500
    initial_temperature_c: 21
  heat_pump:
    capacity_kw: 168             # the year's peak load: see the sweep storage-mpc-loads
    polynomial:
      - {supply_c: 40, a: 0.0008, b: 0.1, c: 3.8449}
      - {supply_c: 55, a: 0.0003, b: 0.0731, c: 2.5524}
    space_supply_c: 40
    tank_supply_c: 55
    split_output: true           # it serves the building and the tank in the same hour
    approach_k: 0
    installation: false          # the paper's COP is its curves' alone
    min_modulation: 0
    min_source_c: -40
    reversible: false
  buffer_tank:
    volume_l: 5000
  pv:
    peak_kw: 10
  grid: {}

agents:
  mpc:
    objective: cost
    preheat: false               # the demand is given: only the tank stores heat
    buffer_max_c: 55
    comfort_margin_k: 0.2
    comfort_lead: 0h
  thermal_manager:
    surplus_buffer_c: 55
  heat_pump_controller:
    margin_k: 0
    hysteresis_k: 0.1
    min_on: 0min
    min_off: 0min
  electric_manager: {}
  occupants:
    people: 78                   # 2.5 per 100 m²
    presence: fixed
    heating_c: 21
    setback_k: 0
    cooling_c: 60                # there is no cooling, and no upper limit
    open_windows: false          # the paper's air flows follow fixed schedules
    plug_kwh_per_year: 0
    hot_water_kwh_per_year: 0
    schedules:
      - present: [1, 1, 1, 1, 1, 1, 1, 0.85, 0.39, 0.25, 0.25, 0.25,
                  0.25, 0.25, 0.25, 0.25, 0.3, 0.52, 0.87, 0.87, 0.87, 1, 1, 1]

economics:
  currency: EUR
  years: 25
  price_rise_per_year: 0.01
  prices:
    pv:
      by_size: [[5, 9464], [10, 17410], [20, 31516]]
    buffer_tank:
      by_size: [[1000, 2136], [2000, 3213], [3000, 4484], [4000, 6145],
                [5000, 6604], [6000, 8605], [8000, 10472], [10000, 11699]]
