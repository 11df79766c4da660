"""Satellite winds from an IODA file."""

import re
from functools import partial

import numpy as np
import xarray as xr

from qccore import satellites
from qccore.errors import InputError
from qccore.observations import ORIGIN
from qccore.readers.applications import PRODUCERS, STANDARD
from qccore.readers.centres import gsi_codes, winds
from qccore.readers.centres.datasets import Columns, wind_dataset
from qccore.readers.centres.winds import COMPONENTS
from qccore.readers.columns import first_present
from qccore.readers.contract import Source
from qccore.readers.ioda import profiles
from qccore.readers.ioda.layout import Group, Ioda
from qccore.text import counted

_SPEED, _DIRECTION = ("windSpeed",), ("windDirection", "wind_from_direction")
_CODES = ("windGeneratingApplication", "generatingApplication")
_CONFIDENCES = ("windPercentConfidence", "percentConfidence")
_ONLY_STANDARD = (5, 6, 7)
"""Codes of 0-01-044 that the producers of the older templates do not use."""
_UNKNOWN_CODES = (
    "The quality indicators of some winds are not read: their generating applications "
    "depend on the producer, which the file does not give or satqc does not know."
)


def is_wind(ioda: Ioda) -> bool:
    """Whether the file holds winds, or is too empty to say."""
    names = [f"ObsValue/{name}" for name in (*COMPONENTS["u"], *_SPEED)]
    return ioda.file.find(*names) is not None or not (ioda.count or ioda.observed())


def read_winds(ioda: Ioda, source: Source) -> xr.Dataset:
    """The file's AMVs."""

    def values(names: tuple[str, ...], group: str) -> np.ndarray | None:
        return ioda.file.numbers((ioda.count,), *(f"{group}/{name}" for name in names))

    columns = winds.describe(ioda.file, ioda.count, ioda.from_gsi) | ioda.places()
    amv = _satellite_winds(ioda, columns["observation_type"], source.notes)
    columns["satellite"] = _satellites(ioda, columns["satellite"], source.notes)
    columns |= profiles.around_winds(source, columns)
    for name, confidence in _by_application(ioda, columns["producer"]).items():
        columns[name] = first_present(columns[name], confidence)
    if values(COMPONENTS["u"], "ObsValue") is None:
        columns |= {
            "speed": values(_SPEED, "ObsValue"),
            "direction": values(_DIRECTION, "ObsValue"),
        }
    groups = {name: partial(values, names) for name, names in COMPONENTS.items()}
    for name, group in groups.items():
        if (observed := first_present(group("DerivedObsValue"), group("ObsValue"))) is not None:
            columns |= {name: observed, f"{name}_omp": ioda.departure(group, observed)}
            columns[f"{name}_oma"] = group("oman")
    decided, stored_by = _decisions(ioda, groups["u"], groups["v"], columns["quality_mark"])
    chosen = {name: one[amv] for name, one in (columns | decided).items() if one is not None}
    return wind_dataset(chosen, stored_by=stored_by).assign({ORIGIN: ("obs", np.flatnonzero(amv))})


def _by_application(ioda: Ioda, producer: np.ndarray | None) -> Columns:
    """The indicators that a file leaves as BUFR has them: confidences, and a code for each."""
    slots = []
    for number in ("", *"123456789"):
        names = [[f"MetaData/{name}{number}" for name in one] for one in (_CODES, _CONFIDENCES)]
        if (variable := ioda.file.find(*names[0])) is not None and variable.ndim < 3:
            shape = (ioda.count, *variable.shape[1:])
            codes, values = (ioda.file.numbers(shape, *one) for one in names)
            slots += [] if codes is None or values is None else [(codes, values)]
    if not slots:
        return {}
    codes, values = (np.column_stack(one) for one in zip(*slots, strict=True))
    possible = (values >= 0) & (values <= 100)
    producer = np.full(ioda.count, -1) if producer is None else np.nan_to_num(producer, nan=-1)
    columns: Columns = {}
    for centre in np.unique(producer):
        own = producer == centre
        standard = np.isin(codes[own], _ONLY_STANDARD).any()
        if not standard and int(centre) not in PRODUCERS:
            ioda.file.notices.append(_UNKNOWN_CODES)
            continue
        for name, wanted in (STANDARD if standard else PRODUCERS[int(centre)][1]).items():
            found = np.where(np.isin(codes, wanted) & own[:, None] & possible, values, np.nan)
            columns[name] = first_present(columns.get(name), *found.T)
    return columns


def _decisions(
    ioda: Ioda, eastward: Group, northward: Group, mark: np.ndarray | None
) -> tuple[Columns, str]:
    """A wind is used if both its components are, and has the reason of the first that is not."""
    (columns, stored_by), (other, other_by) = ioda.decision(eastward), ioda.decision(northward)
    if not stored_by:
        columns, stored_by = other, other_by
    elif other_by == stored_by:
        second = (columns["stored_kept"] != 0) & np.isfinite(other["stored_kept"])
        for name in {"stored_kept", "stored_reason"} & set(columns):
            columns[name] = np.where(second, other[name], columns[name])
    if stored_by == "gsi":
        columns["stored_reason"] = winds.gsi_reasons(ioda.file, columns["stored_kept"], mark)
    return columns, stored_by


def _satellite_winds(ioda: Ioda, types: np.ndarray | None, notes: list[str]) -> np.ndarray:
    """Which locations are AMVs: by GSI's type if there is one, else all of them or none."""
    if types is not None and np.any(types > 0):
        amv = gsi_codes.is_amv(types)
    else:
        marks = ioda.file.find(*winds.names("method"), *winds.names("qi1"), *winds.names("qi2"))
        name = ioda.file.path.name.lower()
        named = re.search("satw|amv", name)
        aloft = ioda.file.find(*winds.names("pressure")) is not None
        from_orbit = ioda.file.find(*winds.names("satellite")) is not None
        likely = marks is not None or named or (aloft and from_orbit and "scat" not in name)
        amv = np.full(ioda.count, bool(likely))
    if not amv.all():
        others = counted(ioda.count - int(amv.sum()), "wind")
        if not amv.any():
            raise InputError(
                f"holds {others} of other kinds (from sondes, aircraft, the surface or a "
                "scatterometer), and none that is marked as a satellite wind"
            )
        notes.append(f"Skipped {others} of other kinds.")
    return amv


def _satellites(ioda: Ioda, own: np.ndarray | None, notes: list[str]) -> np.ndarray | None:
    """Each wind's own satellite or, where no wind has one, that of the whole file."""
    if not ioda.count or (own is not None and np.any(own > 0)):
        return own
    stated = ioda.file.attribute("satellite", "platform", "platformCommonName")
    if (number := gsi_codes.only_satellite(ioda.file.path, stated)) is None:
        return own
    notes.append(f"The winds name no satellite: the file's is {satellites.name(number)}.")
    return np.full(ioda.count, float(number))
