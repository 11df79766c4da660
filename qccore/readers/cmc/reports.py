"""A CMC file's reports, as both of its formats can give them."""

import re
from pathlib import Path
from typing import Literal, Protocol

import numpy as np

from qccore import satellites
from qccore.flags.tables import REJECTING_BITS, VARQC_BIT, cmc_mask
from qccore.readers.columns import decision

Part = Literal["value", "flag", "omp", "oma", "error", "background_error"]

_STAGES = {
    "dbase": "dbase",
    "derivate": "derivate",
    "derialt": "derivate",
    "evalalt": "evalalt",
    "bgckalt": "bgckalt",
    "postalt": "postalt",
    "sw_qc": "sw_qc",
}
_STAGE = re.compile(rf"(?<![a-z])({'|'.join(_STAGES)})(?![a-z])")
_FOLDERS_THAT_TELL = 3
_UNCHECKED = ("dbase", "derivate")


class Reports(Protocol):
    """The observations of one `codtyp`. Each has a slot for every level or channel.

    Values are real numbers in their BUFR element's unit, NaN where absent. None stands for an
    element that the file lacks.
    """

    codtyp: int
    time: np.ndarray
    lat: np.ndarray
    lon: np.ndarray
    stations: list[str]
    station: np.ndarray
    """Each observation's place in `stations`."""
    owner: np.ndarray
    """Each slot's observation, ascending."""

    def header(self, element: int) -> np.ndarray | None:
        """An element for each observation."""

    def slots(self, element: int, part: Part = "value") -> np.ndarray | None:
        """An element for each slot, or something that the file says of it."""


def satellite_ids(reports: Reports) -> np.ndarray:
    """Each observation's satellite: its element 001007, else the name of its station."""
    found = (
        None if name.strip("^ ").isdigit() else satellites.identify(name)
        for name in reports.stations
    )
    named = np.array([np.nan if one is None else one for one in found], float)[reports.station]
    stated = reports.header(1007)
    return named if stated is None else np.where(stated > 0, stated, named)


def stored_decision(flags: np.ndarray | None, stage: str) -> np.ndarray | None:
    """`stored_kept` from CMC flag words. Before the background check there is no decision yet."""
    if flags is None or stage in _UNCHECKED:
        return None
    words = np.nan_to_num(flags).astype(np.int64)
    return decision(words & cmc_mask(*REJECTING_BITS, VARQC_BIT) == 0, flags)


def stage_of(path: Path, summary: str = "") -> str:
    """The stage of processing, from a summary record's name and from the file's path.

    The summary holds, except that dbase and sw_qc files borrow the summary of another stage: there
    the path holds, so that they are never summed with that stage's files.
    """
    names = reversed(path.absolute().parts[-1 - _FOLDERS_THAT_TELL :])
    marks = (_STAGE.search(name.lower()) for name in names)
    by_path = next((_STAGES[mark[1]] for mark in marks if mark), "")
    stated = _STAGES.get(summary.lower(), "")
    return by_path if by_path in ("dbase", "sw_qc") else stated or by_path
