# The Valladolid thesis's house for a year, with a reversible R-410A air-to-air heat pump.
# The weather is made from Madrid's monthly figures: for real weather, set weather.file.
extends: valladolid-typical
name: Valladolid, house

time: {start: 2025-01-01, days: 365, step: 5min, timezone: Europe/Madrid}
site: null                       # the weather's own
weather: {synthetic: madrid}
tariff: {holidays: ES-CL}

models:
  fixed_appliances: null         # here they are the occupants' plug load
  hvac: null
  pv: {tilt_deg: 36, azimuth_deg: 176}   # the thesis's slope, and its azimuth of -4° from south
  ev: {initial_kwh: 61}          # as it comes home on any other evening
  heat_pump:
    sink: air
    refrigerant: R410A
    capacity_kw: 10              # assumed; the envelope loses 7.5 kW at -8 °C
  building:
    emitter: air
    internal_gain_w: 500
    infiltration_per_h: 0        # the thesis gives no air change, floor loss or furniture
    ventilation_per_h: 0
    furniture_kj_m2k: 0

    # Its Tables 2 to 5. Their surface coefficients are totals, so no radiation is added.
    constructions:
      roof:
        inside_convection_w_m2k: 12
        outside_convection_w_m2k: 38
        inside_emissivity: 0.01
        outside_emissivity: 0
        layers:
          - {thickness_m: 0.2, conductivity_w_mk: 0.038, density_kg_m3: 32, specific_heat_j_kgk: 835}
      wall:
        inside_convection_w_m2k: 24
        outside_convection_w_m2k: 34
        inside_emissivity: 0.01
        outside_emissivity: 0
        layers:
          - {thickness_m: 0.2, conductivity_w_mk: 0.038, density_kg_m3: 1920, specific_heat_j_kgk: 835}
      partition:
        inside_convection_w_m2k: 24
        inside_emissivity: 0.01
        layers:
          - {thickness_m: 0.15, conductivity_w_mk: 0.2, density_kg_m3: 10, specific_heat_j_kgk: 1000}
    glazings:
      single:
        u_w_m2k: 5.47            # 10 mm at 0.78 W/mK, and the usual 0.17 m²K/W of films
        g_value: 0.8             # assumed
        panes: 1
        inside_convection_w_m2k: 25
        outside_convection_w_m2k: 32
        inside_emissivity: 0.01
        outside_emissivity: 0

    zones:
      house:                     # 20 × 10 × 6 m, with 360 m² of wall and 12 m² of window
        floor_area_m2: 200
        height_m: 6
        surfaces:
          south:
            construction: wall
            area_m2: 126
            azimuth_deg: 180
            windows: {row: {glazing: single, width_m: 1, height_m: 1, count: 6}}
          north:
            construction: wall
            area_m2: 126
            azimuth_deg: 0
            windows: {row: {glazing: single, width_m: 1, height_m: 1, count: 6}}
          east: {construction: wall, area_m2: 60, azimuth_deg: 90}
          west: {construction: wall, area_m2: 60, azimuth_deg: 270}
          roof: {construction: roof, area_m2: 261, tilt_deg: 0}
          partitions: {construction: partition, area_m2: 640, outside: adiabatic}

connections:                     # the 500 W above stand for the heat of the plug load
  - {from: occupants.people_gain_kw, to: building.gains_kw}

agents:
  mpc:
    interval: 1h
    forecast: noisy
    knows_occupants: false
    ends_with_run: false
    exact: false
  thermal_manager: {}
  heat_pump_controller: {}
  occupants:
    away: never
    open_windows: false          # the thesis has no air change
    heating_c: 19                # 21 ± 2 °C
    cooling_c: 23
    setback_k: 0
    person_gain_w: 70
    person_moisture_g_s: 0.04
    plug_kwh_per_year: 7081      # 19.4 kWh a day
    schedules:
      - plug: [0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 4.15, 0.55, 0.55, 0.55, 0.55,
               4.15, 0.15, 0.15, 0.15, 0.15, 0.15, 4.75, 0.75, 0.75, 0.55, 0.15, 0.15]
  ev:
    trips:                       # the hours are the thesis's, and the energies are assumed
      - {away: "07:00-13:00", energy_kwh: 6}
      - {away: "16:00-21:00", energy_kwh: 6, target_kwh: 20}
    forbidden_hours: []
    ready_by: null
