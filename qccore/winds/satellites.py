"""Satellites as a profile sees them: name, orbit, family, status, settings and statistics group."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import xarray as xr

from qccore import satellites
from qccore.cycles import cycle_time
from qccore.profile import Choice, Number, Profile, Setting, Text
from qccore.profile.registry import resolve
from qccore.profile.setting import satellite_key
from qccore.winds.columns import derived, is_possible

GROUPS = (
    "GOES west", "GOES east", "Meteosat west", "Meteosat east", "Japan",
    "Terra", "Aqua", "NOAA", "NPP", "Metop", "other",
)  # fmt: skip
"""The groups of satellites in CMC's statistics, in their order."""
_POLAR_GROUPS = {group.lower(): group for group in GROUPS[5:10]}
PRESSURE = Number(0, 1100, 5)
LATITUDE = Number(0, 90, 1)
PER_CENT = Number(0, 101, 1)
"""101 lets no wind through."""


@dataclass(frozen=True, eq=False)
class Member:
    """One satellite under one profile."""

    id: int
    name: str
    orbit: str
    family: str
    status: str
    values: dict[str, Any]
    """What the profile gives for it, under the keys that hold for all satellites."""

    def __getitem__(self, setting: Setting) -> Any:
        """The satellite's own value of a setting, else that of all satellites."""
        return self.values.get(setting.key, setting.default)

    def value(self, *settings: "Limit", otherwise: Any = None) -> Any:
        """The value of the first of the settings that applies to this satellite."""
        for setting in settings:
            if setting.applies is None or setting.applies(self):
                return self[setting]
        return otherwise


def polar(satellite: Member) -> bool:
    """Whether the polar rules apply."""
    return satellite.orbit == "polar"


def geostationary(satellite: Member) -> bool:
    """Whether the geostationary rules apply."""
    return satellite.orbit == "geostationary"


def of_family(*families: str) -> Callable[[Member], bool]:
    """A test for the geostationary satellites of some families."""
    return lambda satellite: satellite.family in families and geostationary(satellite)


def outside_family(*families: str) -> Callable[[Member], bool]:
    """A test for the geostationary satellites of all other families."""
    return lambda satellite: satellite.family not in families and geostationary(satellite)


@dataclass(frozen=True, eq=False)
class Limit(Setting):
    """A setting that one satellite can override."""

    per_satellite: bool = True


STATUS = Setting(
    "amv.satellites.{satellite}.status",
    "Status",
    "Whether its winds are used, only monitored, or blocked; by default as the catalogue says",
    Choice(satellites.STATUSES),
    None,
)
NAME = Setting(
    "amv.satellites.{satellite}.name", "Name", "Its name, in place of the catalogue's", Text(), None
)
ORBIT = Setting(
    "amv.satellites.{satellite}.orbit",
    "Orbit",
    "Whether it takes the geostationary or the polar rules",
    Choice(satellites.ORBITS),
    None,
)
FAMILY = Setting(
    "amv.satellites.{satellite}.family",
    "Family",
    "The family whose rules and statistics group it takes; msg is Meteosat Second Generation",
    Choice(satellites.FAMILIES),
    None,
)
LONGITUDE = Setting(
    "amv.satellites.{satellite}.longitude",
    "Longitude",
    "Where it stands, in place of the catalogue's dated position",
    Number(-180, 360, 0.1),
    None,
    "°E",
)
GOES_EAST = Limit(
    "amv.statistics.goes_east_from",
    "GOES east from",
    "A GOES satellite east of this counts as GOES east",
    Number(-180, 0),
    -105,
    "°E",
    applies=of_family("goes"),
)
METEOSAT_EAST = Limit(
    "amv.statistics.meteosat_east_from",
    "Meteosat east from",
    "A Meteosat east of this counts as Meteosat east",
    Number(-90, 90),
    25,
    "°E",
    applies=of_family("meteosat", "msg"),
)
SETTINGS = (STATUS, NAME, ORBIT, FAMILY, LONGITUDE, GOES_EAST, METEOSAT_EAST)


def member(profile: Profile, satellite: int) -> Member:
    """A satellite as the catalogue has it, with whatever the profile declares laid over that."""
    entry = satellites.lookup(satellite)
    prefix, values = satellite_key("amv.", entry.id), dict(profile.given("amv."))
    own = {"amv." + k.removeprefix(prefix): v for k, v in values.items() if k.startswith(prefix)}
    name, orbit, family, status = map(
        own.get, ("amv.name", "amv.orbit", "amv.family", "amv.status")
    )
    if orbit is None and family not in (None, "other"):
        orbit = "polar" if family in _POLAR_GROUPS else "geostationary"
    return Member(
        entry.id,
        name or entry.name,
        orbit or entry.orbit,
        family or entry.family,
        status or entry.status,
        values | own,
    )


def members(profile: Profile, ids: Iterable[int]) -> list[Member]:
    """Several satellites, in the order given."""
    return [member(profile, satellite) for satellite in ids]


def longitude(profile: Profile, satellite: int, time: datetime | np.datetime64) -> float | None:
    """Where a satellite stands (degrees east): as the profile declares, else by the catalogue."""
    declared = _declared(profile, LONGITUDE, satellite)
    return satellites.longitude(satellite, time) if declared is None else declared


def group(satellite: Member, position: float | None) -> str:
    """The statistics group, one of GROUPS, of a satellite that stands at a longitude."""
    for divide, series in ((GOES_EAST, "GOES"), (METEOSAT_EAST, "Meteosat")):
        if satellite.value(divide) is not None and position is not None:
            east = 0 < (position - satellite[divide]) % 360 < 180
            return f"{series} {'east' if east else 'west'}"
    if satellite.family in ("mtsat", "himawari"):
        return "Japan"
    return _POLAR_GROUPS.get(satellite.family, "other")


def groups(observations: xr.Dataset, profile: Profile) -> dict[int, str]:
    """The statistics group of each satellite present. With no dated position, its winds decide."""
    columns, time = derived(observations), cycle_time(str(observations.attrs["cycle"]))
    found = {}
    for index, satellite in enumerate(members(profile, columns.satellites)):
        position = longitude(profile, satellite.id, time)
        if position is None and satellite.value(GOES_EAST, METEOSAT_EAST) is not None:
            position = mean_longitude(columns.column("lon")[columns.satellite_index == index])
        found[satellite.id] = group(satellite, position)
    return found


def notices(profile: Profile, present: Iterable[Member]) -> list[str]:
    """A sentence for each satellite that is monitored unasked, and each override that is idle."""
    lines = []
    for satellite in present:
        if satellite.id < 0:
            lines.append("Winds that name no satellite are monitored, as geostationary ones.")
        elif satellite.status == "monitored" and not _declared(profile, STATUS, satellite.id):
            lines.append(_monitored(satellite))
        for key, _ in profile.given(satellite_key("amv.", satellite.id)):
            setting = resolve(key).setting
            if setting.applies and not setting.applies(satellite):
                lines.append(f"{key} has no effect: that rule does not apply to {satellite.name}.")
    return lines


def _monitored(satellite: Member) -> str:
    if satellite.id in satellites.catalogue():
        subject = f"{satellite.name} ({satellite.id}) is not in use, and is monitored"
    else:
        subject = f"Satellite {satellite.name} is not in the catalogue, and is monitored"
        subject += f" as a {satellite.orbit} one"
    key = STATUS.key.format(satellite=satellite.id)
    return f"{subject}: its winds are checked but not kept. To use them, set {key} to active."


def _declared(profile: Profile, setting: Setting, satellite: int) -> Any:
    return profile[setting.key.format(satellite=satellite)] if satellite >= 0 else None


def mean_longitude(lon: np.ndarray) -> float | None:
    """The mean on the circle, so that a disc across the date line has its true centre."""
    angle = np.radians(lon[is_possible("lon", lon)])
    if not angle.size:
        return None
    return float(np.degrees(np.arctan2(np.sin(angle).mean(), np.cos(angle).mean())))
