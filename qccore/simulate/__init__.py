"""Seeded simulations of what the readers give: the same arguments always give the same data.

Rounding may differ on another kind of processor, and this module may change between versions.

Weather. Each hemisphere has two meandering jets, strongest in winter, and trade winds converge on a
zone that follows the season. Cyclones live six days, and tropical ones ten. Cloud lies on the
convergence zones, fronts, jets and stratocumulus regions. The forecast errs smoothly by 1–2 m/s in
each component. The weather stands still within a cycle, and mountains are smooth humps.

Winds. Geostationary ones come from hourly scans (90 minutes for Meteosat-7) out to a zenith angle
of 63°, and polar ones from swaths poleward of 57°. They lie on the highest cloud in sight, visible
by day and 3.9 µm by night, and counts scatter by 2–6%. One hidden measure of tracking sets a wind's
errors and indicators; `qi1` and `rff` also reward agreement with the forecast. Winds above 20 m/s
are up to 8% slow, and 1.5% have a gross error. The satellites' dates (`platforms`) are approximate,
and incomplete before July 2015. GOES-16 to -19 and Meteosat-12 send fewer winds than the real ones,
and the demonstration's satellites 28% fewer than those of `satqc sample`.

CrIS. The 431 channels are satqc's own selection at full resolution, not NOAA's. Brightness
temperature is linear in temperature, with 60 kinds of slant path, moisture and surface height. The
background is clear, so clouds cause the large departures. Detector 7 on NPP is bad in the midwave,
and the moon intrudes on NOAA-20 once an orbit, unless `incidents` is given. Radiances are thinned
evenly along six hours of orbit, which cover about half the globe.

AMSU-A. The stored words come from the real chain on a slightly different background, and a few are
then broken for the audit to find. `bias_correction` has CMC's sign, where CrIS's has GSI's.

Soundings are retrieved in the clearest fields of view, and one in 40 has not converged.
"""

from qccore.simulate.amv import winds
from qccore.simulate.flow import background_wind, model_background, true_wind
from qccore.simulate.infrared import cris
from qccore.simulate.microwave import amsua
from qccore.simulate.retrievals import soundings

__all__ = [
    "amsua",
    "background_wind",
    "cris",
    "model_background",
    "soundings",
    "true_wind",
    "winds",
]
