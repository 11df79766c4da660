"""From a CMC file's reports to Datasets, by the type of report."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.errors import InputError
from qccore.readers.centres.datasets import wind_dataset
from qccore.readers.cmc.radiances import read_radiances
from qccore.readers.cmc.reports import Reports
from qccore.readers.cmc.winds import read_winds
from qccore.readers.contract import Source
from qccore.text import counted

AMV = 188
_INSTRUMENTS = {
    164: "amsua",
    181: "amsub",
    182: "mhs",
    183: "airs",
    185: "georad",
    186: "iasi",
    192: "atms",
    193: "cris",
    202: "cris",
}
_RESOLUTIONS = {193: "normal", 202: "full"}
_BY_ELEMENT = (168, 180, 184)
"""Types of radiance that more than one instrument shares: element 002019 tells which it is."""
READ_TYPES = (AMV, *_INSTRUMENTS, *_BY_ELEMENT)
_OTHERS = {
    "surface": (12, 13, 14, 15, 18, 145, 146, 147),
    "upper-air": (32, 33, 34, 35, 36, 37, 38, 135, 136, 137, 138, 139, 140, 141, 142),
    "aircraft": (42, 128, 157, 177),
    "scatterometer": (167, 254),
    "radio occultation": (169,),
    "ground GPS": (189,),
}


def read_content(
    source: Source, form: str, stage: str, types: np.ndarray, groups: Iterable[Reports]
) -> list[xr.Dataset]:
    """The Datasets in `groups`, one for each type that is read. `types` has every report's."""
    datasets = []
    unread = ~np.isin(types, READ_TYPES)
    for reports in groups:
        if reports.codtyp == AMV:
            datasets.append(read_winds(reports, stage, source.notes))
        elif instrument := _instrument(reports):
            resolution = _RESOLUTIONS.get(reports.codtyp, "")
            datasets += read_radiances(reports, instrument, resolution, stage, source)
        else:
            unread |= types == reports.codtyp
    if unread.any():
        others = ", ".join(_describe(types[unread]))
        if not datasets and not source.problems:
            raise InputError(
                f"holds no satellite winds or radiances that satqc reads, only {others}"
            )
        source.notes.append(f"Skipped {others}.")
    if not len(types) and not source.problems:
        datasets = [wind_dataset({"time": np.array([], "datetime64[ns]")})]
    for dataset in datasets:
        dataset.attrs["stream"] = f"{form}:{stage}" if stage else form
        first_thinned = stage == "derivate" and dataset.attrs["kind"] == "amv"
        if first_thinned or stage in ("bgckalt", "postalt"):  # Operations have removed some.
            dataset.attrs["thinned"] = 1
    return datasets


def _instrument(reports: Reports) -> str | None:
    if reports.codtyp in _INSTRUMENTS:
        return _INSTRUMENTS[reports.codtyp]
    stated = reports.header(2019)
    numbers = np.unique([] if stated is None else stated[np.isfinite(stated)])
    return instruments.from_wmo_code(int(numbers[0])) if len(numbers) == 1 else None


def _describe(types: np.ndarray) -> Iterable[str]:
    distinct, counts = np.unique(types, return_counts=True)
    for codtyp, count in zip(distinct[:12], counts, strict=False):
        kind = next((f"{name} " for name, members in _OTHERS.items() if codtyp in members), "")
        yield f"{counted(count, f'{kind}report')} (codtyp {codtyp})"
