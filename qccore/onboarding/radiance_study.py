"""One cycle of an instrument on two satellites, channel by channel, as sums that add up."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from qccore import satellites
from qccore.chains import run
from qccore.cycles import cycle_time
from qccore.engine.counts import Moments, count_not_evaluated, count_reasons, moments
from qccore.engine.verdict import ABSENT, reason_names
from qccore.onboarding import signs
from qccore.onboarding.signs import FEWEST, Sign, judged, too_few
from qccore.onboarding.study_setup import StudySetup
from qccore.onboarding.sums import grid
from qccore.profile import Profile
from qccore.radiances.channels import channel_numbers
from qccore.radiances.quantities import DIMS
from qccore.radiances.statistics import TERMS, RadianceStatistics, by_channel

Judge = Callable[[xr.Dataset, Profile], xr.Dataset]
_RANGES = {"lat": (-90, 90), "lon": (-720, 720), "zenith": (-90, 90), "solar_zenith": (0, 180)}
_KELVIN = (50, 400)
_BIAS_KELVIN, _STANDARD_ERRORS, _NOISIER = 0.2, 4, 1.5


class Side(NamedTuple):
    """One satellite, judged as if it were active."""

    cycles: list[str]
    channels: pd.DataFrame
    """By channel number: `received`, `kept`, and the sums behind the two methods."""
    coverage: np.ndarray
    """The views in each cell of the grid."""
    kept_coverage: np.ndarray
    reasons: dict[str, int]
    unchecked: dict[str, int]

    def departures(self, channels: pd.Index | None = None) -> RadianceStatistics:
        """Those of each channel's kept radiances."""
        table = self.channels if channels is None else self.channels.reindex(channels, fill_value=0)
        return RadianceStatistics(table[list(TERMS)].to_numpy(float))

    def temperatures(self) -> Moments:
        """Those of each channel's brightness temperatures (K)."""
        return Moments(*(self.channels[f"kelvin {part}"].to_numpy() for part in Moments._fields))


class RadianceStudy(NamedTuple):
    """A side is None where its satellite has no data."""

    cycles: list[str]
    newcomer: Side | None
    reference: Side | None
    signs: list[Sign]


class Outliers(NamedTuple):
    """The channels that could be compared, and those whose kept O−B stands out."""

    compared: np.ndarray
    biased: np.ndarray
    noisy: np.ndarray


def study_radiances(
    radiances: xr.Dataset | None, others: xr.Dataset | None, setup: StudySetup, judge: Judge = run
) -> RadianceStudy:
    """Study the newcomer's radiances and the reference's."""
    profile, both = setup.with_active(setup.newcomer, setup.reference), (radiances, others)
    own, other = (None if data is None else _side(data, judge(data, profile)) for data in both)
    cycles = sorted({str(data.attrs["cycle"]) for data in both if data is not None})
    found = [] if radiances is None or own is None else _signs(radiances, own, setup.newcomer)
    return RadianceStudy(cycles, own, other, found)


def outliers(own: Side, other: Side) -> Outliers:
    """Where the newcomer's mean is clearly further from zero, or its spread clearly wider."""
    channels = own.channels.index
    new, old = own.departures(), other.departures(channels)
    enough = (new.count >= FEWEST) & (old.count >= FEWEST)
    chance = np.sqrt(sum(side.std**2 / np.maximum(side.count, 1) for side in (new, old)))
    apart = np.abs(new.mean - old.mean) > np.maximum(_BIAS_KELVIN, _STANDARD_ERRORS * chance)
    biased = apart & (np.abs(new.mean) > np.abs(old.mean))
    masks = enough, enough & biased, enough & (new.std > _NOISIER * old.std)
    return Outliers(*(channels.to_numpy()[mask] for mask in masks))


def listed(channels: np.ndarray, most: int = 8) -> str:
    """Ascending channel numbers, briefly: "channel 7", "40 channels from 714 to 1578"."""
    if channels.size > most:
        return f"{channels.size:,} channels from {channels[0]} to {channels[-1]}"
    return f"channel{'s' * (channels.size > 1)} {', '.join(map(str, channels))}"


def _values(radiances: xr.Dataset, name: str, dims: tuple[str, ...] = DIMS) -> np.ndarray:
    if name not in radiances.variables:
        return np.full([radiances.sizes[dim] for dim in dims], np.nan, np.float32)
    return radiances.variables[name].set_dims({dim: radiances.sizes[dim] for dim in dims}).values


def _side(radiances: xr.Dataset, verdict: xr.Dataset) -> Side:
    kept, present = verdict["kept"].values, verdict["reason"].values != ABSENT
    counts, names = count_reasons(verdict)[0], reason_names(verdict)
    table = {"received": counts.sum(axis=1), "kept": counts[:, 0]}
    kelvin = moments(_values(radiances, "brightness_temperature"), present).pooled(0)
    table |= {f"kelvin {part}": values for part, values in kelvin._asdict().items()}
    table |= dict(zip(TERMS, by_channel(radiances, kept).sums[0].T, strict=True))
    channels = pd.DataFrame(table, channel_numbers(radiances)).groupby(level=0).sum()
    lat, lon = (_values(radiances, name, ("fov",)) for name in ("lat", "lon"))
    return Side(
        [str(radiances.attrs["cycle"])],
        channels[channels["received"] > 0],
        grid(lat, lon),
        grid(lat, lon, kept.sum(axis=1)),
        dict(zip(names, counts.sum(axis=0).tolist(), strict=True)),
        dict(zip(names[1:], count_not_evaluated(verdict).sum(axis=0).tolist(), strict=True)),
    )


def _signs(radiances: xr.Dataset, side: Side, satellite: int) -> list[Sign]:
    cycle = str(radiances.attrs["cycle"])
    views = {name: _values(radiances, name, ("fov",)) for name in ("time", *_RANGES)}
    places = pd.DataFrame({name: views[name] for name in ("time", "lat", "lon")})
    found = [
        *_channel_signs(side),
        signs.impossible_values({name: views[name] for name in _RANGES}, _RANGES),
        signs.repeated_positions(places, "views"),
    ]
    longitude = satellites.longitude(satellite, cycle_time(cycle))
    if longitude is not None:
        found.append(signs.outside_disc(views["lat"], views["lon"], longitude, "views"))
    return [sign._replace(cycle=cycle) for sign in found]


def _channel_signs(side: Side) -> list[Sign]:
    numbers, kelvin = side.channels.index.to_numpy(), side.temperatures()

    def sign(name: str, shows: np.ndarray, fault: str, otherwise: str) -> Sign:
        return judged(
            name, [f"{fault} in {listed(numbers[shows])}."] if shows.any() else [], otherwise
        )

    varied = kelvin.number >= FEWEST
    strange = (kelvin.mean < _KELVIN[0]) | (kelvin.mean > _KELVIN[1])
    span = f"{_KELVIN[0]} to {_KELVIN[1]} K"
    return [
        sign("Dead channel", kelvin.number == 0, "There is no value", "Every channel has values."),
        sign("Constant channel", varied & (kelvin.spread < 1e-3), "One value repeats", "All vary.")
        if varied.any()
        else too_few("Constant channel", "views with a brightness temperature"),
        sign("Wrong units", strange, f"The mean is outside {span}", f"Every mean is within {span}.")
        if kelvin.number.any()
        else Sign("Wrong units", signs.NOT_EVALUATED, "There are no brightness temperatures."),
    ]
