"""The QC of infrared sounders, after NOAA's GSI: one file a stage, put in order by `chain`.

The formulas, with the default numbers. w is the weight and b the bound; a rejection sets w to 0,
and later steps still add their bits. τ is the transmittance from a level to space: τ₀ at the lowest
level and τtop at the highest. From optical depths, which are vertical, it follows along the slant
path, the level's own layer included. Levels count from 0 at the surface.
- Step 2: with solar zenith θ ≤ 89° and any water in view, ν > 2400 is rejected, and from 2000 to
  2400 w is multiplied by 1 − (ν − 2000)·τ₀·max(0, cos θ)/400.
- Step 5: at a height z above 2000 m, w is multiplied by 1 − (1 − (2000/z)⁴)·τ₀.
- Step 6: w and b are multiplied by τtop. A τtop of 0 rejects.
- Step 7: a channel's peak is the upper level of the layer in which τ changes fastest with ln p.
- Step 8: the skin error δ, from detecting channels with Js > 10⁻⁴, is capped at 3 K over sea and at
  w_Ts elsewhere. A channel is rejected if |δ·Js| > max(0.05·σ, 0.02 K).
- Step 10: the remaining active channels with Js ≥ 0.2 retrieve water temperature, air temperature
  and humidity from Js, ΣJt and ΣJq, with background errors 0.5 K, 1 K and 0.85·(max(0.03·(Tw −
  273.16), 0) + 0.1). With m their mean Js, one with Js > 0.2 is rejected if the water's increment
  exceeds 0.85 K × 0.5^(((Js − m)/(1 − m))³) in size.
- Step 11: within 25° of the equator, b is multiplied by 0.5·(0.04·|lat| + 1).
- Step 12: w is divided by 1 + w·(w_ε·|Jε| + w_Ts·|Js|)², with the surface's errors w_ε and w_Ts.
A passive channel keeps its weight.

Missing inputs:
- A 033077 word of all ones leaves its band's `instrument` not evaluated.
- Without σ, a channel's weight is NaN, and its `surface`, `nsst` and `gross` are not evaluated.
- Without τ, `gross` takes τtop as 1. A channel that lacks a level takes no part in what needs it.
- Without T or p below the tropopause, Ts, or any detecting channel, a field of view's `cloud` and
  `surface` are not evaluated.
- For `sea_fraction`, `land_fraction` stands in, else a `surface_type` of sea or land. The land mask
  does not: it tells what is under the centre, and step 2 asks for any water in view.
- A step that only lowers the weight leaves it alone, with a notice if the data lack its input.

The verdict adds `inverse_variance` and `error_bound` (the final w and b), `cloud_level` (−1 clear,
−2 not searched), `cloud_fraction` and `cloud_pressure` (0 and NaN if clear),
`water_temperature_increment`, `mean_jacobian_skin` and `zero_ozone_jacobian`. Six numbers for each
radiance are kept from the vertical profiles, which is why steps 7 to 13 need not read them again.
"""
