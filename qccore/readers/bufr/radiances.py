"""Radiances from the elements of any of their templates."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qccore import instruments, satellites
from qccore.radiances.planck import brightness_temperature
from qccore.readers.bufr import channels as numbering
from qccore.readers.bufr import elements, spectra
from qccore.readers.bufr.bulletins import Damage
from qccore.readers.bufr.elements import RADIANCE_VALUES, SUBSETS_PER_MESSAGE, Table, real
from qccore.readers.bufr.views import read_views
from qccore.readers.columns import as_codes
from qccore.readers.units import LIGHT_SPEED

_INSTRUMENT, _SENSOR, _SSMIS_CALIBRATION, _LOG_WAVENUMBER = 2019, 2048, 21083, 25076
_SENSORS = {0: "hirs", 1: "msu", 2: "ssu", 3: "amsua", 4: "amsub", 6: "ssmi", 11: "mhs"}
"""Code table 0-02-048, which the ATOVS templates use in place of 0-02-019."""
_MICROWAVE_LIMIT = 100
"""cm⁻¹: a channel below it has a frequency, and one above it a wavenumber."""


@dataclass(frozen=True)
class Views:
    """Some views of one instrument on one satellite."""

    key: tuple[str, int, str]
    """Instrument, satellite and resolution."""
    by_view: dict[str, np.ndarray]
    """Variables along `fov`, and `order`, each view's place in the file."""
    by_channel: dict[str, np.ndarray]
    temperature: np.ndarray
    """Brightness temperature (K), by view and channel."""
    present: np.ndarray
    """By view and channel, or one row for all."""
    antenna: bool = False
    """Whether they are antenna temperatures, for want of any others."""


def read_radiances(table: Table) -> tuple[list[Views], list[Damage]]:
    """The views in a table, with no two satellites or instruments together, and any damage."""
    if not len(table):
        return [no_views(table, _instrument_by_elements(table))], []
    if not table.find(RADIANCE_VALUES).size:
        return [], _no_channels(table)
    found, damage = [], []
    for part in _by_instrument(table):
        origin = [part.first(code) for code in (elements.SATELLITE, _INSTRUMENT, _SENSOR)]
        facts = np.column_stack([*origin, spectra.cris_bands(part).reshape(len(part), -1)])
        facts, groups = np.nan_to_num(facts, nan=-1), np.zeros(len(part), int)
        if (facts != facts[0]).any():
            groups = np.unique(facts, axis=0, return_inverse=True)[1].ravel()
        for group in range(groups.max() + 1):
            for views, lost in _read_alike(part.select(groups == group)):
                found += [views] if views.temperature.size else []
                damage += lost
    return found, damage


def _no_channels(table: Table) -> list[Damage]:
    messages = np.unique(table.order // SUBSETS_PER_MESSAGE).tolist()
    return [Damage(number, "has views with no channel") for number in messages]


def no_views(table: Table, instrument: str) -> Views:
    """What a table with no rows holds."""
    key = (instrument, -1, "")
    by_view = elements.time_and_place(table) | {"order": table.order}
    return Views(key, by_view, {"channel": np.arange(0)}, np.empty((0, 0)), np.empty((0, 0), bool))


def _by_instrument(table: Table) -> Iterator[Table]:
    """Each instrument's elements, after the common ones: AIRS can come with AMSU-A and HSB."""
    starts = table.find(_INSTRUMENT)
    placed = starts[np.diff(np.searchsorted(table.find(elements.LATITUDE), [*starts, np.inf])) > 0]
    if placed.size < 2:
        yield table
        return
    for start, stop in zip(placed, [*placed[1:], table.codes.size], strict=True):
        columns = np.r_[: placed[0], start:stop]
        part = Table(table.codes[columns], [table.at(columns)], table.order)
        if part.find(RADIANCE_VALUES).size:
            yield part


def _instrument(table: Table, satellite: int) -> str:
    code, sensor = (int(as_codes(table.first(c), np.int16)[0]) for c in (_INSTRUMENT, _SENSOR))
    known = instruments.from_wmo_code(code) or _SENSORS.get(sensor)
    guess = _instrument_by_elements(table)
    if guess == "georad" and satellites.is_polar(satellite):
        guess = ""
    return known or guess or (f"instrument-{code}" if code >= 0 else "unnamed")


def _instrument_by_elements(table: Table) -> str:
    telltales = {
        elements.CRIS_RADIANCE: "cris",
        elements.IASI_RADIANCE: "iasi",
        _SSMIS_CALIBRATION: "ssmis",
    }
    fallback = "" if table.find(elements.CHANNEL).size else "georad"
    return next((key for code, key in telltales.items() if table.find(code).size), fallback)


def _read_alike(table: Table) -> list[tuple[Views, list[Damage]]]:
    """Views that share a satellite, an instrument (or all of ATOVS) and its bands."""
    satellite = int(as_codes(table.first(elements.SATELLITE), np.int16)[0])
    instrument = _instrument(table, satellite)
    runs = numbering.atovs_instruments(table, satellite) if instrument == "unnamed" else {}
    parts = [_read_instrument(table, key, satellite, run) for key, run in runs.items()]
    parts = [part for part in parts if part[0].temperature.size]
    return parts or [_read_instrument(table, instrument, satellite)]


def _element(table: Table) -> int:
    """The element to read: antenna temperatures only where there is nothing else."""
    given = [code for code in RADIANCE_VALUES if table.find(code).size]
    if given[-1] == elements.ANTENNA_TEMPERATURE:
        return next((c for c in given if np.isfinite(table.at(table.find(c))).any()), given[0])
    return given[0]


def _read_instrument(
    table: Table, instrument: str, satellite: int, run: range | None = None
) -> tuple[Views, list[Damage]]:
    """One instrument's views. `run` is its channels' numbers, where they follow another's."""
    element = _element(table)
    labels, columns, numbers = _channel_slots(
        table, element, "unnamed" if run else instrument, satellite
    )
    if run:
        numbers = np.where(np.isin(numbers, run), numbers - run.start + 1, 0)
    numbers, damage = numbering.drop_damage(numbers, table.order, instrument)
    channels, slot_of, values, present = _by_channel(numbers, table.at(columns))
    by_channel = {"channel": channels}
    resolution = ""
    if element == elements.CRIS_RADIANCE and instrument == "cris":
        resolution, by_channel["wavenumber"], by_channel["channel_band"] = spectra.cris_spectrum(
            spectra.cris_bands(table)[0], channels
        )
    else:
        by_channel |= _centres(table, instrument, channels, labels[slot_of], columns[slot_of])
    if element == elements.IASI_RADIANCE:
        values = spectra.iasi_radiance(table, channels, values)
    if element in elements.SPECTRA:
        values = brightness_temperature(values, by_channel.get("wavenumber", np.nan))
    if instrument == "ssmis":
        present = present & numbering.ssmis_carried(channels, values)
    if not channels.size and not damage:
        damage = _no_channels(table)
    used: Any = slice(None) if present.all() else present.any(axis=0)
    views = Views(
        (instrument, satellite, resolution),
        read_views(table) | {"order": table.order},
        {name: column[used] for name, column in by_channel.items()},
        real(values[:, used]),
        present[:, used],
        element == elements.ANTENNA_TEMPERATURE,
    )
    return views, damage


def _channel_slots(
    table: Table, element: int, instrument: str, satellite: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each slot's label and value columns, and the channel numbers (view, slot), 0 for padding.

    Where all views have the same numbers there is one row of them.
    """
    labels, columns = numbering.slots(table, elements.CHANNEL, element)
    if labels.size:
        given = table.at(labels)
        given = given[:1] if (given == given[0]).all() else given
        numbers = np.maximum(as_codes(given, np.int32), 0)
        return labels, columns, instruments.own_channels(instrument, numbers)
    labels, columns = numbering.slots(table, elements.FREQUENCY, element)
    frequency = table.at(labels)
    if instrument == "georad":
        return labels, columns, numbering.numbers_by_frequency(frequency, satellite)
    return labels, columns, np.where(frequency > 0, np.arange(1, labels.size + 1), 0)


def _by_channel(numbers: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, ...]:
    """The channels, a slot for each, the values (view, channel) and which of those are present."""
    given = numbers > 0
    if (numbers == numbers[0]).all():
        slot_of = np.flatnonzero(given[0])[np.argsort(numbers[0, given[0]])]
        if not np.array_equal(slot_of, np.arange(values.shape[1])):
            values = values[:, slot_of]
        return numbers[0, slot_of], slot_of, values, given[:1, slot_of]
    views, slots = np.nonzero(given)
    channels, first, places = np.unique(numbers[given], return_index=True, return_inverse=True)
    spread = np.full((len(numbers), channels.size), np.nan)
    present = np.zeros(spread.shape, bool)
    spread[views, places], present[views, places] = values[given], True
    return channels, slots[first], spread, present


def _centres(
    table: Table, instrument: str, channels: np.ndarray, labels: np.ndarray, columns: np.ndarray
) -> dict[str, np.ndarray]:
    """`frequency` (GHz) or `wavenumber` (cm⁻¹) by channel: the instrument's, else the file's."""
    if np.isfinite(frequency := instruments.frequencies(instrument, channels)).any():
        return {"frequency": frequency}
    if np.isfinite(wavenumber := instruments.wavenumbers(instrument, channels)).any():
        return {"wavenumber": wavenumber}
    stated = np.append(table.find((*elements.FREQUENCY, _LOG_WAVENUMBER)), table.codes.size)
    nearest = stated[np.searchsorted(stated, labels)]
    if not channels.size or (nearest > columns).any():
        return {}
    values = np.fmax.reduce(table.at(nearest), axis=0)
    if table.codes[nearest[0]] == _LOG_WAVENUMBER:  # of m⁻¹
        wavenumber = 10 ** np.minimum(values, 9) / 100
    else:
        wavenumber = values / LIGHT_SPEED / 100
    if (wavenumber > _MICROWAVE_LIMIT).any() and instrument != "georad":
        return {"wavenumber": wavenumber}
    frequency = wavenumber * LIGHT_SPEED / 1e7
    return {"frequency": frequency} | ({"wavenumber": wavenumber} if instrument == "georad" else {})
