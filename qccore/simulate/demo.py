"""The demonstration: ten days of simulated cycles, with four incidents to find."""

import hashlib
from collections.abc import Callable, Container, Iterable
from functools import partial
from typing import Any

import xarray as xr

from qccore.cycles import SYNOPTIC_HOURS, shift_cycle
from qccore.observations import DatasetKey, Entry
from qccore.simulate import decided
from qccore.simulate.amv import winds
from qccore.simulate.common import VERSION
from qccore.simulate.incidents import (
    ChannelDrift,
    Incident,
    NewSatellite,
    Outage,
    QualityCollapse,
    in_force,
)
from qccore.simulate.infrared import NOAA_20, NPP, USUAL_FAULTS, cris
from qccore.simulate.microwave import METOP_B, amsua
from qccore.simulate.platforms import flying
from qccore.simulate.retrievals import soundings

LAST_CYCLE = "2025100312"
CYCLES = 41
WIND_SCALE = 0.72  # with the newcomer's winds, the newest cycle then has about 1.6 million
INCIDENTS = (
    NewSatellite(474, predecessor=56, longitude=82.0, volume=1.6, start="2025100100"),  # INSAT-3DS
    ChannelDrift(NOAA_20, first=714, last=1578, per_day=0.3, start="2025100112"),  # the midwave
    QualityCollapse(272, start="2025100218"),  # GOES-18
    Outage(784, start="2025100300"),  # Aqua
)
SOUNDERS = (NPP, NOAA_20, METOP_B)
CONVINFO = decided.CONVINFO
"""The configuration with which the decisions of `with_stored` agree."""


def cycles(count: int = CYCLES, last: str = LAST_CYCLE) -> list[str]:
    """So many cycles up to one, oldest first."""
    return [shift_cycle(last, -SYNOPTIC_HOURS * back) for back in reversed(range(count))]


def entries(size: str = "full", seed: int = 0) -> list[Entry]:
    """Every dataset of the demonstration, oldest first. Nothing is simulated until it is loaded."""
    return [
        entry
        for cycle in cycles()
        for entry in cycle_entries(cycle, size, seed, INCIDENTS, WIND_SCALE)
    ]


def with_stored(plain: list[Entry]) -> list[Entry]:
    """Some entries and, after each cycle's, a small stream of winds with stored decisions."""
    added = [
        Entry(
            DatasetKey(cycle, "amv", decided.STREAM, simulated=True),
            None,
            partial(decided.decided_winds, cycle),
            f"simulator-{VERSION}-decided",
            stored=True,
        )
        for cycle in {entry.key.cycle for entry in plain}
    ]
    return sorted([*plain, *added], key=lambda entry: entry.key.cycle)


def cycle_entries(
    cycle: str,
    size: str,
    seed: int,
    incidents: Iterable[Incident] = (),
    wind_scale: float = 1.0,
    sounders: Container[int] = (),
) -> list[Entry]:
    """One cycle's winds, CrIS, AMSU-A and soundings.

    Radiances come from the satellites that fly in that cycle, or else from those in `sounders`.
    """
    sounders = sounders or flying(cycle)
    current = tuple(in_force((*USUAL_FAULTS, *incidents), cycle))
    digest = hashlib.sha256(repr((size, seed, current, wind_scale)).encode()).hexdigest()[:12]

    def entry(simulate: Callable[..., xr.Dataset], kind: str, **identity: Any) -> Entry:
        key = DatasetKey(cycle, kind, "simulated", simulated=True, **identity)
        arguments = (cycle, key.satellite) if kind == "radiance" else (cycle,)
        load = partial(simulate, *arguments, seed=seed, size=size, incidents=current)
        return Entry(key, None, load, f"simulator-{VERSION}-{digest}")

    radiances = [
        entry(cris, "radiance", instrument="cris", satellite=NPP, resolution="full"),
        entry(cris, "radiance", instrument="cris", satellite=NOAA_20, resolution="full"),
        entry(amsua, "radiance", instrument="amsua", satellite=METOP_B),
    ]
    return [
        entry(partial(winds, scale=wind_scale), "amv"),
        *(each for each in radiances if each.key.satellite in sounders),
        entry(soundings, "sounding"),
    ]
