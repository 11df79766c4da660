"""Onboarding: whether a new satellite can go in, judged beside one that is already in use.

`study_setup` names the two. `wind_study` and `radiance_study` reduce one cycle to sums, `pooling`
adds those up over cycles, and `assessment` puts the result into sentences.

The newcomer is by default the monitored satellite with most winds, else the one that took up its
position last. The reference's winds may come in another format. Departures from different kinds of
background are never pooled or compared. Under `stored` and `gsi`, the centre's checks or GSI's on
reading stand for first thinning, as under `ufo` do the filters that neither thin nor read H(x). The
threshold is then `screen.satellites.<id>.min_qi`.

Signs of wrong decoding. One that looks for a pattern needs 30 values. All but the first and the
last bar the satellite:
- part of a file was skipped;
- one value fills 99% of an indicator;
- wrong units: pressure mostly above 1,100 or never above 110, speed mostly above 70, wavelength
  mostly above 20, angles within the range of radians, an indicator within 0–1, or a channel's mean
  outside 50–400 K;
- the median speed is outside 0.65–1.5 times the background's;
- over 1% of a variable is impossible, or over 81.3° of arc from a geostationary satellite;
- latitude or longitude is constant, or they are equal; 5% repeat another's time and position (for
  winds also pressure, method and wavelength); or 5% lie more than 12 to one place and time;
- undoing a swap of u and v, or a reversal, brings the median vector difference below 0.7 times both
  what it was and the background's median speed;
- a channel has no value, or only one.
With no background, the reference's collocated winds stand in, so a sign may be the reference's.

Collocation pairs each of the newcomer's winds with the reference's nearest within the limits, ends
included. Nearness is the sum of the squared separations, each as a share of its limit. One of the
reference's can serve in several pairs. Pairs do not cross cycles, and need not share a channel.

Volume tries every threshold from 0 to 100 in steps of 0.01. Of equals, the one with fewest decimals
wins, then the strictest. It leaves selection rules alone, and winds with no indicator pass.

A pool ends at the cycle on show, and its maps have 0.5° cells. An unreadable cycle is named and
left out. A sign shows if any cycle has it, but the fields are the last cycle's. Volumes are means
over the cycles in which each satellite has winds, so a predecessor that stopped earlier can be the
reference.
"""
