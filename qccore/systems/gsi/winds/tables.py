"""The convinfo file and the error table as settings, and their values for each wind."""

from dataclasses import replace
from typing import Any

import numpy as np

from qccore.engine.quantities import Inputs, Quantity, quantity
from qccore.engine.steps import Step
from qccore.errors import ProfileError
from qccore.profile import FilePath, Integer, Number, Origin, Profile, Setting, gsi_files
from qccore.winds import quantities as wind
from qccore.winds.gsi_types import FIRST_GOES_R, Pair, pairs, spread, type_name

CONVINFO = Setting(
    "gsi.convinfo", "convinfo", "GSI's convinfo file", FilePath(), "", origin=Origin.GSI
)
ERRTABLE = replace(
    CONVINFO,
    key="gsi.errtable",
    label="Error table",
    meaning="GSI's error table, for winds whose file has no error of its own",
)
_EXPORTED = "Only exported: no step for satellite winds reads it"
_COLUMNS: dict[str, tuple[str, str, Number, str]] = {
    "iuse": ("Use flag", "Below 0 the winds are only monitored", Integer(-3, 3), ""),
    "gross": ("Gross limit", "The largest departure over the error", Number(0, 100, 0.1), ""),
    "ermax": ("Largest error", "The gross check takes no larger error", Number(0, 1e3, 0.1), "m/s"),
    "ermin": ("Least error", "The gross check takes no smaller error", Number(0, 1e3, 0.1), "m/s"),
    "ithin": ("Thinning", "From 1 to 4 the winds are thinned", Integer(0, 9), ""),
    "rmesh": ("Box width", "The width of a thinning box", Number(0, 2000, 10), "km"),
    "pmesh": ("Box depth", "The depth of a thinning box", Number(0, 1200, 10), "hPa"),
    "ptime": ("Box duration", "The length of a thinning period; 0 is all", Number(0, 6, 0.5), "h"),
}
_WHOLE = ("numgrp", "ngroup", "nmiter", "npred", "pmot", "ib", "ip")
Rows = dict[Pair, dict[str, float]]
"""By type and subtype."""


def match(rows: dict[Pair, Any], kind: int, satellite: int) -> Pair | None:
    """The row that a wind takes: of its satellite, else of its decade, else of subtype 0."""
    wanted = ((kind, subtype) for subtype in (satellite, satellite // 10 * 10, 0))
    return next((key for key in wanted if key in rows), None)


def file_rows(profile: Profile) -> dict[Pair, dict[str, gsi_files.Cell]]:
    """The `uv` rows of the profile's convinfo."""
    table = gsi_files.read(profile[CONVINFO], "convinfo") if profile[CONVINFO] else {}
    return {(key[1], key[2]): row for key, row in table.items() if key[0] == "uv"}


def rows_of(profile: Profile) -> Rows:
    """Those rows with the profile's changes. A subtype that has none copies the one it took."""
    rows = {k: {name: c.value for name, c in row.items()} for k, row in file_rows(profile).items()}
    changes = [(key.split(".")[2:], value) for key, value in profile.given("gsi.types.")]
    # Shorter keys go first, and among subtypes those from which others copy.
    for (*whose, column), value in sorted(changes, key=lambda c: [*map(int, c[0][:-1])]):
        kind, subtype = int(whose[0]), int(whose[1]) if whose[1:] else None
        own = [key for key in rows if key[0] == kind and subtype in (None, key[1])]
        if not own and (subtype is not None or not profile[CONVINFO]):
            taken = match(rows, kind, subtype or 0)
            if taken or not profile[CONVINFO]:
                own = [(kind, subtype or 0)]
                rows[own[0]] = dict(rows[taken]) if taken else {}
        for key in own:
            rows[key][column] = value
    return rows


def _matched(data: Inputs, profile: Profile) -> list[tuple[Pair | None, dict[str, float]]]:
    """GSI skips a row whose iuse is below -1, so that its winds fall to the next that fits."""
    rows = rows_of(profile)
    heeded = {key: row for key, row in rows.items() if row.get("iuse", 0) >= -1}
    keys = (match(heeded, *pair) or match(rows, *pair) for pair in data[pairs][0])
    return [(key, rows[key] if key else {}) for key in keys]


def _column(data: Inputs, profile: Profile, name: str) -> np.ndarray:
    matched = data.of_profile(_matched)
    if name == "row":
        keys = [key for key, _ in matched]
        return np.array([keys.index(key) if key else -1 for key in keys], np.float32)
    absent = 0 if name in ("ithin", "ptime") and profile[CONVINFO] else np.nan
    return np.array([row.get(name, absent) for _, row in matched], np.float32)


def by_pair(data: Inputs, name: str) -> np.ndarray:
    """A column for each of the `pairs`; NaN where there is none. "row" numbers the rows."""
    return data.of_profile(_column, name)


def column(name: str) -> Quantity:
    """A column for each wind."""
    title, _, _, unit = _COLUMNS[name]
    return Quantity(f"convinfo {name}", lambda data: spread(data, by_pair(data, name)), title, unit)


def needs_convinfo(data: Inputs, step: Step) -> str | None:
    """Why a step that reads the convinfo cannot run."""
    given = data.profile[CONVINFO] or data.profile.given("gsi.types.")
    return None if given else "The profile names no convinfo file."


def _in_file(profile: Profile, key: str) -> Any:
    """What the files give a key; None if its subtypes differ."""
    _, table, kind, *rest = key.split(".")
    try:
        if table == "errors":
            return error_rows(profile).get(int(kind), {}).get(float(rest[0]))
        rows = rows_of(profile)
    except ProfileError:
        return None
    own = (
        [match(rows, int(kind), int(rest[0]))]
        if rest[1:]
        else [k for k in rows if k[0] == int(kind)]
    )
    values = {rows[key].get(rest[-1]) for key in own if key}
    return values.pop() if len(values) == 1 else None


def _by_type(data: Inputs, setting: Setting, satellite: int | None, _: object) -> list[Setting]:
    """For each type that is present, with the value that most of its winds take as the default."""
    if ("{subtype}" in setting.key) != (satellite is not None) or (satellite or 0) < 0:
        return []
    (present, index), name = data[pairs], setting.key.rpartition(".")[2]
    sizes = data.memo.get("gsi.sizes of pairs", None, lambda: np.bincount(index))
    values, found = by_pair(data, name), {}
    for n in np.argsort(-sizes, kind="stable"):
        kind, own = present[n]
        if kind >= 0 and satellite in (None, own) and kind not in found:
            key = setting.key.format(type=kind, subtype=satellite)
            found[kind] = replace(setting, key=key, label=f"{setting.label}, {type_name(kind)}")
            if isinstance(span := setting.type, Number) and span.low <= values[n] <= span.high:
                found[kind] = replace(found[kind], default=float(str(values[n])))
    return [found[kind] for kind in sorted(found)]


def _settings(name: str) -> tuple[Setting, Setting]:
    other = name, _EXPORTED, (Integer if name in _WHOLE else Number)(-1000, 1000), ""
    label, meaning, span, unit = _COLUMNS.get(name, other)
    key = f"gsi.types.{{type}}.{name}"
    general = Setting(
        *(key, label, f"{meaning} (convinfo's {name})", span, None, unit, Origin.GSI),
        often_tuned=name in ("gross", "iuse"),
        instances=_by_type,
        from_files=_in_file,
    )
    return general, replace(general, key=f"gsi.types.{{type}}.{{subtype}}.{name}")


SETTINGS = {name: _settings(name) for name in gsi_files.CONVINFO}
"""Each column's: for all of a type's subtypes, and for one."""
ERRORS = Setting(
    "gsi.errors.{type}.{pressure}",
    "Error",
    "The wind error at one of the error table's levels (hPa)",
    Number(0, 1e9, 0.1),
    None,
    "m/s",
    Origin.GSI,
    instances=lambda *_: [],
    from_files=_in_file,
)
LEAST_ERROR = Setting(
    "gsi.error.min", "Least table error", "No error from the table is smaller", Number(0, 10, 0.1),
    1, "m/s", Origin.GSI,
)  # fmt: skip
GOES_R_FACTOR = Setting(
    "gsi.error.goes_r_factor", "GOES-R error factor",
    "Multiplies the table's error for GOES-16 and later", Number(0.05, 5, 0.05), 0.5, "×",
    Origin.GSI,
)  # fmt: skip


def error_rows(profile: Profile) -> dict[int, dict[float, float]]:
    """Each type's wind error (m/s) at the table's levels, with the profile's changes."""
    rows: dict[int, dict[float, float]] = {}
    table = gsi_files.read(profile[ERRTABLE], "errtable") if profile[ERRTABLE] else {}
    for (kind, pressure), row in table.items():
        rows.setdefault(kind, {})[pressure] = row["uv"].value
    for key, value in profile.given("gsi.errors."):
        kind, pressure = map(int, key.split(".")[2:])
        if pressure not in rows.get(kind, {}):
            raise ProfileError(f"{key}: no error table has this type at {pressure} hPa")
        rows[kind][pressure] = value
    return rows


def _curves(data: Inputs, profile: Profile) -> list[list[tuple[float, float]]]:
    rows = error_rows(profile)
    return [sorted(rows.get(kind, {}).items()) for kind, _ in data[pairs][0]]


@quantity("Error, σ", "m/s", span=(0, 30, 0.1))
def gsi_error(data: Inputs) -> np.ndarray:
    """The file's, else the table's, which is linear in pressure between its levels."""
    stated = wind.real(data, wind.columns(data).column("adjusted_error"))
    if not np.isnan(stated).any() or not any(curves := data.of_profile(_curves)):
        return stated
    found, (present, index) = np.array(stated), data[pairs]
    for n, ((kind, satellite), curve) in enumerate(zip(present, curves, strict=True)):
        if curve:
            rows = np.flatnonzero((index == n) & np.isnan(stated))
            levels, errors = np.array(curve).T
            error = np.interp(data[wind.pressure][rows], levels, errors)
            factor = data[GOES_R_FACTOR] if FIRST_GOES_R <= satellite < 300 and kind > 0 else 1
            found[rows] = np.maximum(error, data[LEAST_ERROR]) * factor
    return found
