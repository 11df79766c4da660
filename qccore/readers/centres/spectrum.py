"""What a file of GSI's or JEDI's says of each channel."""

import numpy as np

from qccore import instruments
from qccore.errors import InputError
from qccore.readers.centres.datasets import MAX_CHANNEL, Columns

_MICROWAVE_BELOW_GHZ = 1000


def check_channels(numbers: np.ndarray, instrument: str, where: str) -> None:
    """Refuse a list of channel numbers by which the channels cannot be told apart."""
    own = instruments.own_channels(instrument, numbers)
    if not np.all((own >= 1) & (own <= MAX_CHANNEL) & (own % 1 == 0)):
        raise InputError(f"has channel numbers that are absent or not 1 to {MAX_CHANNEL:,}", where)
    if len(np.unique(own)) < len(own):
        raise InputError("has a channel number twice", where)


def spectrum(
    instrument: str,
    frequency: np.ndarray | None,
    wavenumber: np.ndarray | None,
    use: np.ndarray | None,
    error: np.ndarray | None,
) -> tuple[Columns, bool]:
    """The variables along `channel`, and whether they are an infrared sounder's.

    Converters have labelled GHz as Hz and cm⁻¹ as m⁻¹, so each column's size tells its unit: the
    ranges that a radiometer can have in the two do not overlap. The centre's choice of channels and
    errors is passed on to the infrared chain alone, whose rules are that centre's too.
    """
    if frequency is not None and np.any(frequency > 1e7):
        frequency = frequency / 1e9
    if wavenumber is not None and np.any(wavenumber > 30_000):
        wavenumber = wavenumber / 100
    if instrument in instruments.known_instruments():
        family = instruments.family(instrument)
    elif frequency is not None and np.all(frequency < _MICROWAVE_BELOW_GHZ):
        family = "MW"
    else:
        family = "MW" if wavenumber is None else "IA"
    if family != "IA":
        return {"frequency": frequency} if family == "MW" else {"wavenumber": wavenumber}, False
    active = None if use is None else np.where(use < 1, -1, 1)
    return {"wavenumber": wavenumber, "channel_use": active, "channel_error": error}, True


def least_errors(errors: np.ndarray | None) -> np.ndarray | None:
    """Each channel's error (K) before any inflation: the least over the views."""
    if errors is None or not len(errors):
        return None
    return np.fmin.reduce(np.where(errors > 0, errors, np.nan), axis=0)
