"""GSI's satinfo file: a line for each channel of each instrument on each satellite."""

from functools import lru_cache
from math import isfinite
from pathlib import Path

from qccore import satellites
from qccore.errors import ProfileError
from qccore.instruments import key_of
from qccore.profile.files import MAX_BYTES
from qccore.text import decode

Rows = dict[int, dict[str, float]]
"""For each channel number, values under the names of the per-channel settings."""


def satinfo_rows(path: str, instrument: str, satellite: int, resolution: str = "") -> Rows:
    """What a satinfo file says of one instrument on one satellite."""
    try:
        status = Path(path).stat()
        sensors = _read(path, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise ProfileError(f"radiance.satinfo: {path}: cannot be read: {error.strerror}") from None
    matching: dict[str, Rows] = {}
    for name, rows in sensors.items():
        sensor, _, platform = name.rpartition("_")
        same = key_of(sensor.removesuffix("subset")) == instrument
        if same and satellites.identify(platform) == satellite:
            # Only CrIS has two resolutions, and they number their channels differently.
            matching.setdefault("full" if "fsr" in sensor else "normal", rows)
    return matching.get(resolution, {}) if resolution else next(iter(matching.values()), {})


@lru_cache(maxsize=4)
def _read(path: str, modified: int, size: int) -> dict[str, Rows]:
    if not Path(path).is_file():
        raise ProfileError(f"radiance.satinfo: {path}: is not a file")
    if size > MAX_BYTES:
        raise ProfileError(
            f"radiance.satinfo: {path}: is over the limit of {MAX_BYTES // 10**6} MB"
        )
    sensors: dict[str, Rows] = {}
    for number, line in enumerate(decode(Path(path).read_bytes()).lower().splitlines(), 1):
        if words := line.partition("!")[0].partition("#")[0].split():
            try:
                channel, values = _parse(words[1:])
            except ValueError as error:
                raise ProfileError(f"radiance.satinfo: {path}: line {number}: {error}") from None
            sensors.setdefault(words[0], {})[channel] = values
    if not sensors:
        raise ProfileError(f"radiance.satinfo: {path}: lists no channel")
    return sensors


def _parse(words: list[str]) -> tuple[int, dict[str, float]]:
    if len(words) < 6:
        raise ValueError(
            f"has {len(words) + 1} columns, and a satinfo line has at least 7: "
            "sensor_satellite, chan, iuse, error, (error_cld,) ermax, var_b, var_pg"
        )
    channel, use, error, *rest = map(_number, words)
    if not channel.is_integer() or error <= 0:
        raise ValueError("the channel must be a whole number, and its error above 0")
    # Files from before all-sky assimilation have no error_cld.
    values = {"use": float(use >= 1), "error": error, "max_departure": rest[len(rest) > 3]}
    if len(rest) > 4:
        values["cloud_detection"] = float(rest[4] > 0)
    return int(channel), values


def _number(word: str) -> float:
    try:
        value = float(word.replace("d", "e"))
    except ValueError:
        value = float("nan")
    if not isfinite(value):
        raise ValueError(f"{word[:40]!r} is not a number")
    return value
