"""Each centre's own reasons, as steps. `reasons.csv` lists them in the order of its checks.

GSI's codes are those of its qcmod.f90, JEDI's those of UFO's QCflags.h, CMC's the bits of its flag
word, and MADIS's the ASCII codes of its descriptors. ODB's events have the codes of their reader.
"""

import csv
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr

from qccore.engine.conditions import Comparison, Rule
from qccore.engine.quantities import Inputs, Mask, quantity
from qccore.engine.steps import Action, Step
from qccore.flags.compare import stored_kept
from qccore.flags.origin import stored_by
from qccore.flags.word_sets import by_row, stored_words
from qccore.instruments import instrument_key
from qccore.radiances.quantities import brightness_temperature
from qccore.soundings.descriptors import letters

STAGE = "Stored decision"
USED, NO_VALUE, NOT_USED, UNDECIDED = 0, 253, 254, 255
"""The codes that are no centre's own."""
_ROWS = list(
    csv.DictReader(Path(__file__).with_name("reasons.csv").read_text("utf-8").splitlines())
)
_COMMON = (
    {"code": NO_VALUE, "name": "no_value", "title": "Missing value"}
    | {"meaning": "it has no brightness temperature"},
    {"code": NOT_USED, "name": "not_used", "title": "Not used, with no reason given"}
    | {"meaning": "the file says that it was not used, and gives no reason that satqc knows"},
    {"code": UNDECIDED, "name": "undecided", "title": "No stored decision"}
    | {"meaning": "the file does not say whether it was used"},
)

Source = tuple[str, str, str]
"""A centre, a kind of observation, and the group of sensors whose own codes apply."""


def sources(kind: str) -> list[Source]:
    """All that `source_of` can give for a kind."""
    own = ((row["centre"], kind, row["sensors"]) for row in _ROWS if row["kind"] in ("", kind))
    return [*dict.fromkeys(own), ("", kind, "")]


def source_of(observations: xr.Dataset) -> Source:
    """Whose reasons a dataset has. The centre is empty if it is none that is known."""
    kind = observations.attrs["kind"]
    sensor = instrument_key(observations) if kind == "radiance" else ""
    own = [one for one in sources(kind) if one[0] == stored_by(observations)]
    return next((one for one in own if sensor in one[2].split()), [*own, ("", kind, "")][0])


def _rows(source: Source) -> list[dict]:
    centre, kind, sensors = source
    own = (row for row in _ROWS if row["centre"] == centre and row["kind"] in ("", kind))
    return [*(row for row in own if row["sensors"] in ("", sensors)), *_COMMON]


@quantity()
def codes(data: Inputs) -> np.ndarray:
    """Each observation's reason as its centre's code, or else as one of ours."""
    if data.whole is not data:
        return data.whole[codes][data.rows]
    observations = data.observations
    if (decided := stored_kept(observations)) is None:
        return np.broadcast_to(np.uint8(UNDECIDED), data.shape)
    known = [int(row["code"]) for row in _rows(source_of(observations))[: -len(_COMMON)]]
    found = np.full(data.shape, NOT_USED, np.uint8)
    if words := stored_words(observations):
        for bit in reversed(known):
            found[words.words & (1 << bit) != 0] = bit
    elif "stored_reason" in data or data.kind.name == "sounding":
        stated = letters(observations, "stored_") if data.kind.name == "sounding" else None
        given = by_row(observations["stored_reason"]) if stated is None else stated.view(np.uint32)
        np.copyto(found, given, "unsafe", np.isin(given, known))
    found[decided > 0], found[decided < 0] = USED, UNDECIDED
    if data.kind.name == "radiance":
        found[(found >= NOT_USED) & np.isnan(data[brightness_temperature])] = NO_VALUE
    return found


@quantity()
def occurring(data: Inputs) -> set[int]:
    """The codes that any observation has."""
    import pandas as pd

    return set(pd.unique(data.whole[codes].ravel()).tolist())


def has_code(data: Inputs, *wanted: int) -> Mask:
    """Where the stored reason is one of some codes."""
    own = [code for code in wanted if code in data.whole[occurring]]
    return bool(own) and (np.isin(data[codes], own) if own[1:] else data[codes] == own[0])


@cache
def steps(source: Source) -> dict[int, Step]:
    """A step for each of a centre's reasons, by code. Only those that occur in a dataset apply."""

    def step(code: int, name: str, title: str, meaning: str) -> Step:
        def stored(data: Inputs) -> Iterator[Comparison]:
            yield Comparison(title, "", None, "", None, has_code(data, code))

        return Step(
            *(name, title, STAGE, meaning, Rule(stored)),
            action=Action.MONITOR if name == "monitored" else Action.REJECT,
            applies=lambda data: code in data.whole[occurring],
        )

    rows = ((int(row["code"]), row["name"], row["title"], row["meaning"]) for row in _rows(source))
    return {row[0]: step(*row) for row in rows}
