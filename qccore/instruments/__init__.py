"""The instruments that satqc knows, each described by a TOML file in this folder."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Band:
    """A run of channels, both ends included."""

    name: str
    first: int
    last: int
    start: float = np.nan
    """The first channel's wavenumber (cm⁻¹), where the channels are evenly spaced."""
    step: float = np.nan
    resolution: str = ""


@dataclass(frozen=True)
class Instrument:
    """What is known of an instrument before any file is read."""

    name: str
    family: str = "MW"
    aliases: tuple[str, ...] = ()
    wmo_codes: tuple[int, ...] = ()
    """Its entries in code table 0-02-019."""
    channel_offset: int = 0
    """What ATOVS files add to its own channel numbers."""
    frequencies: tuple[float, ...] = ()
    """The centre frequency (GHz) of each channel from 1."""
    bands: tuple[Band, ...] = ()
    checks: Mapping[str, Any] = field(default_factory=dict)
    """What its chain does for this instrument alone."""
    channels: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Defaults of the per-channel settings: for each setting, a value by channel number."""


@cache
def known_instruments() -> dict[str, Instrument]:
    """The described instruments, by key."""
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    return {path.stem: _load(path) for path in paths}


def instrument(key: str) -> Instrument:
    """An instrument's description; a bare one if it has none."""
    known = known_instruments()
    return (
        known.get(key) or known.get(identify(key) or "") or Instrument(key.upper() or "Radiances")
    )


def key_of(text: str) -> str:
    """The key for an instrument's name, as profiles spell it, whether it is described or not."""
    return identify(text) or re.sub("[^a-z0-9]+", "-", text.strip().lower())


def instrument_key(observations: "xr.Dataset") -> str:
    """The key of a Dataset's instrument."""
    return key_of(str(observations.attrs.get("instrument", "")))


def instrument_name(key: str) -> str:
    """The name that people write: "CrIS", "AMSU-A"."""
    return instrument(key).name


def identify(text: str) -> str | None:
    """The key for any usual spelling of an instrument: "AMSU-A", "cris-fsr", "sndrd1"."""
    return _spellings().get(_plain(text))


def from_wmo_code(code: int) -> str | None:
    """The key for an entry of WMO code table 0-02-019."""
    return next((key for key, one in known_instruments().items() if code in one.wmo_codes), None)


def family(key: str) -> str:
    """The family whose meanings the CMC flag word takes: MW, IA or GR. MW if not described."""
    return instrument(key).family


def family_of(observations: "xr.Dataset") -> str:
    """A Dataset's family. An instrument with no description is known by its variables."""
    key = instrument_key(observations)
    if key in known_instruments():
        return family(key)
    names = set(observations.variables)
    infrared = names & {"wavenumber", "transmittance", "layer_optical_depth"}
    return "IA" if infrared and "frequency" not in names else "MW"


def chain_name(observations: "xr.Dataset") -> str:
    """The chain for these radiances: infrared, or microwave (which takes geostationary too)."""
    return "infrared" if family_of(observations) == "IA" else "microwave"


def bands(key: str, channels: ArrayLike, resolution: str | None = None) -> tuple[Band, ...]:
    """An instrument's bands. With no resolution, the first that has room for the channels."""
    described = instrument(key).bands
    if resolution not in {band.resolution for band in described}:
        highest = np.max(np.asarray(channels), initial=0)
        resolution = next((band.resolution for band in described if band.last >= highest), None)
    return tuple(band for band in described if band.resolution in (resolution, ""))


def band_index(key: str, channels: ArrayLike, resolution: str | None = None) -> np.ndarray:
    """Each channel's place in `bands`, or -1."""
    numbers = np.asarray(channels)
    index = np.full(numbers.shape, -1, np.int8)
    for n, band in enumerate(bands(key, numbers, resolution)):
        index[(numbers >= band.first) & (numbers <= band.last)] = n
    return index


def wavenumbers(key: str, channels: ArrayLike, resolution: str | None = None) -> np.ndarray:
    """The wavenumber (cm⁻¹) of each channel number; NaN where only a file can tell."""
    numbers = np.asarray(channels)
    result = np.full(numbers.shape, np.nan)
    for band in bands(key, numbers, resolution):
        inside = (numbers >= band.first) & (numbers <= band.last)
        result[inside] = band.start + band.step * (numbers[inside] - band.first)
    return result


def frequencies(key: str, channels: ArrayLike) -> np.ndarray:
    """The centre frequency (GHz) of each channel number; NaN where it is not known."""
    table = np.array([np.nan, *instrument(key).frequencies, np.nan])
    return table[np.clip(np.asarray(channels, int), 0, len(table) - 1)]


def own_channels(key: str, numbers: ArrayLike) -> np.ndarray:
    """The instrument's own channel numbers, from a file's: AMSU-A's 28–42 become 1–15."""
    described, given = instrument(key), np.asarray(numbers)
    offset = described.channel_offset
    shifted = (given > offset) & (given <= offset + len(described.frequencies))
    return np.where(shifted, given - offset, given)


def _load(path: Path) -> Instrument:
    table = tomllib.loads(path.read_text(encoding="utf-8"))
    table["bands"] = [Band(**band) for band in table.get("bands", ())]
    fields: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in table.items()}
    return Instrument(**fields)


def _plain(text: str) -> str:
    return re.sub("[^a-z0-9]", "", text.lower())


@cache
def _spellings() -> dict[str, str]:
    return {
        _plain(text): key
        for key, one in known_instruments().items()
        for text in (key, one.name, *one.aliases)
    }
