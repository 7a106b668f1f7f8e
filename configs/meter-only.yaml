# A house that is known only by its meter, with PV and a battery. It has no building or heating.
# Put in your own meter's file, and set `time.start` to match it.
format: 1

time:
  start: 2025-01-01
  days: 365
  step: 15min
  timezone: Europe/Berlin        # the clock of schedules and tariffs
seed: 1

weather:
  synthetic: stuttgart           # made from monthly figures; for your own, file: site.epw

tariff:                          # per kWh; these prices are assumed
  buy: 0.32                      # or {file: prices.csv, unit: EUR/MWh}
  sell: 0.08
  standing_per_day: 0.40
  co2_kg_per_kwh: 0.35

models:
  household:
    type: measured_load
    file: meter-only.csv         # not a real meter: the simulated plugs and appliances of `home`
    repeat: by_weekday           # so that it serves other years too
  pv:
    peak_kw: 5
  battery:
    capacity_kwh: 5
  grid: {}

agents:
  electric_manager: {}           # add `mpc: {}` if your price varies by the hour

economics:                       # put in your own quotes; `home` gives the sources of these
  currency: EUR
  years: 25
  discount_rate: 0.03
  price_rise_per_year: 0.01
  pv_ageing_per_year: 0.005
  prices:
    pv: {per_kw: 1741, life_years: 25}
    battery: {per_kwh: 441, life_years: 15}
