"""Small Datasets of winds for the tests."""

import numpy as np
import pandas as pd
import xarray as xr

import qccore
from qccore.engine.verdict import reason_names

CYCLE = "2016030306"
GOES, METEOSAT_7, MSG, HIMAWARI, TERRA, FY = 257, 54, 57, 173, 783, 514
# A westerly that passes every check. At 250 hPa σo is 5.5 m/s.
GOOD = {
    "minutes": 0, "lat": 10, "pressure": 250, "speed": 20, "direction": 270, "satellite": GOES,
    "method": 1, "wavelength": 10.8, "zenith": 30, "qi1": 99, "over_land": 0,
}  # fmt: skip
CODES = {
    "satellite": "int16",
    "producer": "int16",
    "method": "int8",
    "over_land": "int8",
    "background_kind": "int8",
}


def dataset(table, real="float32", **attrs):
    def column(name):
        if name in CODES:
            return table[name].fillna(-1).to_numpy(CODES[name])
        return table[name].to_numpy(None if name in ("time", "stored_flags") else real).copy()

    variables = {name: ("obs", column(name)) for name in table}
    return xr.Dataset(variables, attrs={"kind": "amv", "cycle": CYCLE, **attrs})


def winds(*rows, real="float32", attrs=None, **shared):
    """One wind for each row of changes to GOOD. Unless told otherwise they lie 5° apart."""
    table = pd.DataFrame(
        [{**GOOD, "lon": 5 * n - 170, **shared, **row} for n, row in enumerate(rows)]
    )
    table["time"] = pd.Timestamp("2016-03-03 06:00") + pd.to_timedelta(table.pop("minutes"), "min")
    return dataset(table, real, **(attrs or {}))


def departing(du, dv=0, **more):
    """GOOD's changes for a wind that exceeds its background by these components."""
    return {"u_background": more.get("speed", 20) - du, "v_background": -dv, **more}


def profile(base="cmc-2016", **values):
    """A profile with `amv.a.b` given as a__b."""
    keys = {"amv." + key.replace("__", "."): value for key, value in values.items()}
    return qccore.Profile.load(base).set(keys)


def names(verdict):
    return np.array(reason_names(verdict))[verdict["reason"].values].tolist()


def reasons(observations, base="cmc-2016", **values):
    return names(qccore.run(observations, profile(base, **values)))


def checks(verdict, word, index):
    """The checks whose bit is set in one wind's `failed` or `evaluated`."""
    value = int(verdict[word].values[index])
    return {name for bit, name in enumerate(reason_names(verdict)[1:]) if value >> bit & 1}


def bits(verdict):
    return [{n for n in range(32) if word >> n & 1} for word in verdict["flags"].values.tolist()]


def crowd(seed, count=1500):
    """Random winds that crowd the date line and the pole, with many ties and some gaps."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return random.choice(values, count)

    speed, direction = random.uniform(1, 60, count).round(1), random.integers(0, 361, count)
    table = pd.DataFrame(
        {
            "time": pd.Timestamp("2016-03-03 06:00")
            + pd.to_timedelta(pick(-181, -8, -7, 0, 0, 3, 7, 8, 100, 180), "min"),
            "lat": (pick(-22, 17, 84) + random.uniform(0, 6, count)).round(1),
            "lon": (random.uniform(176, 184, count).round(2) + 180) % 360 - 180,
            "pressure": pick(240, 250, 260, 400, 450, 700, 850, np.nan),
            "speed": speed,
            "direction": direction,
            "satellite": pick(GOES, 259, MSG, HIMAWARI, TERRA, 4),
            "method": pick(1, 1, 1, 1, 2, 3, 5, -1),
            "wavelength": pick(10.8, 10.8, 6.9, 7.35, np.nan),
            "zenith": pick(10, -30, 50, 55, -56, np.nan),
            "qi1": pick(80, 85, 98, 99, 100, np.nan),
            "qi2": pick(90, 99, np.nan),
            "rff": pick(60, 70, 80, 90, np.nan),
            "over_land": pick(0, 0, 0, 1),
        }
    )
    for name, component in (("u", np.sin), ("v", np.cos)):
        observed = -speed * component(np.radians(direction))
        table[f"{name}_background"] = observed + random.normal(0, pick(1, 1, 3, 15, np.nan))
        table[f"{name}_analysis"] = observed + random.normal(0, 3, count) * pick(1, np.nan)
    return table
