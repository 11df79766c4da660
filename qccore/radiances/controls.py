"""Which of a check's settings bear on one dataset, under the keys that set them."""

from dataclasses import replace

import numpy as np
import xarray as xr

from qccore.checks import Check
from qccore.flags.origin import has_cmc_words
from qccore.instruments import chain_name, key_of
from qccore.profile import Profile, Setting, Switch
from qccore.radiances.channels import Channels, channels_of
from qccore.radiances.infrared.cloud import CLOUD_TRANSMITTANCE
from qccore.radiances.infrared.gross import GROSS_FACTOR
from qccore.radiances.infrared.plan import EARLY, LATE
from qccore.radiances.instrument_flags import SWITCHES
from qccore.radiances.microwave.chain import ROWS, Plan
from qccore.radiances.microwave.departures import ROGUE_FACTOR
from qccore.radiances.microwave.weather import MAX_LIQUID_WATER
from qccore.radiances.selection import STORED, UNCORRECTED

SECTIONS = ("radiance.", "infrared.", "microwave.")
"""How the key of every radiance setting starts."""
OFTEN_TUNED = (CLOUD_TRANSMITTANCE, GROSS_FACTOR, MAX_LIQUID_WATER, ROGUE_FACTOR)
"""The thresholds that are moved most. Each is the first of its check's settings."""


def applies(check: Check, observations: xr.Dataset, profile: Profile) -> bool:
    """Whether a check is meant for this instrument, whether or not it is on or has its inputs."""
    if check in (UNCORRECTED, STORED):
        return has_cmc_words(observations)
    if chain_name(observations) == "microwave":
        applying = Plan(observations, profile).applying
        return all(row in applying for row in ROWS if row.check == check)
    instrument = channels_of(observations, profile).instrument
    lists = [step.instruments for step in (*EARLY, *LATE) if step.check == check]
    return all(instrument in map(key_of, profile[names]) for names in lists if names)


def settings_for(
    check: Check, observations: xr.Dataset, profile: Profile, channel: int | None = None
) -> list[Setting]:
    """A check's settings for this dataset, with every placeholder filled in.

    Per-channel settings come only with a `channel`. Where a setting has no default of its own, its
    `default` here is the value in force under `profile`, or None; `profile[key]` may be None.
    """
    channels = channels_of(observations, profile)
    absent = {
        s.key for f, s in SWITCHES.items() if f"flags_{f.table}" not in observations.variables
    }
    chosen: dict[str, Setting] = {}
    for setting in check.settings:
        if setting.key not in absent and (filled := _fill(setting, channels, channel)):
            chosen.setdefault(filled.key, filled)
    return list(chosen.values())


def _fill(setting: Setting, channels: Channels, channel: int | None) -> Setting | None:
    key = setting.key.format(
        instrument=channels.instrument or "unnamed", satellite=channels.satellite, channel=channel
    )
    parts, default = key.split("."), setting.default
    if parts[1] == "instruments" and parts[2] != channels.instrument:
        return None
    if parts[1] == "satellites" and channels.satellite < 0:
        return None
    if "{channel}" in setting.key:
        if channel is None or channel not in channels.numbers:
            return None
        value = channels.values[parts[-1]][channels.numbers == channel][0]
        kind = bool if isinstance(setting.type, Switch) else lambda number: float(str(number))
        default = True if parts[-1] == "use" and np.isnan(value) else None
        if not np.isnan(value):
            default = kind(value)
    elif "{instrument}" in setting.key:
        default = channels.options.get(parts[-1])
    try:
        return replace(setting, key=key, default=default)
    except ValueError:  # A file's value can be outside the range that a profile may set.
        return replace(setting, key=key, default=None)
