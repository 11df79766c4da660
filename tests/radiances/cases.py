"""Small radiance datasets whose answers can be worked by hand."""

import numpy as np
import xarray as xr

import qccore
from qccore.engine.verdict import reason_names

PAIR, CUBE = ("fov", "channel"), ("fov", "channel", "level")
_DIMS = {
    **dict.fromkeys(["pressure", "temperature"], ("fov", "level")),
    **dict.fromkeys(["flags_033076", "flags_033077"], ("fov", "band")),
    **dict.fromkeys(["wavenumber", "channel_error", "max_departure"], ("channel",)),
    **dict.fromkeys(["channel_use", "cloud_detection_use", "channel_band"], ("channel",)),
    **dict.fromkeys(["brightness_temperature", "radiance", "departure", "present"], PAIR),
    **dict.fromkeys(["jacobian_skin", "jacobian_emissivity"], PAIR),
    **dict.fromkeys(["stored_flags", "observation_error"], PAIR),
    **dict.fromkeys(["transmittance", "layer_optical_depth"], CUBE),
    **dict.fromkeys(["jacobian_temperature", "jacobian_humidity"], CUBE),
}
AMSUA = [180, 170, 230, 255, 250, 235, 225, 215, 210, 212, 220, 230, 240, 250, 240]
MHS = [220, 260, 245, 258, 268]


def dataset(instrument, channels, views, values):
    """Each value is repeated along the dimensions that it lacks; None leaves a variable out."""
    sizes = {"fov": views, "channel": len(channels), "level": 4, "band": 3}
    variables = {}
    for name, value in values.items():
        if value is not None:
            dims = _DIMS.get(name, ("fov",))
            whole = name.startswith(("flags", "stored", "surface_type", "channel_band", "present"))
            array = np.asarray(value, np.int64 if whole else np.float32)
            variables[name] = dims, np.broadcast_to(array, [sizes[d] for d in dims]).copy()
    attrs = {"kind": "radiance", "instrument": instrument, "satellite": 225, "cycle": "2024011500"}
    return xr.Dataset(variables, {"channel": list(channels)}, attrs)


def infrared(channels=1, views=1, instrument="cris", **values):
    """Clear sea at night at 45°N: σ = 0.5 K, so w = 4, and no step changes anything."""
    usual = {
        "lat": 45,
        "lon": -30,
        "surface_type": 0,
        "sea_fraction": 1,
        "surface_height": 0,
        "solar_zenith": 120,
        "zenith": 0,
        "skin_temperature": 290,
        "water_temperature": 273.16,
        "tropopause_pressure": 200,
        "pressure": [1000, 700, 400, 100],
        "temperature": [290, 270, 250, 210],
        "wavenumber": 900,
        "channel_error": 0.5,
        "max_departure": 50,
        "channel_use": 1,
        "cloud_detection_use": 1,
        "brightness_temperature": 280,
        "departure": 0,
        "jacobian_skin": 0,
        "jacobian_emissivity": 0,
        "transmittance": [0.5, 0.7, 0.9, 1],
        "jacobian_temperature": 0,
        "jacobian_humidity": 0,
        "flags_033077": 0,
        "channel_band": 0,
    }
    return dataset(instrument, range(1, channels + 1), views, usual | values)


def microwave(instrument="amsua", views=1, channels=None, **values):
    """Clear open water at nadir, with σ = 1 K."""
    temperatures = {"amsua": AMSUA, "mhs": MHS, "amsub": MHS}.get(instrument, 250)
    usual = {
        "lat": 10,
        "lon": -30,
        "surface_type": 0,
        "surface_height": 0,
        "zenith": 0,
        "scan_position": 15,
        "brightness_temperature": temperatures,
        "departure": 0,
        "observation_error": 1,
    }
    channels = channels or range(1, np.size(temperatures) + 1)
    return dataset(instrument, channels, views, usual | values)


def changed(values, **by_channel):
    """A spectrum with some channels changed: `changed(AMSUA, t1=200)`."""
    return [by_channel.get(f"t{number}", value) for number, value in enumerate(values, 1)]


def run(observations, settings=None):
    return qccore.run(observations, qccore.Profile().set(settings or {}))


def reasons(verdict):
    """The reasons, view after view."""
    names = reason_names(verdict)
    return [names[code] if code < 255 else "" for code in verdict["reason"].values.ravel()]


def has(verdict, variable, check):
    """Whether the check's bit is set in `failed` or `evaluated`."""
    return (verdict[variable].values >> (reason_names(verdict).index(check) - 1)) & 1 == 1


def failing(verdict, check, view=0):
    """The numbers of a view's channels that fail a check."""
    return verdict["channel"].values[has(verdict, "failed", check)[view]].tolist()


def unevaluated(verdict, check, view=0):
    return verdict["channel"].values[~has(verdict, "evaluated", check)[view]].tolist()


def bits(*numbers):
    return sum(1 << number for number in numbers)


def random_infrared(seed, views=60, channels=12, levels=9):
    """Views with clouds, skin errors and all surfaces, so that every step rejects something."""
    random = np.random.default_rng(seed)
    uniform = random.uniform
    pressure = np.geomspace(1000, 50, levels) * uniform(0.9, 1.05, (views, 1))
    temperature = np.linspace(288, 205, levels) + random.normal(0, 2, (views, levels))
    depth = 10 ** uniform(-1.3, 1.5, (1, channels, 1)) * uniform(0.8, 1.2, (views, channels, 1))
    tau = np.exp(-depth * (pressure[:, None] / 1000) ** 2)
    jt, js = np.diff(tau, append=1), tau[..., 0]
    top, amount = random.integers(1, levels - 3, views), uniform(-0.8, 0.6, (views, 1)).clip(0)
    cooling = np.minimum(temperature[np.arange(views), top][:, None] - temperature, 0)
    cloud = js * cooling[:, :1] + (jt * cooling[:, None]).sum(axis=2)
    skin_error = np.abs(random.normal(0, 1.2, (views, 1)))
    departure = amount * cloud + js * skin_error + random.normal(0, 0.4, js.shape)
    values = {
        "lat": uniform(-80, 80, views),
        "surface_type": random.choice([0, 0, 0, 0, 1, 2, 3, 4], views),
        "sea_fraction": random.choice([0, 0.5, 1], views),
        "surface_height": uniform(0, 3500, views),
        "solar_zenith": uniform(0, 180, views),
        "zenith": uniform(-58, 58, views),
        "skin_temperature": temperature[:, 0] + 1,
        "water_temperature": uniform(271, 303, views),
        "tropopause_pressure": uniform(90, 250, views),
        "pressure": pressure,
        "temperature": temperature,
        "wavenumber": np.linspace(650, 2550, channels),
        "channel_error": uniform(0.3, 1, channels),
        "max_departure": uniform(1, 4, channels),
        "channel_use": np.where(np.arange(channels) % 3 == 2, -1, 1),
        "cloud_detection_use": np.arange(channels) % 2,
        "brightness_temperature": np.where(uniform(size=js.shape) < 0.02, np.nan, 260),
        "departure": departure,
        "jacobian_skin": js,
        "jacobian_emissivity": 20 * js,
        "transmittance": tau,
        "jacobian_temperature": jt,
        "jacobian_humidity": -2 * jt * uniform(0, 1, (1, channels, 1)),
    }
    variables = {n: (_DIMS.get(n, ("fov",)), v.astype(np.float32)) for n, v in values.items()}
    attrs = {"kind": "radiance", "instrument": "cris", "satellite": 225, "cycle": "2024011500"}
    return xr.Dataset(variables, {"channel": np.arange(1, channels + 1)}, attrs)
