"""What GSI's satinfo file says of each channel, in the terms of the per-channel settings."""

from collections.abc import Iterator

from qccore import satellites
from qccore.instruments import key_of
from qccore.profile import gsi_files
from qccore.profile.gsi_files import Cell

Rows = dict[int, dict[str, float]]
"""For each channel number, values under the names of the per-channel settings."""
COLUMNS = {
    "use": "iuse",
    "error": "error",
    "cloudy_error": "error_cld",
    "max_departure": "ermax",
    "var_b": "var_b",
    "var_pg": "var_pg",
    "cloud_detection": "icld_det",
    "excluded_surfaces": "icld_det",
    "all_sky": "icloud",
}
"""The column that holds each setting."""
_SURFACE_BITS = 0b111110


def value_of(name: str, number: float) -> float:
    """A setting from its column. A positive `icld_det` is a bit field (GSI's radinfo.f90)."""
    bits = max(int(number), 0)
    coded = {
        "use": number >= 1,
        "all_sky": number >= 0,
        "cloud_detection": bits & 1,
        "excluded_surfaces": (bits & _SURFACE_BITS) >> 1,
    }
    return float(coded.get(name, number))


def column_for(name: str, value: float, number: float) -> float:
    """What a column that holds `number` must hold to give a setting a value."""
    if value_of(name, number) == value:
        return number
    bits = max(int(number), 0)
    coded = {
        "use": 1 if value else -1,
        "all_sky": 1 if value else -1,
        "cloud_detection": (bits ^ 1) or -1,
        "excluded_surfaces": (bits & ~_SURFACE_BITS | int(value) << 1) or -1,
    }
    return coded.get(name, value)


def sensors(path: str) -> Iterator[tuple[str, int | None, str, dict[int, dict[str, Cell]]]]:
    """Each instrument, satellite and resolution that a file lists, with its rows by channel."""
    by_name: dict[str, dict[int, dict[str, Cell]]] = {}
    for (name, channel), row in gsi_files.read(path, "satinfo").items():
        by_name.setdefault(name, {})[channel] = row
    for name, rows in by_name.items():
        sensor, _, platform = name.rpartition("_")
        # Only CrIS has two resolutions, and they number their channels differently.
        resolution = "full" if "fsr" in sensor else "normal"
        yield key_of(sensor.removesuffix("subset")), satellites.identify(platform), resolution, rows


def satinfo_rows(path: str, instrument: str, satellite: int, resolution: str = "") -> Rows:
    """What a satinfo file says of one instrument on one satellite."""
    for key, number, own, rows in sensors(path):
        if (key, number) == (instrument, satellite) and resolution in ("", own):
            return {
                channel: {n: value_of(n, row[c].value) for n, c in COLUMNS.items() if c in row}
                for channel, row in rows.items()
            }
    return {}
