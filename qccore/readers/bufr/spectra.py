"""The bands of CrIS and IASI: wavenumbers, scale factors and which flags apply to a channel."""

import numpy as np

from qccore import instruments
from qccore.readers.bufr.channels import IASI_SLOTS
from qccore.readers.bufr.elements import Table

_START, _END, _SCALE_FACTOR, _WAVENUMBER = 25140, 25141, 25142, 6029
_CRIS_BANDS = 3
_CRIS_STEPS = {"normal": (0.625, 1.25, 2.5), "full": (0.625, 0.625, 0.625)}
"""cm⁻¹ between the channels of each band."""
_CRIS_NORMAL_CHANNELS = 1305
_IASI_SAMPLE_OFFSET = 2580
"""EUMETSAT may give a band's limits as sample numbers, which count from 0 cm⁻¹."""


def cris_bands(table: Table) -> np.ndarray:
    """First and last channel and wavenumber (cm⁻¹), for each view and band: (view, band, 4)."""
    bands = np.full((len(table), _CRIS_BANDS, 4), np.nan)
    starts, ends, edges = table.find(_START), table.find(_END), table.find(_WAVENUMBER)
    for band in range(min(_CRIS_BANDS, starts.size, ends.size, edges.size // 2)):
        columns = np.array([starts[band], ends[band], *edges[2 * band : 2 * band + 2]])
        bands[:, band] = table.at(columns) / [1, 1, 100, 100]
    return bands


def cris_spectrum(bands: np.ndarray, channels: np.ndarray) -> tuple[str, np.ndarray, np.ndarray]:
    """The resolution, and each channel's wavenumber (cm⁻¹) and band, from one view's `cris_bands`.

    A band whose ends are missing, or do not give its spacing, has the standard wavenumbers.
    """
    first, last, low, high = bands.T
    steps = (high - low) / np.where(last > first, last - first, np.nan)
    fits = {name: np.abs(steps - nominal) < 1e-3 for name, nominal in _CRIS_STEPS.items()}
    # The first band is the same at both resolutions.
    resolution = next((name for name, fit in fits.items() if fit[1:].any()), None)
    if resolution is None:
        highest = np.nanmax([*first, *last, channels.max(initial=0)])
        resolution = "full" if highest > _CRIS_NORMAL_CHANNELS else "normal"
    wavenumber = instruments.wavenumbers("cris", channels, resolution)
    channel_band = instruments.band_index("cris", channels, resolution)
    for band, step in enumerate(_CRIS_STEPS[resolution]):
        inside = (channels >= first[band]) & (channels <= last[band])
        channel_band[inside] = band
        if fits[resolution][band]:
            wavenumber[inside] = round(low[band], 3) + step * (channels[inside] - first[band])
    return resolution, wavenumber, channel_band


def iasi_radiance(table: Table, channels: np.ndarray, scaled: np.ndarray) -> np.ndarray:
    """Radiance (W m⁻² sr⁻¹ per cm⁻¹) from scaled values (view, channel); NaN outside all bands."""
    factor = np.full(scaled.shape, np.nan)
    bands = [
        table.at(slice(column, column + 3)).T[:, :, None]
        for column in table.find(_START)
        if table.codes[column : column + 3].tolist() == [_START, _END, _SCALE_FACTOR]
    ]
    in_samples = np.any([last > IASI_SLOTS for _, last, _ in bands], axis=0)
    if bands:
        in_samples |= bands[0][0] == _IASI_SAMPLE_OFFSET + 1
    numbers = channels + _IASI_SAMPLE_OFFSET * in_samples
    for first, last, power in bands:
        inside = (numbers >= first) & (numbers <= last)
        np.copyto(factor, 100 * 10.0**-power, where=inside)  # The message's are per m⁻¹.
    return scaled * factor
