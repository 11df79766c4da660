"""Writing BUFR with ecCodes, key by key, for tests and benchmarks."""

from pathlib import Path

import eccodes
import numpy as np
import pandas as pd
from scipy.constants import Boltzmann, Planck, speed_of_light

CRIS_BANDS = {
    # First and last channel, first and last wavenumber (cm⁻¹).
    "normal": ((1, 713, 650, 1095), (714, 1146, 1210, 1750), (1147, 1305, 2155, 2550)),
    "full": ((1, 713, 650, 1095), (714, 1578, 1210, 1750), (1579, 2211, 2155, 2550)),
}
# 3-10-060 has 11 bits for a channel's number, too few for 2,211. This is the same with 12.
WIDE_CRIS = [
    1007, 1033, 2019, 2020, 301011, 301012, 207003, 4006, 207000, 304030, 301021, 7024, 5021, 7025,
    5022, 8075, 201133, 5041, 201000, 5045, 5043, 5040, 10001, 201129, 7002, 201000, 202127, 201125,
    21166, 201000, 202000, 8012, 20010, 20014, 2165, 33075, 107003, 8076, 6029, 6029, 25140, 25141,
    33076, 33077, 8076, 33078, 33003, 104000, 31002, 201134, 5042, 201000, 14044,
]  # fmt: skip


def message(
    descriptors,
    values,
    subsets=1,
    *,
    compressed=True,
    edition=4,
    category=5,
    centre=98,
    factors=(),
    extended_factors=(),
    bitmap=(),
):
    """One message. `values` has a number or an array for each ecCodes key; NaN is missing."""
    handle = eccodes.codes_bufr_new_from_samples(f"BUFR{edition}")
    try:
        header = {
            "masterTablesVersionNumber": 31,
            "localTablesVersionNumber": 0,
            "bufrHeaderCentre": centre,
            "dataCategory": category,
            "numberOfSubsets": subsets,
            "compressedData": int(compressed),
        }
        for key, value in header.items():
            eccodes.codes_set(handle, key, value)
        inputs = {
            "inputDelayedDescriptorReplicationFactor": factors,
            "inputExtendedDelayedDescriptorReplicationFactor": extended_factors,
            "inputDataPresentIndicator": bitmap,
            "unexpandedDescriptors": descriptors,
        }
        for key, numbers in inputs.items():
            if len(numbers):
                eccodes.codes_set_long_array(handle, key, list(numbers))
        for key, value in values.items():
            array = np.atleast_1d(np.asarray(value, float))
            array = np.where(np.isfinite(array), array, eccodes.CODES_MISSING_DOUBLE)
            eccodes.codes_set_double_array(handle, key, array)
        eccodes.codes_set(handle, "pack", 1)
        return eccodes.codes_get_message(handle)
    finally:
        eccodes.codes_release(handle)


def time_keys(time):
    """The keys of a message's first date and time."""
    times = pd.DatetimeIndex(np.atleast_1d(np.asarray(time, "datetime64[ns]")))
    parts = ("year", "month", "day", "hour", "minute", "second")
    return {f"#1#{part}": getattr(times, part).to_numpy(float) for part in parts}


def wind_message(winds, **options):
    """Winds, as a mapping of the product's columns, in one compressed message of 3-10-077."""

    def column(name):
        values = np.asarray(winds[name]) if name in winds else np.array([np.nan])
        return np.where(values < 0, np.nan, values) if values.dtype.kind == "i" else values * 1.0

    values = {
        **time_keys(winds["time"]),
        "#1#centre": column("producer"),
        "#1#satelliteIdentifier": column("satellite"),
        "#1#satelliteChannelCentreFrequency": 299_792_458e6 / column("wavelength").astype(float),
        "#1#satelliteDerivedWindComputationMethod": column("method"),
        "#1#landOrSeaQualifier": 1 - column("over_land"),
        "#1#latitude": winds["lat"],
        "#1#longitude": winds["lon"],
        "#1#pressure": column("pressure").astype(float) * 100,
        "#1#windDirection": column("direction"),
        "#1#windSpeed": column("speed"),
        "#1#satelliteZenithAngle": winds.get("zenith", np.nan),
        "#1#timeSignificance": 27,
        "#2#timeSignificance": 4,
        # ecCodes calls the model's wind u and v too: the observation's, the first guess, this.
        "#3#u": winds.get("u_background", np.nan),
        "#3#v": winds.get("v_background", np.nan),
    }
    for n, (name, code) in enumerate((("qi1", 6), ("qi2", 5), ("rff", 3)), 1):
        values[f"#{n}#standardGeneratingApplication"] = code
        values[f"#{n}#percentConfidence"] = column(name)
    return message([310077], values, len(winds["lat"]), factors=[0, 0, 0, 0], **options)


def write_winds(dataset, path, subsets=2000):
    """Write a Dataset of winds in its own order, `subsets` to a message.

    BUFR keeps 1 s, 0.00001°, 0.1 hPa, 0.1 m/s (the background too), 1° of direction, 0.01° of
    zenith and 1 per cent. The background reads back as the producer's forecast.
    """
    columns = {name: variable.values for name, variable in dataset.variables.items()}
    with Path(path).open("wb") as file:
        for start in range(0, dataset.sizes["obs"], subsets):
            file.write(wind_message({n: v[start : start + subsets] for n, v in columns.items()}))


def planck_radiance(temperature, wavenumber):
    """W m⁻² sr⁻¹ per cm⁻¹, by way of Planck's law in frequency and in SI units."""
    hertz = 100 * speed_of_light * wavenumber
    photons = 1 / (np.exp(Planck * hertz / (Boltzmann * temperature)) - 1)
    return 2 * Planck * hertz**3 / speed_of_light**2 * photons * 100 * speed_of_light


def cris_message(
    views=9,
    channels=(1, 401, 714, 1000, 1200, 1305),
    temperature=250.0,
    *,
    resolution="normal",
    satellite=224,
    time="2016-03-03T06:00",
    lat=10.0,
    lon=-150.0,
    solar_zenith=30.0,
    flags=None,
    keys=None,
    **options,
):
    """CrIS views over sea, in one compressed message of 3-10-060.

    `temperature` (K) is broadcast to (view, channel). `flags` is as {"033077": [0, 1024, 0]}, by
    band or by view and band for 033076 and 033077, else by view; NaN is missing, and the default 0.
    `keys` sets any other ecCodes key.
    """
    channels = np.asarray(channels)
    wavenumber = np.zeros(channels.size)
    flags = {"002165": 2048} | (flags or {})
    values = {
        **time_keys(time),
        "#1#satelliteIdentifier": satellite,
        "#1#centre": 160,
        "#1#satelliteInstruments": 620,
        "#1#latitude": lat,
        "#1#longitude": lon,
        "#1#satelliteZenithAngle": 20,
        "#1#solarZenithAngle": solar_zenith,
        "#1#orbitQualifier": 0,
        "#1#scanLineNumber": 1 + np.arange(views) // 270,
        "#1#fieldOfRegardNumber": 1 + np.arange(views) // 9 % 30,
        "#1#fieldOfViewNumber": 1 + np.arange(views) % 9,
        "#1#heightOfLandSurface": 0,
        "#1#landFraction": 0,
        "#1#landOrSeaQualifier": 1,
        "#1#radianceTypeFlags": flags["002165"],
        "#1#scanLevelQualityFlags": flags.get("033075", 0),
        "#1#geolocationQuality": flags.get("033078", 0),
        "#1#qualityInformation": flags.get("033003", 0),
    }
    for band, (first, last, low, high) in enumerate(CRIS_BANDS[resolution]):
        inside = (channels >= first) & (channels <= last)
        wavenumber[inside] = np.interp(channels[inside], (first, last), (low, high))
        values |= {
            f"#{band + 1}#band": band + 2,
            f"#{2 * band + 1}#waveNumber": low * 100,
            f"#{2 * band + 2}#waveNumber": high * 100,
            f"#{band + 1}#startChannel": first,
            f"#{band + 1}#endChannel": last,
        }
        for table, key in (("033076", "calibration"), ("033077", "fieldOfView")):
            words = np.broadcast_to(flags.get(table, 0), (views, 3))
            values[f"#{band + 1}#{key}QualityFlags"] = words[:, band]
    radiance = planck_radiance(np.broadcast_to(temperature, (views, channels.size)), wavenumber)
    for slot, channel in enumerate(channels):
        values[f"#{slot + 1}#channelNumber"] = channel
        values[f"#{slot + 1}#channelRadiance"] = radiance[:, slot]
    values |= keys or {}
    template = [310060] if channels.max() < 2047 else WIDE_CRIS
    return message(
        template, values, views, category=21, extended_factors=[channels.size], **options
    )


def write_cris(path, *args, **options):
    """Write one message of `cris_message`, which takes the other arguments."""
    Path(path).write_bytes(cris_message(*args, **options))
