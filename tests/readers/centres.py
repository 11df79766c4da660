"""What the tests of the readers of centres' files share."""

import netCDF4
import numpy as np
import xarray as xr

import qccore
from qccore.loading.decoding import decode


def read_clean(path):
    """A file's Datasets, read in this process, which must report no problem."""
    contents, datasets = decode(path)
    assert contents.problems == []
    return datasets


def read_damaged(path):
    """A file's problems as one text, and its Datasets."""
    contents, datasets = decode(path)
    assert contents.problems
    assert contents.lasting, contents.problems  # else the reader raised something unforeseen
    return "\n".join(map(str, contents.problems)), datasets


def write_netcdf(path, variables, attrs=None, form="NETCDF4", unlimited=None):
    """`variables` has (dims, values) or (dims, values, attrs) by "name" or "Group/name"."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.setncatts(attrs or {})
        for name, (dims, values, *more) in variables.items():
            values, dims, own = np.asarray(values), dims.split(), dict(*more)
            for dim, size in zip(dims, values.shape, strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, None if dim == unlimited else size)
            kind = str if values.dtype.kind == "U" else values.dtype
            variable = file.createVariable(name, kind, dims, fill_value=own.pop("_FillValue", None))
            variable.setncatts(own)
            variable.set_auto_maskandscale(False)
            variable[:] = values.astype(object) if kind is str else values
    return path


def characters(texts):
    """Strings as rows of characters."""
    return np.array(texts, "S").view("S1").reshape(len(texts), -1)


def surface_fractions(cris):
    """Water, land, ice and snow fractions for the reference views."""
    kind = cris.surface_type.values
    land = np.where(kind == 4, 1 - cris.sea_fraction.values, kind == 1)
    return [one.astype("f4") for one in (cris.sea_fraction.values, land, kind == 2, kind == 3)]


def assert_gsi_answers(observations, shared, tmp_path):
    """The reference CrIS views, however they were stored, must get GSI's own results.

    Neither GSI's files nor JEDI's hold the largest departures or the cloud channels: satinfo does.
    """
    cris = xr.load_dataset(shared / "infrared/cris.nc")
    expected = xr.load_dataset(shared / "infrared/cris.expected.nc")
    columns = ("channel", "channel_use", "channel_error", "max_departure", "cloud_detection_use")
    satinfo = tmp_path / "satinfo.txt"
    satinfo.write_text(
        "".join(
            f"cris-fsr_n20 {number} {use} {error} 0 {largest} 10 0 {cloud}\n"
            for number, use, error, largest, cloud in zip(
                *(cris[c].values for c in columns), strict=True
            )
        )
    )
    profile = qccore.Profile().set({"radiance.satinfo": str(satinfo)})
    verdict = qccore.run(observations, profile)
    np.testing.assert_array_equal(verdict.kept, expected.kept == 1)
    for name in ("inverse_variance", "cloud_fraction", "cloud_pressure"):
        np.testing.assert_allclose(verdict[name], expected[name], rtol=1e-4, atol=1e-7)
    looser = qccore.run(observations, profile.set({"infrared.cloud_transmittance": 0.3}))
    assert looser.kept.sum() > verdict.kept.sum()
