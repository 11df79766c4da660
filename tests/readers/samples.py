"""Small inputs, written by hand, that the tests of reading share."""

import numpy as np
import xarray as xr

from qccore.loading.decoding import decode

WINDS = """\
time,lat,lon,pressure,speed,direction,satellite,method,qi1
2016-03-14T05:52:00Z,-21.5,-59.9,524.5,18.52,200,257,1,85
2016-03-14T06:08:00Z,10.25,120.5,1000.5,9.26,90,173,2,98
2016-03-14T08:30:00Z,45,179.75,250,37.04,270,57,3,
"""
WIND_VALUES = {
    "time": np.array(["2016-03-14T05:52", "2016-03-14T06:08", "2016-03-14T08:30"], "M8[ns]"),
    "lat": [-21.5, 10.25, 45],
    "lon": [-59.9, 120.5, 179.75],
    "pressure": [524.5, 1000.5, 250],
    "speed": [18.52, 9.26, 37.04],
    "direction": [200, 90, 270],
    "satellite": [257, 173, 57],
    "method": [1, 2, 3],
    "qi1": [85, 98, np.nan],
}
SOUNDINGS = """\
time,lat,lon,satellite,pressure,temperature,dewpoint,sounding
2016-03-14T05:52:00Z,40,-100,257,500,253.15,243.15,=1+1
2016-03-14T05:52:00Z,41,-100,257,500,253.15,258.15,"a, b"
2016-03-14T05:52:00Z,42,-100,257,500,279.15,243.15,Île
2016-03-14T05:52:00Z,43,-100,257,600,293.15,,d
"""


def write(folder, content=WINDS, name="winds.csv"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def decoded(path):
    """A file's one Dataset, or None, and its problems as text; read in this process."""
    contents, datasets = decode(path)
    assert len(datasets) <= 1
    return datasets[0] if datasets else None, [f"{p.where}: {p.cause}" for p in contents.problems]


def winds(**changes):
    columns = {name: ("obs", np.array(values)) for name, values in (WIND_VALUES | changes).items()}
    return xr.Dataset(columns, attrs={"kind": "amv", "cycle": "2016031406"})


def radiances(channels=(1, 2, 3), views=4, first=0):
    """CrIS, in which a value tells its place: 1000 × view + 10 × channel + level."""
    view, channel = np.arange(first, first + views), np.array(channels, np.int32)
    place = (1000 * view[:, None] + 10 * channel).astype(np.float32)
    return xr.Dataset(
        {
            "time": ("fov", np.full(views, np.datetime64("2024-01-15T00:10", "ns"))),
            "lat": ("fov", view.astype(np.float32)),
            "lon": ("fov", np.zeros(views, np.float32)),
            "wavenumber": ("channel", (650 + channel).astype(np.float32)),
            "brightness_temperature": (("fov", "channel"), 200 + place / 40),
            "transmittance": (
                ("fov", "channel", "level"),
                place[..., None] + np.arange(2, dtype=np.float32),
            ),
        },
        coords={"channel": channel},
        attrs={"kind": "radiance", "instrument": "cris", "satellite": 225, "cycle": "2024011500"},
    )
