"""CMC's chain for winds: one file a stage, put in order by `chain`.

Every check is made on every wind, except `thinning` and `varqc`, which are made on those that reach
them; the flag word has the bits of the stages reached. Latitudes up to 90°, longitudes within ±720°
and directions of 0–360° are possible. An indicator outside 0–100, or a model wind over 250 m/s,
counts as absent. In thinning, the lowest latitude, longitude, pressure, satellite id, speed and
direction break ties, and `monitored` counts the winds that survive. For the printout, a satellite's
longitude is the profile's, else the catalogue's for that date, else the mean of its winds.
"""
