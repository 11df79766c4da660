"""The statistics as anyone would work them out: netCDF4 to read, and pandas to group."""

import gzip

import netCDF4
import numpy as np
import pandas as pd

_GSI = {
    "type": "Observation_Type",
    "satellite": "Observation_Subtype",
    "hours": "Time",
    "lat": "Latitude",
    "lon": "Longitude",
    "pressure": "Pressure",
    "use": "Analysis_Use_Flag",
    "inverse": "Errinv_Final",
    "u": "u_Observation",
    "v": "v_Observation",
    "du": "u_Obs_Minus_Forecast_adjusted",
    "dv": "v_Obs_Minus_Forecast_adjusted",
}


def gsi_winds(folder):
    """The satellite winds in a folder of GSI's diagnostic files."""
    frames = []
    for path in sorted(folder.glob("*.gz")):
        with netCDF4.Dataset("file", memory=gzip.decompress(path.read_bytes())) as file:
            frame = pd.DataFrame({k: np.ma.filled(file[v][:], 0) for k, v in _GSI.items()})
            frames.append(frame.astype(float).assign(cycle=str(file.date_time)))
    winds = pd.concat(frames).query("240 <= type <= 260")
    error = 1 / winds["inverse"]
    return winds.assign(
        error=error.where(error <= 1e6), level=np.ceil(winds.pressure / 50) * 50 - 25
    )


def wind_figures(winds):
    """Those of one group, from u, v, their O−B (du, dv), the error, and any O−A (au, av)."""
    speed, length = np.hypot(winds.u, winds.v), np.hypot(winds.du, winds.dv)
    background = np.hypot(winds.u - winds.du, winds.v - winds.dv)
    found = {
        "count": len(winds),
        "mean": (speed - background).mean(),
        "std": length.std(ddof=0),
        "rms": rms(length),
        "mvd": length.mean(),
        "nrmsvd": rms(length) / background.mean(),
        "assigned_error": rms(winds.error),
    }
    if "au" in winds:
        both = winds.du.cov(winds.au, ddof=0), winds.dv.cov(winds.av, ddof=0)
        found["analysis_mean"] = (speed - np.hypot(winds.u - winds.au, winds.v - winds.av)).mean()
        found["analysis_rms"] = rms(np.hypot(winds.au, winds.av))
        found["diagnosed_error"] = np.mean(both) ** 0.5 if np.mean(both) >= 0 else np.nan
    return pd.Series(found)


def amsua(path, background, quality, error, correction):
    """A row for each view and channel of an IODA file, whose groups have these names."""
    with netCDF4.Dataset(path) as file:

        def table(group):
            values = np.ma.filled(file[group]["brightnessTemperature"][:].astype(float), np.nan)
            return np.where(np.abs(values) < 1e8, values, np.nan)

        observed, meta = table("ObsValue"), file["MetaData"]
        columns = {
            "channel": np.arange(1, 16),
            "scan_position": meta["sensorScanPosition"][:][:, None],
            "lat": meta["latitude"][:][:, None],
            "sun": meta["solarZenithAngle"][:][:, None],
            "departure": observed - table(background),
            "kept": table(quality) == 0,
            "error": table(error),
            "correction": correction(table),
        }
    return pd.DataFrame({k: np.broadcast_to(v, observed.shape).ravel() for k, v in columns.items()})


def radiance_figures(radiances):
    """Those of one group."""
    departure = radiances.departure
    return pd.Series(
        {
            "count": len(departure),
            "mean": departure.mean(),
            "std": departure.std(ddof=0),
            "rms": rms(departure),
            "bias_correction": radiances.correction.mean(),
            "uncorrected_mean": (departure + radiances.correction).mean(),
            "assigned_error": rms(radiances.error),
        }
    )


def rms(values):
    return (values**2).mean() ** 0.5
