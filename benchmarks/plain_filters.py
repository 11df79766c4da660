"""NOAA's filters for GOES-16 winds in plain NumPy: a yardstick for speed, and a check on codes.

Each filter is run as UFO runs it, on each component. With no profiles there is no pressure check.
"""

import numpy as np


def plain_codes(given: dict[str, np.ndarray], tables: dict[str, list[float]]) -> np.ndarray:
    """`effective_qc`, from the variables by their JEDI names and the file's lists by their keys."""
    observed = [given[f"ObsValue/wind{name}ward"] for name in ("East", "North")]
    model = [given[f"HofX/wind{name}ward"] for name in ("East", "North")]
    kind, pressure = given["ObsType/windEastward"], given["MetaData/pressure"]
    water, land = given["water_area_fraction"], given["land_area_fraction"]
    codes = [
        np.select([np.isnan(y), np.isnan(h)], [10, 15])
        for y, h in zip(observed, model, strict=True)
    ]
    errors = [given[f"ObsError/wind{name}ward"].copy() for name in ("East", "North")]

    def reject(flagged, code=14, components=(0, 1)):
        for n in components:
            codes[n][flagged & (codes[n] == 0)] = code

    def bound(values, low=-np.inf, high=np.inf, where=True, code=12):
        reject(where & ~((values >= low) & (values <= high)), code)

    def types(*wanted):
        return np.isin(kind, wanted)

    def goes():
        return np.isin(given["MetaData/satelliteIdentifier"], range(250, 300))

    for number, own in enumerate((240, 245, 246, 247, 251), 2):
        x, y = (tables[f"{number}.{name}"][::-1] for name in ("xvals", "errors"))
        new, where = np.interp(pressure, x, y), types(own) & ~np.isnan(pressure)
        for error in errors:
            error[where] = new[where]
    for n in (0, 1):
        reject(~(np.abs(observed[n]) <= 130), 12, [n])
    bound(np.hypot(*observed), high=130)
    reject(types(251))
    bound(given["MetaData/satelliteZenithAngle"], high=68)
    bound(pressure, 12500, where=goes())
    bound(water, np.float32(0.99), where=types(240, 245) & ~(given["MetaData/latitude"] < 20))
    bound(given["MetaData/qiWithoutForecast"], 90, 100, goes())
    bound(pressure, 15000, where=goes())
    bound(pressure, 70000, where=goes() & types(251))
    bound(pressure, high=30000, where=goes() & types(246))
    bound(pressure, high=85000, where=goes() & ~(land < 0.99))
    bound(given["MetaData/coefficientOfVariation"], 0.04, 0.5, goes() & types(240, 245, 246, 251))
    expected = 10 - 0.1 * given["MetaData/expectedError"].astype(float)
    bound((expected / np.hypot(*observed)).astype(np.float32), high=0.9, where=goes())
    reject(types(240))
    bound(pressure, high=95001, where=types(*range(240, 261)))
    reject(~((pressure < 39901) | (pressure > 80099)) & types(245))
    bound(pressure, high=39900, where=types(246, 250, 254))
    bound(pressure - given["tropopause_pressure"], -5000, code=17)
    bound(
        pressure - given["surface_pressure"],
        high=-11000,
        where=~(water > 0.99) & types(247),
        code=17,
    )
    turn = np.abs(np.degrees(np.arctan2(*observed) - np.arctan2(*model)))
    bound(np.minimum(turn, 360 - turn), high=50, where=types(247))
    for n in (0, 1):
        place = np.clip(kind - 240, 0, 20).astype(int)
        gross, least, most = (
            np.array(tables[f"{29 + n}.{name}"])[place]
            for name in ("cgross", "error_min", "error_max")
        )
        tighter = types(244, 257, 258, 259) | (pressure < 40000) & (
            types(245, 246) & (pressure > 30000) | types(253, 254) & (pressure > 20000)
        )
        gross = np.where(tighter & (np.hypot(*observed) < np.hypot(*model)), 0.7 * gross, gross)
        apart = [y - h for y, h in zip(observed, model, strict=True)]
        limit = gross * np.clip(errors[n], least, most) * np.abs(apart[n]) / np.hypot(*apart)
        reject((np.abs(apart[n]) > limit) & (kind >= 240) & (kind <= 260), 19, [n])
    return np.where(codes[0] == 0, codes[1], codes[0])
