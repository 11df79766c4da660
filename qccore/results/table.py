"""Writing CSV: a row for each wind, each level of a sounding, or each view and channel."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from qccore.engine.verdict import ABSENT, KEPT, check_words, reason_names
from qccore.observations import is_simulated
from qccore.readers.schema import INTEGERS
from qccore.readers.variables import absent_value, row_dimension
from qccore.text import spreadsheet_safe

_BLOCK_ROWS = 100_000


def write_table(observations: xr.Dataset, verdict: xr.Dataset | None, path: Path) -> None:
    """Write observations, less their profiles, and their verdict if there is one."""
    rows = row_dimension(observations)
    dims = (rows, "channel") if rows == "fov" else (rows,)
    variables = _flat(observations, dims)
    if verdict is not None:
        verdict = _with_one_word_a_column(verdict)
        levels = _by_level(verdict) if "variable" in verdict.dims else verdict
        variables |= _flat(levels, dims)
    labels = _labels(observations)
    width, time_unit = observations.sizes.get("channel", 1), _time_unit(observations)
    step = max(1, _BLOCK_ROWS // max(width, 1))
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        for start in range(0, max(observations.sizes[rows], 1), step):
            sizes = dict(
                zip(dims, (min(step, observations.sizes[rows] - start), width), strict=False)
            )
            block = {rows: slice(start, start + step)}
            cells = {
                name: variable.isel(block, missing_dims="ignore").set_dims(sizes).values.ravel()
                for name, variable in variables.items()
            }
            present = cells.pop("present", slice(None))
            frame = pd.DataFrame({n: _column(n, c, time_unit, verdict) for n, c in cells.items()})
            frame = frame.assign(**{name: spreadsheet_safe(text) for name, text in labels.items()})
            frame.loc[present].to_csv(file, header=not start, index=False, lineterminator="\n")


def _labels(observations: xr.Dataset) -> dict[str, object]:
    """What holds for all rows. These become columns: a title line would trip up other programs."""
    names = ["cycle", "stored_by", "thinned", *(["source"] if is_simulated(observations) else [])]
    if observations.attrs["kind"] == "radiance":
        names += ["instrument", "satellite"]
    labels = {name: observations.attrs[name] for name in names if name in observations.attrs}
    # The checks allow for the rounding of their input, so it must read back in the same precision.
    reals = {one.dtype.itemsize for one in observations.data_vars.values() if one.dtype.kind == "f"}
    return labels | ({"float_bits": 32} if reals == {4} else {})


def _flat(dataset: xr.Dataset, dims: tuple[str, ...]) -> dict[str, xr.Variable]:
    """The variables that have a value for each row. A band's flags go to its channels."""
    flat = {}
    for name, variable in dataset.variables.items():
        if variable.dims == ("fov", "band") and "channel_band" in dataset:
            band = dataset["channel_band"].variable
            variable = variable.isel(band=band.clip(min=0)).where(band >= 0, -1)
        if variable.dims and set(variable.dims) <= set(dims):
            flat[str(name)] = variable
    return flat


def _with_one_word_a_column(verdict: xr.Dataset) -> xr.Dataset:
    """Beyond 32 checks, `failed` goes on in `failed_1` and so on, and `evaluated` likewise."""
    return verdict.assign(
        {
            f"{name}_{n}".removesuffix("_0"): (verdict["reason"].dims, word)
            for name in ("failed", "evaluated")
            for n, word in enumerate(check_words(verdict, name))
        }
    )


def _by_level(verdict: xr.Dataset) -> xr.Dataset:
    """A sounding's verdict for each level as a whole, and for each of its two values."""
    reason = verdict["reason"].values
    first = np.where(reason == KEPT, ABSENT, reason).min(axis=1)
    whole = np.where(first == ABSENT, reason.min(axis=1), first)
    columns = {
        "reason": whole,
        **{
            str(name): np.bitwise_or.reduce(words.values, axis=1)
            for name, words in verdict.items()
            if str(name).startswith(("flags", "failed"))
        },
        "kept": whole == KEPT,
    }
    for n, quantity in enumerate(("temperature", "dewpoint")):
        columns |= {f"{quantity}_{name}": verdict[name].values[:, n] for name in ("reason", "kept")}
    levels = xr.Dataset({name: ("obs", values) for name, values in columns.items()})
    return levels.assign({n: v.variable for n, v in verdict.items() if v.dims == ("obs",)})


def _time_unit(observations: xr.Dataset) -> str:
    if "time" not in observations:
        return "s"
    times = observations["time"].values
    times = times[~np.isnat(times)]
    return next((u for u in ("s", "ms", "us") if (times.astype(f"M8[{u}]") == times).all()), "ns")


def _column(name: str, values: np.ndarray, time_unit: str, verdict: xr.Dataset | None) -> object:
    if verdict is not None and name.endswith("reason") and name != "stored_reason":
        reasons = reason_names(verdict)
        return np.array(reasons + [""] * (ABSENT + 1 - len(reasons)), object)[values]
    if values.dtype.kind == "M":
        which, times = pd.factorize(values, use_na_sentinel=False)
        texts = np.datetime_as_string(times, time_unit, "UTC")  # type: ignore[call-overload]
        return np.where(np.isnat(times), "", texts).astype(object)[which]
    if values.dtype.kind == "b":
        return values.astype(np.int8)
    if values.dtype.kind in "OSUT":
        which, texts = pd.factorize(values.astype(str))
        return np.array([spreadsheet_safe(str(text)) for text in texts], object)[which]
    coded = values.dtype.kind == "i" or (values.dtype.kind == "u" and name in INTEGERS)
    if coded and name not in ("channel_use", "sounding"):  # There -1 is a value.
        return pd.arrays.IntegerArray(values.copy(), values == absent_value(values.dtype))
    return values
