"""The views of a cross-track sounder, thinned evenly over the cycle as centres thin them."""

from typing import Any, NamedTuple

import numpy as np

from qccore.errors import InputError
from qccore.simulate.atmosphere import Columns, columns
from qccore.simulate.common import WINDOW_HOURS, hours_of, normal, random_stream, times_of
from qccore.simulate.orbits import ORBITS, Footprints, footprints

POSITIONS = 30
"""CrIS and AMSU-A both take 30 steps of 3⅓° in a scan of 8 seconds."""
_STEP, _SCAN_HOURS = 10 / 3, 8 / 3600
_GOLDEN = (5**0.5 - 1) / 2
_DETECTOR_SPACING = 1.1  # degrees across the track
_DETECTOR_HOURS = 2.4 / 3600  # the same along it, as flying time


class Views(NamedTuple):
    """Views, in time order, and what lies beneath them."""

    hours: np.ndarray
    scan_line: np.ndarray
    scan_position: np.ndarray
    detector: np.ndarray
    seen: Footprints
    air: Columns

    @property
    def off_nadir(self) -> np.ndarray:
        """−1 at the start of a scan, 1 at its end."""
        return (2 * self.scan_position.astype(np.float32) - POSITIONS - 1) / (POSITIONS - 1)

    def predictors(self) -> dict[str, Any]:
        """Those of the bias correction."""
        powers = {"constant": 0, "scan_angle": 1, "scan_angle_order_2": 2}
        return {
            f"bias_predictor_{n}": ("fov", self.off_nadir**power) for n, power in powers.items()
        }

    def variables(self) -> dict[str, Any]:
        """What every radiance Dataset says of its views."""
        arrays = {
            "time": times_of(self.hours),
            **self.seen._asdict(),
            "ascending": self.seen.ascending.astype(np.int8),
            "scan_line": self.scan_line,
            "scan_position": self.scan_position,
            "solar_zenith": self.air.solar_zenith,
            "surface_type": self.air.surface_type,
            "surface_height": self.air.surface_height,
        }
        return {name: ("fov", values) for name, values in arrays.items()}


def scan(
    cycle: str, satellite: int, count: int, seed: int, random: np.random.Generator, array: int = 1
) -> Views:
    """`count` views from an instrument that has a square of `array` × `array` detectors."""
    if satellite not in ORBITS:
        known = ", ".join(map(str, ORBITS))
        raise InputError(f"satellite {satellite} has no simulated orbit: choose from {known}")
    if count < 0:
        raise InputError(f"cannot simulate {count} views")
    order = np.arange(count)
    line = (order + 0.5) * (WINDOW_HOURS / _SCAN_HOURS) // max(count, 1)
    step = ((order * _GOLDEN + random.random()) % 1 * POSITIONS).astype(np.int16)
    detector = random.integers(array**2, size=count, dtype=np.int8)
    along, across = np.array(np.divmod(detector, array)) - (array - 1) / 2
    hours = hours_of(cycle) - WINDOW_HOURS / 2 + (line + 0.75 * step / POSITIONS) * _SCAN_HOURS
    angle = ((POSITIONS - 1) / 2 - step) * _STEP + across * _DETECTOR_SPACING
    seen = footprints(ORBITS[satellite], hours + along * _DETECTOR_HOURS, angle)
    air = columns(cycle, seed, seen.lat, seen.lon, hours, random)
    return Views(hours, line.astype(np.int16) + 1, step + 1, detector + 1, seen, air)


def usual_count(usual: float, random: np.random.Generator) -> int:
    """A count that scatters about its usual value as arrivals do."""
    return round(usual * np.exp(0.01 * random.normal()))


def bias_correction(satellite: int, views: Views, channels: int, size: float) -> np.ndarray:
    """Biases (K) of about `size` to take off, by channel and scan position, in every cycle."""
    offset, slope, curve = size * normal(random_stream("bias", satellite), (3, channels))
    across = views.off_nadir[:, None]
    return offset + across * (0.3 * slope + across * (0.3 * curve + 0.5 * size))


def analysed(departure: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """O−A (K): an analysis mends most of the background's error, and fits little of the noise."""
    return 0.3 * departure + 0.6 * noise
