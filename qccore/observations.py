"""What every Dataset of observations has in common, whatever file or simulation it came from.

Dimensions: winds and soundings have `obs` (a wind; a level of a sounding); radiances have `fov`,
`channel` and, for infrared profiles, `level`. A variable that the source lacks is left out. Within
a variable, an absent value is NaN, NaT, or -1 in a signed integer.

Attributes are text or numbers, so that a Dataset can always be written as netCDF:

kind            amv, radiance or sounding
cycle           YYYYMMDDHH
stream          the format and, after a colon, the stage of processing: "bufr", "burp:postalt";
                where there are several runs, "@" and the name of one follow
instrument, satellite, resolution     radiances only; `satellite` is a WMO id
source          free text; the word "simulated" in it labels the data so everywhere
files, notices  one to a line: the files read; what the user should know about the data
stored_by       whose `stored_flags` and `stored_kept` these are: cmc, gsi, jedi or madis
origins         a line for each IODA file, to which the variable ORIGIN leads
thinned         1 where operations have already removed observations
"""

import json
from collections.abc import Callable
from dataclasses import dataclass

import xarray as xr

from qccore import satellites
from qccore.instruments import instrument_name
from qccore.lazy import held_arrays

ORIGIN = "origin"
"""Of data from IODA files: each row's place in its file, plus 2³² times its line of `origins`."""
KIND_NOUNS = {"amv": "wind", "radiance": "radiance", "sounding": "sounding value"}


@dataclass(frozen=True, order=True)
class DatasetKey:
    """What observations must share to form one dataset."""

    cycle: str
    kind: str
    stream: str
    instrument: str = ""
    satellite: int = -1
    resolution: str = ""
    simulated: bool = False

    @classmethod
    def of(cls, observations: xr.Dataset) -> "DatasetKey":
        """The key that a Dataset's attributes state."""
        attrs = observations.attrs
        radiance = attrs["kind"] == "radiance"
        return cls(
            str(attrs["cycle"]),
            attrs["kind"],
            attrs.get("stream", ""),
            attrs.get("instrument", "") if radiance else "",
            int(attrs.get("satellite", -1)) if radiance else -1,
            attrs.get("resolution", "") if radiance else "",
            is_simulated(observations),
        )

    @property
    def series(self) -> str:
        """A name, fit for a URL or a file, that the same data have in every cycle."""
        satellite = str(self.satellite) if self.satellite >= 0 else ""
        parts = (self.kind, self.instrument, self.resolution, satellite, self.stream)
        label = "simulated" if self.simulated and self.stream != "simulated" else ""
        name = "_".join(filter(None, (*parts, label)))
        return "".join(c if c.isascii() and (c.isalnum() or c == "_") else "-" for c in name)

    @property
    def title(self) -> str:
        """What the dataset holds: "Winds", "CrIS on NPP"."""
        if self.kind != "radiance":
            return "Winds" if self.kind == "amv" else "Soundings"
        resolution = f" ({self.resolution} resolution)" if self.resolution else ""
        return (
            f"{instrument_name(self.instrument)}{resolution} on {satellites.name(self.satellite)}"
        )


@dataclass(frozen=True)
class Entry:
    """A dataset that can be loaded, known without holding it in memory."""

    key: DatasetKey
    count: int | None
    """Winds, views × channels or sounding levels; None if only loading tells."""
    load: Callable[[], xr.Dataset]
    """Picklable, so that a worker process can do the loading."""
    revision: str = ""
    """Changes when the data do."""
    files: tuple[str, ...] = ()
    stored: bool = False
    """Whether the files store a centre's decisions."""


def is_simulated(observations: xr.Dataset) -> bool:
    """Whether the data say that they are simulated."""
    return "simulated" in str(observations.attrs.get("source", "")).lower()


def notices(dataset: xr.Dataset) -> list[str]:
    """The notices on observations or on a verdict."""
    return str(dataset.attrs.get("notices", "")).splitlines()


def origins(observations: xr.Dataset) -> list[tuple[str, str]]:
    """The path of each IODA file that a Dataset was read from, and its state at that time."""
    lines = (
        str(observations.attrs.get("origins", "")).splitlines() if ORIGIN in observations else []
    )
    return [tuple(json.loads(line)) for line in lines]


def add_notice(dataset: xr.Dataset, notice: str) -> None:
    """Add a notice, once, to a Dataset that is still being made."""
    lines = dict.fromkeys([*notices(dataset), " ".join(notice.split())])
    dataset.attrs["notices"] = "\n".join(lines)


def freeze(observations: xr.Dataset) -> xr.Dataset:
    """Make the arrays in memory read-only, so that they can be shared."""
    for array in held_arrays(observations).values():
        array.flags.writeable = False
    return observations


def loaded_bytes(observations: xr.Dataset) -> int:
    """The memory that the variables take, leaving out those that are streamed."""
    return sum(array.nbytes for array in held_arrays(observations).values())
