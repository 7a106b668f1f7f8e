# A Dutch house with two zones, a collector, two tanks, PV, a battery and a heat pump run on surplus.
# After a thesis that modelled it in Modelica. Values that its text does not give are marked assumed.
# The weather is a synthetic year and the price is flat; docs/studies/dutch-net-zeb.md adds real ones.
format: 1

time:
  start: 2025-01-01
  days: 365
  step: 5min
  timezone: Europe/Amsterdam
seed: 1

weather:
  synthetic: amsterdam

tariff:
  buy: 0.229                     # (0.0296, Nord Pool's mean in 2014, + 0.1599 of tax) × 1.21
  sell: 0.07
  co2_kg_per_kwh: 0.49

models:
  building:
    zones:                       # assumed, as are the shape, the windows' areas and the mass
      living: {floor_area_m2: 85, on_storeys: [1]}
      bedroom: {floor_area_m2: 85, on_storeys: [2]}
    mixing_per_h: 0.5
    wall_u_w_m2k: 0.272          # R 3.5, with the surface resistances
    floor_u_w_m2k: 0.272
    roof_u_w_m2k: 0.146          # R 6.67
    window_u_w_m2k: 1.65
    window_g_value: 0.6          # assumed
    blind_factor: 1
    infiltration_per_h: 0.15     # assumed
    ventilation_per_h: 0.5       # assumed
    heat_recovery: 0
    emitter: floor               # assumed, to suit a tank at 40 °C
  heat_pump:                     # assumed: a typical air-to-water unit
    capacity_kw: 6
    lift_curve: {lift_k: [15, 30, 45, 60], cop: [5.1, 3.7, 2.6, 1.8]}
    min_modulation: 0            # it takes whatever surplus there is
    reversible: false
    installation: false          # the thesis's COP is its curve's alone
  backup_heater:
    capacity_kw: 12              # assumed
  buffer_tank:
    volume_l: 450
    max_c: 40
    preheat_effectiveness: 0.7   # assumed
  hot_water_tank:
    volume_l: 150
    max_c: 60
  collector:
    area_m2: 2.3
  pv:
    peak_kw: 3                   # 20 m² at an assumed 15 %
  battery:
    capacity_kwh: 10
    min_kwh: 0                   # the thesis has no reserve and no limit on power
    charge_kw: 20
    discharge_kw: 20
    charge_efficiency: 0.925
    discharge_efficiency: 0.925
    standby_kw: 0
    ageing: false
  grid: {}

agents:
  # The four controls:   1          2          3         4
  #   surplus_first      battery    heat       battery   heat
  #   heat_first         hot_water  hot_water  space     space
  electric_manager:
    surplus_first: battery
  thermal_manager:
    heat_first: hot_water
    surplus_only: true           # false lets the heat pump draw on the grid, in the heater's place
    surplus_hot_water_c: 60
    surplus_buffer_c: 40
    buffer_all_year: true
    legionella: false
  heat_pump_controller:
    min_on: 0min
    min_off: 0min
  occupants:                     # assumed, but for the plug load
    people: 4
    heating_c: 20
    plug_kwh_per_year: 3500
    open_windows: false          # the thesis names no airing by windows

indicators:
  onsite_co2_kg_per_kwh: 0.041

economics:                       # the lives, the discount rate and the ageing are assumed
  currency: EUR
  years: 25
  discount_rate: 0.03
  pv_ageing_per_year: 0.005
  prices:
    pv: {per_kw: 1741, life_years: 25}   # assumed: the 10 kWp array of `storage-mpc`
    collector: {per_m2: 158.4, life_years: 20}
    battery: {per_kwh: 453, life_years: 15}
    buffer_tank: {per_l: 4.954, life_years: 20}
    hot_water_tank: {per_l: 4.954, life_years: 20}
