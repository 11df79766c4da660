"""GSI's conventions, which JEDI's files keep when they are converted from GSI's."""

import re
from pathlib import Path

import numpy as np

from qccore import instruments, satellites
from qccore.readers.centres.values import FILL_FROM

_METHODS = {2: (242, 243, 251), 3: (246, 258), 5: (247, 259), 7: (250, 254)}
_NO_INDICATOR = 110
_NO_ERROR = 1e8
"""What JCSDA's converter writes for an error whose inverse is 0."""
MONITORED = 100


def is_amv(types: np.ndarray) -> np.ndarray:
    """Which of GSI's observation types are satellite winds."""
    return (types >= 240) & (types <= 260)


def methods(types: np.ndarray) -> np.ndarray:
    """The method (0-02-023) that each observation type implies."""
    listed = [np.isin(types, members) for members in _METHODS.values()]
    return np.select([*listed, is_amv(types)], [*_METHODS, 1], np.nan)


def indicators(elevation: np.ndarray | None) -> tuple[np.ndarray | None, np.ndarray | None]:
    """`qi1` and `qi2` (per cent), which GSI stores as a station elevation of qi2 + 1000·qi1."""
    if elevation is None:
        return None, None
    usable = (elevation >= 0) & (elevation <= 1001 * _NO_INDICATOR)
    qi1, qi2 = np.divmod(np.where(usable, elevation, np.nan), 1000)
    return np.where(qi1 <= 100, qi1, np.nan), np.where(qi2 <= 100, qi2, np.nan)


def surface_types(dominant: np.ndarray | None) -> np.ndarray | None:
    """`surface_type` from GSI's dominant one: sea, land or ice, plus 3 if others are near."""
    return None if dominant is None else np.where(dominant >= 3, 4, dominant)


def error(values: np.ndarray | None) -> np.ndarray | None:
    """An error without the marks for none."""
    if values is None:
        return None
    return np.where((values > 0) & (values != _NO_ERROR) & (values < FILL_FROM), values, np.nan)


def inverse(values: np.ndarray | None) -> np.ndarray | None:
    """An error from its inverse."""
    return None if values is None else error(1 / np.where(values > 1e-10, values, np.nan))


def final_error(values: np.ndarray | None) -> np.ndarray | None:
    """A final error, absent where the observation was left with no weight."""
    return None if values is None else np.where((values > 0) & (values < _NO_ERROR), values, np.nan)


def radiance_reasons(kept: np.ndarray, mark: np.ndarray, passive: np.ndarray | bool) -> np.ndarray:
    """`stored_reason` from the decision and `QC_Flag`, which is negated in a passive channel."""
    passive = passive | np.any(np.signbit(mark) & np.isfinite(mark), axis=0)
    cases = [kept == 1, np.isnan(kept), mark != 0, passive]
    return np.select(cases, [0, np.nan, np.abs(mark), MONITORED], np.nan)


def only_satellite(path: Path, stated: str) -> int | None:
    """The satellite that a file states, else the one in its name if that has no other."""
    if (known := satellites.identify(stated)) is not None:
        return known
    named = {satellites.identify(word) for word in _words(path) if not word[:1].isdigit()} - {None}
    return named.pop() if len(named) == 1 else None


def _words(path: Path) -> list[str]:
    return [word for word in re.split(r"[._\s]+", path.name.lower()) if word not in _FILLERS]


def sensor(path: Path, instrument: str, satellite: str) -> dict[str, str | int]:
    """The attributes that say whose radiances a file holds, from its own words or else its name.

    An instrument with no description keeps the file's word for it. A satellite that is not known
    is -1, and `platform` is then the word for it.
    """
    words = _words(path)
    named = [*filter(None, instrument.split("_")[:1]), *words]
    coded = instruments.from_wmo_code(int(instrument)) if instrument.isdecimal() else None
    spelt = [text for word in named for text in (word, word.split("-")[0])]
    key = coded or next(filter(None, map(instruments.identify, spelt)), None)
    key = key or re.sub("[^a-z0-9-]+", "-", named[0].lower() if named else "unknown")[:40]
    # A bare number in a name is a date or a rank, not a satellite.
    names = [word for word in (*instrument.split("_")[1:], *words) if not word[:1].isdigit()]
    found = (satellites.identify(word) for word in (satellite, *names))
    number = next((one for one in found if one is not None), -1)
    result: dict[str, str | int] = {"instrument": key, "satellite": number}
    if key == "cris" and "fsr" in f"{instrument} {path.name}".lower():
        result["resolution"] = "full"
    if number < 0:
        word = satellite or "".join(names[1:2])
        result["platform"] = re.sub("[^a-z0-9]+", "-", word.lower())[:40]
    return result


def stream(base: str, attrs: dict[str, str | int]) -> str:
    """A stream's name, which keeps satellites that have no number apart."""
    platform = attrs.get("platform") if attrs["satellite"] == -1 else ""
    return f"{base}{'-' if ':' in base else ':'}{platform}" if platform else base


_FILLERS = {"", "diag", "obs", "ges", "anl", "hofx", "nc", "nc4", "gz", "gdas", "gfs", "ioda"}
