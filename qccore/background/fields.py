"""What a model file holds, whatever its format."""

from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

MAX_POINTS = 100_000_000
"""In one field. A global grid of 0.1° has 6.5 million."""
MAX_FIELDS = 2_000_000
"""Times × levels × components in one file."""
REGRID = "regrid it to a regular latitude-longitude grid"


class Field(NamedTuple):
    """One component of the wind at one time and level."""

    path: Path
    component: str
    """u or v."""
    pressure: float
    """hPa"""
    valid: datetime
    issued: datetime
    """The start of the model's run; `valid` if the file does not say."""
    place: tuple[Any, ...]
    """Where it is in the file, in the terms of the format's module."""


class Grid(NamedTuple):
    """The latitude of each row and the longitude of each column, in degrees and in any order."""

    lat: np.ndarray
    lon: np.ndarray
