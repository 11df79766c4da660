"""What statistics are grouped by. A key is held as whole numbers, and shown as its label."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np

from qccore.cycles import cycle_name, cycle_time
from qccore.errors import SatqcError
from qccore.profile.types import suggest
from qccore.radiances.quantities import SURFACE_NAMES
from qccore.winds.columns import BACKGROUND_KINDS

KEYS = (
    *("cycle", "satellite", "type", "method", "level", "latitude", "box", "region", "surface"),
    *("daylight", "channel", "scan_position", "detector", "reason"),
)
"""Those that a user can ask for."""
STATUSES = ("kept", "monitored", "rejected")
SELECTIONS = {"kept": range(1), "monitored": range(1, 2), "all": range(3)}
"""The codes of the key `status` that each takes."""
REGIONS = ("north", "tropics", "south")
LAYERS = ("high", "middle", "low")


class Bins(NamedTuple):
    """Even bins, which include their lower edge or else their upper."""

    first: float
    width: float
    number: int
    upper: bool = False

    def codes(self, values: np.ndarray) -> np.ndarray:
        """Each value's bin. The end bins take what lies beyond, and NaN is -1."""
        place = (values - np.float64(self.first)) / self.width
        place = np.ceil(place) - 1 if self.upper else np.floor(place)
        return np.nan_to_num(np.clip(place, 0, self.number - 1), nan=-1).astype(np.int16)

    def centres(self, codes: Any) -> Any:
        """The middle of some bins."""
        return self.first + (codes + 0.5) * self.width

    @property
    def edges(self) -> np.ndarray:
        """Those of all the bins."""
        return self.first + self.width * np.arange(self.number + 1)


class Boxes(NamedTuple):
    """Square boxes on the globe, numbered row by row from 90°S and 180°W."""

    degrees: int

    @property
    def rows(self) -> Bins:
        return Bins(-90, self.degrees, 180 // self.degrees)

    @property
    def columns(self) -> Bins:
        return Bins(-180, self.degrees, 360 // self.degrees)

    def codes(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        """The box of each position, or -1."""
        row, column = self.rows.codes(lat), self.columns.codes(lon)
        return np.where((row < 0) | (column < 0), np.int16(-1), row * self.columns.number + column)

    def centres(self, codes: Any) -> tuple[Any, Any]:
        """The latitudes and longitudes of some boxes' middles."""
        row, column = divmod(codes, self.columns.number)
        return self.rows.centres(row), self.columns.centres(column)


BINS = {
    "level": Bins(0, 50, 22, upper=True),
    "latitude": Boxes(5).rows,
    "zone": Boxes(10).rows,
    "quality": Bins(0, 5, 20),
    "observed": Bins(0, 2, 50),
    "modelled": Bins(0, 2, 50),
    "normalised": Bins(-5.1, 0.2, 51),
}
BOXES = {"box": Boxes(5), "wide_box": Boxes(10)}
_WORDS = {
    "region": REGIONS,
    "layer": LAYERS,
    "status": STATUSES,
    "daylight": ("night", "day"),
    "surface": tuple(SURFACE_NAMES.values()),
    "background": tuple(BACKGROUND_KINDS.values()),
}


def parse_keys(by: str | Iterable[str] | None) -> tuple[str, ...]:
    """The keys that a user has named, in a list or with commas between them."""
    texts = [by] if isinstance(by, str) else by or ()
    words = [word.strip().lower() for text in texts for word in str(text).split(",")]
    for word in words:
        if word and word not in KEYS:
            hint = suggest(word[:80], KEYS) or "."
            raise SatqcError(f"unknown key {word[:80]!r}{hint} The keys are {', '.join(KEYS)}")
    return tuple(dict.fromkeys(filter(None, words)))


def cycle_code(cycle: str) -> int:
    """A cycle as hours from 1900."""
    return int((np.datetime64(cycle_time(cycle)) - _START) // np.timedelta64(1, "h"))


def cycle_times(codes: Any) -> Any:
    """The times of some codes of `cycle`."""
    return _START + np.asarray(codes, np.int64).astype("timedelta64[h]")


def name_code(name: str) -> int:
    """The code of a reason or a predictor, which is the same in every cycle."""
    return crc32(name.encode()) >> 1


def label(key: str, code: int, names: Mapping[int, str]) -> Any:
    """A code as a table shows it: a bin is named by its middle. `names` undoes `name_code`."""
    if code < 0:
        return None
    if key in BINS:
        return float(BINS[key].centres(code))
    if key in BOXES:
        lat, lon = BOXES[key].centres(code)
        return f"{abs(lat):g}{'NS'[lat < 0]} {abs(lon):g}{'EW'[lon < 0]}"
    if key == "cycle":
        return cycle_name(cycle_times(code))
    if key in ("reason", "predictor"):
        return names[code]
    return _WORDS[key][code] if key in _WORDS else code


_START = np.datetime64("1900-01-01T00", "h")
