# How long the rooms of `dutch-net-zeb` are too warm, with the windows shut and with them opened.
name: The Dutch house with open windows
base:
  extends: dutch-net-zeb
  indicators: {warm_up: 14d}

groups:
  period:
    summer: {time.start: 2025-06-28, time.days: 28}   # the 12th to the 25th of July
    year: {time.start: 2024-12-18, time.days: 379}

vary:
  envelope:
    reference: {}
    passive:
      models.building:
        wall_u_w_m2k: 0.146
        floor_u_w_m2k: 0.146
        window_u_w_m2k: 0.8
        heat_recovery: 0.75
        window_g_value: 0.5      # assumed, as are the next two
        blind_factor: 0.7
        infiltration_per_h: 0.04
  agents.occupants.open_windows: [false, true]
