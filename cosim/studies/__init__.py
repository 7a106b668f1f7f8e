"""Many runs of one scenario: sweeps and sizing.

`study_file` and `axes` read what is varied. `sweep` runs every case, and `sizing_search` those
that `nsga2` picks from a `sizing`. Both `dispatch` their `jobs` to a `local_pool` or a
`dask_pool`, and keep the outcomes in a `result_folder`.
"""
