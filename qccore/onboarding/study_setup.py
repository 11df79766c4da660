"""The newcomer and its reference, and how they are chosen when nobody has said."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore import satellites
from qccore.cycles import cycle_time
from qccore.engine.steps import Chain
from qccore.observations import DatasetKey, Entry
from qccore.onboarding.collocation import PairLimits
from qccore.profile import Profile
from qccore.winds.columns import derived
from qccore.winds.satellites import geostationary, longitude, mean_longitude, member


class StudySetup(NamedTuple):
    """What a study is of. Satellites are WMO ids."""

    chain: Chain
    newcomer: int
    reference: int | None
    profile: Profile
    baseline: Profile
    limits: PairLimits = PairLimits()

    @property
    def kind(self) -> str:
        """That of the observations."""
        return self.chain.kind.name

    def name(self, satellite: int | None) -> str:
        """A satellite's name, as the profile declares it."""
        if satellite is None:
            return "no reference"
        name = member(self.profile, satellite).name
        return f"Satellite {name}" if name == str(satellite) else name

    @property
    def names(self) -> tuple[str, str]:
        """The newcomer's name and the reference's, which are never the same."""
        own, other = self.name(self.newcomer), self.name(self.reference)
        return (own, other) if own != other else (f"{own} ({self.newcomer})", other)

    @property
    def has_status(self) -> bool:
        """Whether the profile reads a satellite's status. If not, each is judged as it stands."""
        system = self.profile.system
        return system == "cmc" or (system == "gsi" and self.kind == "radiance")

    @property
    def first_checks(self) -> str:
        """What the winds must pass to count towards the volume."""
        names = {
            "gsi": "GSI's checks on reading",
            "stored": "the centre's checks",
            "ufo": "JEDI's screening",
        }
        return names.get(self.profile.system, "first thinning")

    def status_key(self, satellite: int) -> str:
        """The key of a satellite's status."""
        return f"{self.kind}.satellites.{satellite}.status"

    def status(self, satellite: int, baseline: bool = False) -> str:
        """Whether a satellite is active, monitored or blocked."""
        if not self.has_status:
            return "active"
        profile = self.baseline if baseline else self.profile
        return profile[self.status_key(satellite)] or member(profile, satellite).status

    def with_active(self, *ids: int | None) -> Profile:
        """The profile with some satellites active."""
        idle = (s for s in ids if s is not None and self.status(s) != "active")
        return self.profile.set({self.status_key(s): "active" for s in idle})

    @property
    def threshold_key(self) -> str:
        """The key of the newcomer's one quality threshold."""
        if self.profile.system != "cmc":
            return f"screen.satellites.{self.newcomer}.min_qi"
        return f"amv.satellites.{self.newcomer}.quality.threshold"


def wind_counts(winds: xr.Dataset) -> dict[int, int]:
    """How many winds each satellite has."""
    columns = derived(winds)

    def count() -> dict[int, int]:
        counts = np.bincount(columns.satellite_index).tolist()
        return {s: n for s, n in zip(columns.satellites.tolist(), counts, strict=True) if s >= 0}

    return columns.memo.get("onboarding.wind_counts", None, count)


def winds_of(winds: xr.Dataset, satellite: int) -> np.ndarray:
    """Whether each wind is a satellite's."""
    columns = derived(winds)
    places = np.flatnonzero(columns.satellites == satellite)
    return columns.satellite_index == (places[0] if places.size else -1)


def likeliest_newcomer(winds: xr.Dataset, baseline: Profile) -> int | None:
    """The satellite not in use that has most winds; if all are in use, the latest to arrive."""
    counts = wind_counts(winds)

    def rank(satellite: int) -> tuple[int, int, int]:
        status = member(baseline, satellite).status
        if status != "active":
            return 1 + (status == "monitored"), counts[satellite], satellite
        positions = satellites.lookup(satellite).positions
        return 0, int(positions[0][0].astype(int)) if positions else 0, satellite

    return max(counts, key=rank, default=None)


def nearest_reference(winds: xr.Dataset, others: xr.Dataset, setup: StudySetup) -> int | None:
    """Of the satellites in `others`, the active one of the newcomer's orbit that stands nearest.

    Among polar ones, it is the nearest in number of the same family.
    """
    own = member(setup.profile, setup.newcomer)
    here = _position(winds, setup.profile, setup.newcomer)

    def rank(satellite: int) -> tuple[bool, bool, float, bool, int]:
        other, apart = member(setup.profile, satellite), 180.0
        if here is not None and geostationary(own) and geostationary(other):
            there = _position(others, setup.profile, satellite)
            apart = apart if there is None else abs((there - here + 180) % 360 - 180)
        idle = setup.status(satellite, baseline=True) != "active"
        kin = other.family != own.family, abs(satellite - own.id)
        return idle, other.orbit != own.orbit, apart, *kin

    return min((s for s in wind_counts(others) if s != setup.newcomer), key=rank, default=None)


def same_instrument(key: DatasetKey, entries: Sequence[Entry]) -> list[Entry]:
    """The same instrument on other satellites, the nearest in time first."""

    def unlike(entry: Entry) -> tuple[float, bool]:
        apart = abs((cycle_time(entry.key.cycle) - cycle_time(key.cycle)).total_seconds())
        return apart, entry.key.stream != key.stream

    # At another resolution the same channel number is another wavenumber.
    same = ("kind", "instrument", "resolution", "simulated")
    found = (
        entry
        for entry in entries
        if entry.key.satellite not in (key.satellite, -1)
        and all(getattr(entry.key, name) == getattr(key, name) for name in same)
    )
    return sorted(found, key=unlike)


def _position(winds: xr.Dataset, profile: Profile, satellite: int) -> float | None:
    known = longitude(profile, satellite, cycle_time(str(winds.attrs["cycle"])))
    if known is not None:
        return known
    columns = derived(winds)
    centre = lambda: mean_longitude(columns.column("lon")[winds_of(winds, satellite)])  # noqa: E731
    return columns.memo.get("onboarding.centre", satellite, centre, keep=64)
