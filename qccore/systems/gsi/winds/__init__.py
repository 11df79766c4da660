"""GSI's rules for satellite winds.

A wind's type is the file's, else it follows from satellite, method, wavelength and producer. GOES-R
is GOES-16 and later, but for type 241. As in GSI, a convinfo row with `iuse` below −1 is passed
over. The settings name the types of the pressure limits; the other steps apply thus:
- `zenith`: geostationary winds, except 241.
- `quality`: GOES-R, where an absent QI fails; EUMETSAT, JMA and earlier GOES; and VIIRS in its old
  format, told by its having a QI with forecast. Earlier GOES's 247 goes by speed instead.
- `expected_error`, which is (10 − 0.1·ee) / speed: GOES-R, and earlier GOES's 245 and 246.
- `variation`: GOES-R, except 247.
- `land`: low GOES-R winds; and 240, 241, 245, 252 and 253 in the north, unless over water.
- `thinning`: the best wind is nearest in time and, for 243, 245, 246, 253 and 254, of highest QI.
- `near_surface`: all; away from open water, more strictly 247, 244 and 257–260.
- `log_departure`, the vector O−B over ln(speed): 244, 247 and 257–260. `direction`: 247.
- `gross`: the vector O−B over σ, held between `ermin` and `ermax`. The limit is tighter for quality
  mark 3, and for a wind slower than its background: 244 and 257–259 anywhere, and 241, 245, 246,
  253 and 254 in a layer. The error table is interpolated linearly in pressure.
"""
