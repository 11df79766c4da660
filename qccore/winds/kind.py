"""Winds as a kind of observation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from qccore.engine.counts import count_reasons, nonzero
from qccore.engine.quantities import Inputs
from qccore.engine.steps import Departures, Kind
from qccore.engine.verdict import KEPT, profile_of, reason_names
from qccore.errors import InputError
from qccore.profile import Profile, Setting
from qccore.winds import gsi_types, quantities
from qccore.winds.columns import BACKGROUND_KINDS, COLUMNS, Derived, derived
from qccore.winds.satellites import Member, member, members
from qccore.winds.statistics import WindStatistics, wind_statistics

FIGURES = ("count", "speed_bias", "mvd", "rmsvd", "nrmsvd", "sdvd")


def _shape(observations: xr.Dataset) -> tuple[int]:
    names = set(observations.variables)
    names |= {"speed", "direction"} if {"u", "v"} <= names else set()
    for name, column in COLUMNS.items():
        if column.required and name not in names:
            raise InputError(f"the winds have no variable {name!r}")
    return (observations.sizes.get("obs", 0),)


def _satellites(data: Inputs, profile: Profile) -> dict[int, Member]:
    return {one.id: one for one in members(profile, quantities.columns(data).satellites.tolist())}


def _has(data: Inputs, variable: str) -> bool:
    """A column with no value is as good as none."""

    def valued() -> bool:
        values = quantities.columns(data).column(variable)
        return bool(
            np.any(values >= 0 if variable in ("method", "producer") else ~np.isnan(values))
        )

    return variable in data and data.memo.get(f"winds.has {variable}", None, valued)


def _fill(data: Inputs, setting: Setting, satellite: int | None, _: int | None) -> Setting | None:
    if satellite is None:
        return None if "{" in setting.key else setting
    if setting.applies and not setting.applies(member(data.profile, satellite)):
        return None
    return replace(setting, key=setting.key.format(satellite=satellite))


def by_satellite(observations: xr.Dataset, verdict: xr.Dataset) -> tuple[list[Member], np.ndarray]:
    """The satellites present, and how many winds of each have each reason."""
    columns = derived(observations)
    counts = count_reasons(verdict, columns.satellite_index, len(columns.satellites))
    return members(profile_of(verdict), columns.satellites), counts[:, 0]


def _details(observations: xr.Dataset, verdict: xr.Dataset) -> dict[str, Any]:
    return {
        "satellites": {
            str(satellite.id): {
                "name": satellite.name,
                "input": int(row.sum()),
                "kept": int(row[KEPT]),
                "rejects": nonzero(reason_names(verdict)[1:], row[1:]),
            }
            for satellite, row in zip(*by_satellite(observations, verdict), strict=True)
        },
        "departures": list(_kept_departures(observations, verdict)),
    }


def _kept_departures(observations: xr.Dataset, verdict: xr.Dataset) -> Iterator[dict[str, Any]]:
    """The kept winds' statistics against each kind of background, for all and by satellite."""

    def row(found: WindStatistics, n: int) -> dict[str, Any]:
        values = {name: getattr(found, name)[n].item() for name in FIGURES}
        return {name: None if np.isnan(value) else value for name, value in values.items()}

    columns = derived(observations)
    ids, kept = columns.satellites.tolist(), verdict["kept"].values
    for kind, found in wind_statistics(
        observations, kept, columns.satellite_index, len(ids)
    ).items():
        own = {str(one): row(found, n) for n, one in enumerate(ids) if found.count[n]}
        yield {"background": BACKGROUND_KINDS[kind], **row(found.pooled(), 0), "satellites": own}


def _departures(observations: xr.Dataset) -> Departures | None:
    """Speed bias and squared vector difference, against the kind of background that most have.

    Departures from different kinds of background are never pooled.
    """
    columns = derived(observations)
    return columns.memo.get("winds.departures", None, lambda: _against_commonest(columns))


def _against_commonest(columns: Derived) -> Departures | None:
    counts = np.bincount(columns.background_kind + 1, minlength=2)[1:]
    if not counts.any():
        return None
    signed, squared = columns.speed_bias, columns.vector_difference**2
    if np.count_nonzero(counts) > 1:
        commonest = columns.background_kind == counts.argmax()
        signed, squared = (np.where(commonest, values, np.nan) for values in (signed, squared))
    return Departures(signed, squared, "m/s")


WINDS = Kind(
    "amv",
    "wind",
    ("obs",),
    _shape,
    (*quantities.NAMED, gsi_types.gsi_type, gsi_types.final_error),
    _satellites,
    quantities.satellite_index,
    _details,
    _departures,
    has=_has,
    fill=_fill,
)
