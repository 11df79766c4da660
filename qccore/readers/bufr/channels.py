"""Which channel each radiance in a message belongs to."""

import numpy as np

from qccore.readers.bufr import elements
from qccore.readers.bufr.bulletins import Damage
from qccore.readers.bufr.elements import SUBSETS_PER_MESSAGE, Table
from qccore.readers.units import LIGHT_SPEED

_HIGHEST = {"cris": 2223, "iasi": 8461, "airs": 2378, "amsua": 15, "amsub": 5, "mhs": 5}
_HIGHEST |= {"atms": 22, "ssmis": 24}
_HIGHEST_OF_ANY = 20_000
IASI_SLOTS = 8700
"""The template numbers this many slots, though the instrument has fewer channels."""

# The central wavelength (µm) of channels 1, 2, … of each geostationary imager, by WMO satellite id.
_IMAGERS = {
    (50, 51, 52, 53, 54, 58, 59): (0.7, 6.4, 11.5),
    (55, 56, 57, 70): (0.635, 0.81, 1.64, 3.92, 6.25, 7.35, 8.7, 9.66, 10.8, 12.0, 13.4, 0.75),
    (71, 72, 73, 74, 75, 76): (
        0.444, 0.51, 0.64, 0.865, 0.914, 1.38, 1.61, 2.25,
        3.8, 6.3, 7.35, 8.7, 9.66, 10.5, 12.3, 13.3,
    ),
    (171, 172): (0.73, 3.75, 6.75, 10.8, 12.0),
    (173, 174): (
        0.47, 0.51, 0.64, 0.86, 1.6, 2.3, 3.9, 6.2, 6.9, 7.3, 8.6, 9.6, 10.4, 11.2, 12.4, 13.3,
    ),
    tuple(range(252, 260)): (0.65, 3.9, 6.6, 10.7, 12.0, 13.3),
    (270, 271, 272, 273): (
        0.47, 0.64, 0.86, 1.37, 1.6, 2.2, 3.9, 6.2, 6.9, 7.3, 8.4, 9.6, 10.3, 11.2, 12.3, 13.3,
    ),
}  # fmt: skip
_WAVELENGTH_TOLERANCE = 0.05

_ATOVS_CHANNEL = 2150
_ATOVS_RUNS = (list(range(1, 36)), list(range(1, 41)))
"""The retrievals' channels: HIRS, AMSU-A, and then perhaps the humidity sounder."""
_WITH_AMSUB = (206, 207, 208)

# SSMIS samples these groups at different places, so a view carries one group or another.
_SSMIS_GROUPS = ((1, 2, 3, 4, 5, 6, 7, 24), (8, 9, 10, 11, 17, 18), range(12, 17), range(19, 24))


def slots(table: Table, labels: elements.Codes, values: elements.Codes) -> np.ndarray:
    """The columns of each channel's label and of the first value after it, as two rows."""
    starts, candidates = table.find(labels), np.append(table.find(values), table.codes.size)
    following = candidates[np.searchsorted(candidates, starts)]
    return np.array([starts, following])[:, following < np.append(starts[1:], table.codes.size)]


def atovs_instruments(table: Table, satellite: int) -> dict[str, range]:
    """The channel numbers of each instrument, where a message numbers all of ATOVS in one run."""
    humidity = "amsub" if satellite in _WITH_AMSUB else "mhs"
    if table.find(_ATOVS_CHANNEL).size:
        runs = {"msu": range(21, 25), "ssu": range(25, 28), "amsua": range(28, 43)}
        runs[humidity] = range(43, 48)
    elif np.fmax.reduce(table.at(table.find(elements.CHANNEL)), axis=0).tolist() in _ATOVS_RUNS:
        runs = {"amsua": range(21, 36), humidity: range(36, 41)}
    else:
        return {}
    return {"hirs": range(1, 20), **runs}  # HIRS's channel 20 is an albedo.


def numbers_by_frequency(frequency: np.ndarray, satellite: int) -> np.ndarray:
    """An imager's channel numbers from frequencies (Hz), 0 where those are missing.

    A channel that is not known is numbered by its wavelength in hundredths of a micrometre, so that
    it has the same number in every file.
    """
    wavelength = 1e6 * LIGHT_SPEED / np.where(frequency > 0, frequency, np.inf)
    known = next((bands for ids, bands in _IMAGERS.items() if satellite in ids), (np.inf,))
    distance = np.abs(wavelength[..., None] / known - 1)
    nearest = distance.argmin(axis=-1) + 1
    numbers = np.where(distance.min(axis=-1) < _WAVELENGTH_TOLERANCE, nearest, wavelength * 100)
    return np.rint(np.minimum(numbers, _HIGHEST_OF_ANY + 1)).astype(np.int32)


def drop_damage(
    numbers: np.ndarray, order: np.ndarray, instrument: str
) -> tuple[np.ndarray, list[Damage]]:
    """Channel numbers (view, slot) with 0 for those that cannot be right, and what was wrong."""
    highest = _HIGHEST.get(instrument, _HIGHEST_OF_ANY)
    if instrument == "iasi":
        numbers = np.where((numbers > highest) & (numbers <= IASI_SLOTS), 0, numbers)
    if (numbers == numbers[0]).all() and not _impossible(numbers[:1], highest).any():
        return numbers, []
    numbers, damage = np.broadcast_to(numbers, (order.size, numbers.shape[1])).copy(), []
    messages, starts = np.unique(order // SUBSETS_PER_MESSAGE, return_index=True)
    for message, part in zip(messages.tolist(), np.split(numbers, starts[1:]), strict=True):
        if (slot := _start_of_garbage(part)) is not None:
            part[:, slot:] = 0
            cause = f"channel numbers are garbage after slot {slot}: those slots are left out"
            damage.append(Damage(message, cause))
        if (impossible := _impossible(part, highest)).any():
            cause = f"channel {part[impossible][0]} is repeated or does not exist: it is left out"
            damage.append(Damage(message, cause))
            part[impossible] = 0
    return numbers, damage


def ssmis_carried(channels: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """Whether each view carries each channel's group. One with no value goes by the others."""
    carried = np.zeros(temperature.shape, bool)
    for group in _SSMIS_GROUPS:
        members = np.isin(channels, group)
        carried[:, members] = np.isfinite(temperature[:, members]).any(axis=1, keepdims=True)
    carried[~carried.any(axis=1)] = carried.any(axis=0) if carried.any() else True
    return carried


def _start_of_garbage(numbers: np.ndarray) -> int | None:
    """The slot from which the views of a message both disagree and lose their order."""
    given = numbers > 0
    disagree = (given & (numbers != numbers.max(axis=0))).any(axis=0)
    if not disagree.any():
        return None
    slot = int(disagree.argmax())
    backwards = given[:, 1:] & (numbers[:, 1:] <= np.maximum.accumulate(numbers, axis=1)[:, :-1])
    return slot if backwards[:, slot:].any() else None


def _impossible(numbers: np.ndarray, highest: int) -> np.ndarray:
    """Whether each slot's number is too high, or is that of an earlier slot of its view."""
    places = np.argsort(numbers, axis=1, kind="stable")
    repeated = np.zeros(numbers.shape, bool)
    same = np.diff(np.take_along_axis(numbers, places, axis=1), axis=1) == 0
    np.put_along_axis(repeated, places[:, 1:], same, axis=1)
    return (numbers > highest) | (repeated & (numbers > 0))
