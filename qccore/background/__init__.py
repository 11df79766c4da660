"""A model's winds as the background of observed winds: `--background`.

GRIB 1 and 2 give instantaneous u and v on isobaric levels, also several fields to a message as NCEP
writes them. netCDF gives variables with the standard names, or named like `u`, `ua`, `uwnd`,
`ugrdprs`, `UGRD_850mb` or `var131`, in m/s or knots, on Pa or hPa, with a CF time, CDO's absolute
time, or a reference time and a period; ERA5's `expver` is understood. Grids may be regional and run
either way. Times, levels and components may be in separate files. Fields are read one at a time, so
memory hardly depends on the model's size.

A wind gets no value beside a missing point, or over 6 hours from every valid time, and then keeps
the background that it had. Times over 12 hours apart are not interpolated: the nearest is used. The
levels are those of the time nearest the cycle, and a time that lacks any is not used. A single file
with no time for the cycle is an error; with a folder the cycle only gets a notice.
"""

from qccore.background.catalogue import background_revisions, is_model_file
from qccore.background.winds import apply_background

__all__ = ["apply_background", "background_revisions", "is_model_file"]
