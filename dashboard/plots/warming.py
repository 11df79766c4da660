"""Getting the plotting stack ready while the first page is on its way."""

import threading

import numpy as np

from dashboard.plots import raster
from dashboard.plots.map import Map


def start() -> None:
    """Import the plotting stack now, then compile what the first map needs in the background.

    Call it before any other thread starts: two threads that enter one library's circular imports
    at different places deadlock.
    """
    import datashader  # noqa: F401

    Map(None)
    position = np.zeros(2, np.float32)
    highest = raster.Raster(position, position, (-1, 1, -1, 1), (2, 2)).highest
    threading.Thread(target=highest, args=[np.ones(2)], name="warming", daemon=True).start()
