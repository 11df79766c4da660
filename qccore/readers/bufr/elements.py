"""Decoded values as a table: a row for each subset, a column for each element.

An element is known by its descriptor as a number: 0-07-004 is 7004. Names vary with the version of
the tables and with the centre; descriptors do not.
"""

from dataclasses import dataclass

import numpy as np

from qccore.readers.epochs import calendar_days

SATELLITE = 1007
CENTRE = (1031, 1033, 1035)
LATITUDE = (5001, 5002)
LONGITUDE = (6001, 6002)
ZENITH = 7024
LAND_SEA = 8012
PRESSURE = 7004
DIRECTION, SPEED, U, V = 11001, 11002, 11003, 11004
FREQUENCY = (2153, 2197)  # WMO's, and ECMWF's local one
METHOD = 2023
NCEP_METHOD = 2223  # CMCM, in dumps of the oldest winds
CHANNEL = (5042, 2150)
BRIGHTNESS_TEMPERATURE = (12163, 12063)
ANTENNA_TEMPERATURE = 12066
CRIS_RADIANCE, IASI_RADIANCE = 14044, 14046
SPECTRA = (CRIS_RADIANCE, IASI_RADIANCE)
RADIANCE_VALUES = (*SPECTRA, *BRIGHTNESS_TEMPERATURE, ANTENNA_TEMPERATURE)

SUBSETS_PER_MESSAGE = 1 << 16
_ECCODES_MISSING = -1e100

Codes = int | tuple[int, ...]


@dataclass(frozen=True)
class Table:
    """Subsets, from any number of messages, that have the same elements in the same order."""

    codes: np.ndarray
    blocks: list[np.ndarray]
    """Values (subset, element) as ecCodes gave them, which follow one another down the table."""
    order: np.ndarray
    """Each row's place in the file: message number × SUBSETS_PER_MESSAGE + subset."""

    def __len__(self) -> int:
        return len(self.order)

    def find(self, codes: Codes) -> np.ndarray:
        """The columns that hold any of these elements."""
        wanted = codes if isinstance(codes, tuple) else (codes,)
        return np.flatnonzero(np.logical_or.reduce([self.codes == code for code in wanted]))

    def at(self, columns: int | np.ndarray | slice) -> np.ndarray:
        """The values in one column, or in several. NaN is missing."""
        values = np.concatenate([block[:, columns] for block in self.blocks])
        values[values == _ECCODES_MISSING] = np.nan
        return values

    def first(self, codes: Codes) -> np.ndarray:
        """An element's first occurrence, which is the observation's own; NaN if there is none."""
        columns = self.find(codes)
        return self.at(columns[0]) if columns.size else np.full(len(self), np.nan)

    def select(self, rows: np.ndarray) -> "Table":
        """The rows where a mask is true."""
        if rows.all():
            return self
        return Table(self.codes, [np.concatenate(self.blocks)[rows]], self.order[rows])


def real(values: np.ndarray) -> np.ndarray:
    """Values in 32 bits, which rounds away what scaling left over, as in 180.00000000000003."""
    with np.errstate(over="ignore"):
        return values.astype(np.float32)


def time_and_place(table: Table) -> dict[str, np.ndarray]:
    """The `time`, `lat` and `lon` of each row, with longitude as the message gives it."""
    return {
        "time": _times(table),
        "lat": real(table.first(LATITUDE)),
        "lon": real(table.first(LONGITUDE)),
    }


def _times(table: Table) -> np.ndarray:
    year, month, day, hour = (table.first(code) for code in (4001, 4002, 4003, 4004))
    minute, second = np.zeros((2, len(table)))
    # Only a minute and a second that follow the first hour belong to it.
    hours = table.find(4004)
    following = table.codes[hours[0] + 1 : hours[0] + 3].tolist() if hours.size else []
    if following[:1] == [4005]:
        minute = table.at(hours[0] + 1)
    elif hours.size == 1 and table.find(4005).size == 1:  # NCEP's oldest winds have it last.
        minute = table.first(4005)
    if following in ([4005, 4006], [4005, 4007]):
        second = np.nan_to_num(table.at(hours[0] + 2))
    days = calendar_days(year, month, day)
    valid = (hour >= 0) & (hour <= 24) & (minute >= 0) & (minute < 60)
    valid &= (second >= 0) & (second < 61)
    microseconds = np.rint(np.where(valid, (hour * 60 + minute) * 60 + second, 0) * 1e6)
    times = days + microseconds.astype(np.int64).astype("timedelta64[us]")
    return np.where(valid, times.astype("datetime64[ns]"), np.datetime64("NaT", "ns"))
