# House N2 of IEA EBC Annex 58, experiment 1, as one zone between its measured attic and cellar.
# Windows and infiltration are assumed.
# Nothing is tuned. The data is not distributed: validate_twin_house.py names its files.
name: Twin house N2, experiment 1
time: {start: 2013-08-21, days: 41, step: 10min, timezone: Etc/GMT-1}
site: {latitude: 47.874, longitude: 11.728, elevation_m: 680}
weather: {file: twin-house-weather.csv, accept: [part_year]}
connections:
  - {from: measured.heat_total_w, to: building.gains_kw}   # electric convectors, 30 % radiant
  - {from: measured.attic_east_c, to: building.attic_east_c}
  - {from: measured.attic_west_c, to: building.attic_west_c}
  - {from: measured.cellar_c, to: building.cellar_c}
  - {from: measured.supply_air_c, to: building.supply_c}
models:
  measured: {type: series, file: twin-house-n2.csv}
  building:
    emitter: ideal
    inputs: {heating_setpoint_c: -50, cooling_setpoint_c: 60}   # so that the plant stays off
    infiltration_per_h: 0.08
    ventilation_per_h: 0.593   # 120 m³/h
    heat_recovery: 0
    furniture_kj_m2k: 0
    radiant_gain_share: 0.3
    albedo: 0.23
    initial_temperature_c: 30
    constructions:
      ns:
        outside_absorptance: 0.23
        layers:
        - {thickness_m: 0.01, conductivity_w_mk: 1, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.3, conductivity_w_mk: 0.22, density_kg_m3: 800, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.03, conductivity_w_mk: 1, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.12, conductivity_w_mk: 0.035, density_kg_m3: 80, specific_heat_j_kgk: 840}
        - {thickness_m: 0.01, conductivity_w_mk: 0.8, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
      e:
        outside_absorptance: 0.23
        layers:
        - {thickness_m: 0.01, conductivity_w_mk: 1, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.3, conductivity_w_mk: 0.22, density_kg_m3: 800, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.03, conductivity_w_mk: 1, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.08, conductivity_w_mk: 0.035, density_kg_m3: 80, specific_heat_j_kgk: 840}
        - {thickness_m: 0.01, conductivity_w_mk: 0.8, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
      w:
        outside_absorptance: 0.23
        layers:
        - {thickness_m: 0.01, conductivity_w_mk: 1, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.3, conductivity_w_mk: 0.22, density_kg_m3: 800, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.03, conductivity_w_mk: 1, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.08, conductivity_w_mk: 0.038, density_kg_m3: 80, specific_heat_j_kgk: 840}
        - {thickness_m: 0.01, conductivity_w_mk: 0.8, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
      thick:
        layers:
        - {thickness_m: 0.01, conductivity_w_mk: 0.35, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.24, conductivity_w_mk: 0.331, density_kg_m3: 1000, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.01, conductivity_w_mk: 0.35, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
      thin:
        layers:
        - {thickness_m: 0.01, conductivity_w_mk: 0.35, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.115, conductivity_w_mk: 0.331, density_kg_m3: 1000, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.01, conductivity_w_mk: 0.35, density_kg_m3: 1200, specific_heat_j_kgk: 1000}
      column:
        layers:
        - {thickness_m: 0.07, conductivity_w_mk: 2, density_kg_m3: 2400, specific_heat_j_kgk: 840}
      door:
        layers:
        - {thickness_m: 0.04, conductivity_w_mk: 0.131, density_kg_m3: 600, specific_heat_j_kgk: 1000}
      ceiling:
        layers:
        - {thickness_m: 0.1, conductivity_w_mk: 0.035, density_kg_m3: 80, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.01, conductivity_w_mk: 1, density_kg_m3: 1200, specific_heat_j_kgk: 840}
        - {thickness_m: 0.22, conductivity_w_mk: 2, density_kg_m3: 2400, specific_heat_j_kgk: 840}
        - {thickness_m: 0.04, conductivity_w_mk: 0.04, density_kg_m3: 80, specific_heat_j_kgk: 840}
        - {thickness_m: 0.04, conductivity_w_mk: 1.4, density_kg_m3: 2000, specific_heat_j_kgk: 1000}
      floor:
        layers:
        - {thickness_m: 0.065, conductivity_w_mk: 1.4, density_kg_m3: 2000, specific_heat_j_kgk: 1000}
        - {thickness_m: 0.033, conductivity_w_mk: 0.023, density_kg_m3: 80, specific_heat_j_kgk: 840}
        - {thickness_m: 0.03, conductivity_w_mk: 0.025, density_kg_m3: 80, specific_heat_j_kgk: 840}
        - {thickness_m: 0.029, conductivity_w_mk: 0.06, density_kg_m3: 80, specific_heat_j_kgk: 840}
        - {thickness_m: 0.22, conductivity_w_mk: 2.1, density_kg_m3: 2000, specific_heat_j_kgk: 1000}
    glazings:
      clear: {u_w_m2k: 1.2, g_value: 0.62, transmittance: 0.543, panes: 2, frame_share: 0.397}
      south: {u_w_m2k: 1.2, g_value: 0.02, transmittance: 0.001, panes: 2, frame_share: 0.33}
    zones:
      flat:
        floor_area_m2: 81.06
        height_m: 2.495
        supply_air_c: supply_c
        surfaces:
          north:
            construction: ns
            area_m2: 31.71
            azimuth_deg: 0
            windows:
              a: &window
                glazing: clear
                width_m: 1.23
                height_m: 1.74
                overhang: {depth_m: 0.15, gap_m: 0.11}
                fins: {depth_m: 0.15, gap_m: 0.11}
          door: {construction: door, area_m2: 2.01, azimuth_deg: 0}
          east: {construction: e, area_m2: 33.75, azimuth_deg: 90, windows: {a: *window}}
          west: {construction: w, area_m2: 33.77, azimuth_deg: 270, windows: {a: *window, b: *window}}
          south:
            construction: ns
            area_m2: 33.75
            azimuth_deg: 180
            windows:
              a: {<<: *window, glazing: south}
              b: {<<: *window, glazing: south, width_m: 1.11, height_m: 2.57}
              c: {<<: *window, glazing: south, width_m: 3.34}
          ceiling east: {construction: ceiling, area_m2: 52.725, tilt_deg: 0, outside_c: attic_east_c}
          ceiling west: {construction: ceiling, area_m2: 52.725, tilt_deg: 0, outside_c: attic_west_c}
          floor: {construction: floor, area_m2: 105.45, tilt_deg: 180, outside_c: cellar_c}
          thick: {construction: thick, area_m2: 52.4, outside: flat}
          thin: {construction: thin, area_m2: 51.4, outside: flat}
          column: {construction: column, area_m2: 26.2, outside: flat}
