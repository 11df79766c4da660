"""Simulated winds with the decisions that a run of GSI might have stored beside them.

The decisions are made here and not by the `gsi` profile, so that the two can be compared. Like a
diagnostic file, the data lack the land mask that was used, and its rejections stay unexplained.
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import xarray as xr

from qccore.cycles import cycle_time
from qccore.observations import freeze
from qccore.simulate.amv import winds
from qccore.simulate.incidents import Incident
from qccore.simulate.platforms import CLEAR_VAPOUR, CLOUDY_VAPOUR, GOES_EAST, VISIBLE, holder
from qccore.winds.vectors import components

CONVINFO = Path(__file__).with_name("convinfo")
STREAM = "simulated:gsi"
_SETUP, _READING, _MONITORED = 1, 15, 100  # the codes of `stored_reason`
_SAFE = 0.9999  # so that no wind is used which lies on a limit but for rounding


def decided_winds(cycle: str, *, seed: int = 0, incidents: Iterable[Incident] = ()) -> xr.Dataset:
    """About 8,000 winds of GOES east, as GSI would have judged them under CONVINFO."""
    satellite = holder(GOES_EAST, cycle) or -1
    raw = winds(
        cycle, seed=seed, size="small", scale=2, incidents=incidents, satellites=[satellite]
    )
    method, p = raw["method"].values, raw["pressure"].values
    shortwave = raw["wavelength"].values < 5
    kind = np.select(
        [method == VISIBLE, method == CLOUDY_VAPOUR, method == CLEAR_VAPOUR, shortwave],
        [251, 246, 247, 240],
        245,
    )
    error = np.interp(p, (200, 500, 900), (3.2, 2.4, 1.9)).astype(np.float32)
    reason = np.select(
        [
            ~_read_in(raw, kind, goes_r=satellite >= 270),
            np.isin(kind, (240, 251)),
            ~_near_background(raw, kind, error),
        ],
        [_READING, _MONITORED, _SETUP],
    )
    stored = {
        "observation_type": kind.astype(np.int16),
        "quality_mark": np.where(reason == _READING, 15, 2).astype(np.int8),
        "adjusted_error": error,
        "final_error": np.where(reason == 0, error, np.nan),
        "stored_kept": (reason == 0).astype(np.int8),
        "stored_reason": reason.astype(np.int16),
    }
    found = raw.drop_vars(["over_land", "rff"]).assign({n: ("obs", v) for n, v in stored.items()})
    return freeze(found.assign_attrs(stream=STREAM, stored_by="gsi"))


def _read_in(raw: xr.Dataset, kind: np.ndarray, goes_r: bool) -> np.ndarray:
    """Whether GSI would take each wind from its BUFR file."""
    p, qi, speed, land = (raw[name].values for name in ("pressure", "qi2", "speed", "over_land"))
    timely = np.abs(raw["time"].values - np.datetime64(cycle_time(raw.attrs["cycle"])))
    taken = (timely <= np.timedelta64(3, "h")) & (p >= 125)
    taken &= ~(np.isin(kind, (240, 245)) & (raw["lat"].values > 20) & (land > 0))
    if not goes_r:
        return taken & np.where(kind == 247, speed >= 10, qi >= 85)
    misplaced = ((kind == 246) & (p > 300)) | ((kind == 251) & (p < 700)) | ((p > 850) & (land > 0))
    return taken & (qi >= 90) & (speed > 0.15) & (p >= 150) & ~misplaced


def _near_background(raw: xr.Dataset, kind: np.ndarray, error: np.ndarray) -> np.ndarray:
    """Whether each wind would pass GSI's checks against its background."""
    p, speed = raw["pressure"].values, raw["speed"].values
    u, v = components(speed, raw["direction"].values)
    wind, model = u + 1j * v, raw["u_background"].values + 1j * raw["v_background"].values
    departure = np.abs(wind - model)
    slow_in_jet = (_SAFE * speed < np.abs(model)) & (p > 300) & (p < 400)
    gross = np.where(kind == 247, 2.5, np.where(slow_in_jet, 0.7 * 2.0, 2.0))
    aligned = np.abs(np.angle(wind * model.conj(), deg=True)) < _SAFE * 50
    clear_air = aligned & (departure < _SAFE * 3 * np.log(np.maximum(speed, 1)))
    allowed = np.select([kind == 245, kind == 246], [(p <= 399) | (p >= 801), p <= 399], clear_air)
    return allowed & (p <= 950) & (departure < _SAFE * gross * error)
