"""Statistics over a period, and between two runs.

`checked` runs the checks on one cycle, and `winds` and `radiances` reduce it to `tables` of sums
under some `keys`. `gathering` does so for many cycles, cached and on Dask, and `period` adds them
up. `matching` pairs two runs. `rows` and `errors` turn the sums into figures.
"""
