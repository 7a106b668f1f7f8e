# The building and the household of `home` before its retrofit: a gas boiler, a cylinder, and no PV.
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

tariff:                          # of electricity, per kWh; these prices and that of gas are assumed
  buy: 0.30
  sell: 0.08
  standing_per_day: 0.40
  co2_kg_per_kwh: 0.35

models:                          # a model's type is its name, unless it states a `type` or an `fmu`
  building:
    archetype: {country: DE, type: semi_detached, built: 1985}   # keys that you add win over it
    floor_area_m2: 130
    emitter: radiator
    emitter_water_c: 50          # the radiators' mean water at their rated heat
  boiler:
    fuel: gas                    # or oil, or biomass
    capacity_kw: 18
    fuel_price_per_kwh: 0.11
    fuel_standing_per_day: 0.45
  hot_water_tank:                # null makes the boiler a combi
    volume_l: 150
  grid: {}

agents:
  thermal_manager: {}
  heat_pump_controller:          # it steers a boiler too
    heating_curve: [[-10, 62], [15, 42]]   # outdoors and flow, °C
  electric_manager: {}
  occupants:
    people: 4
    heating_c: 20
    setback_k: 1                 # at night and while all are out
    appliances:                  # jobs that can wait inside a window
      dishwasher: {power_kw: 0.55, duration: 2h, window: "20:00-07:00"}
      washing_machine: {power_kw: 0.5, duration: 2h, window: "07:30-18:00", days: [tue, thu, sat, sun]}
  appliances: {}

economics:                       # for capital and life-cycle cost; put in your own quotes
  currency: EUR
  years: 25
  discount_rate: 0.03
  price_rise_per_year: 0.01
  pv_ageing_per_year: 0.005
  prices:
    # PyPSA technology-data, figures for 2025, partly from the Danish Energy Agency's catalogues.
    boiler: {per_kw: 304, life_years: 20, upkeep_per_year: 0.066}
    # For a retrofit; `home` gives the sources of these.
    heat_pump: {per_kw: 947, life_years: 18, upkeep_per_year: 0.03}
    heater: {per_kw: 106, life_years: 20, upkeep_per_year: 0.02}
    hot_water_tank: {per_l: 2.14, life_years: 20}
    pv: {per_kw: 1741, life_years: 25}
    battery: {per_kwh: 441, life_years: 15}
