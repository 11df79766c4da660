"""Quality indicators of winds, which are told apart by generating application and producer."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from qccore.readers.applications import EUMETSAT, PRODUCERS, STANDARD, Applications
from qccore.readers.bufr import elements
from qccore.readers.bufr.elements import Table

Overrides = Sequence[Mapping[str, Any]]
"""The value of the setting `bufr.indicators`."""

NAMES = ("qi1", "qi2", "rff")
_APPLICATION, _STANDARD_APPLICATION, _CONFIDENCE = 1032, 1044, 33007
_QUALITY_FOLLOWS, _DATA_PRESENT = 222000, 31031
_BY_PLACE = (np.nan, 5, np.nan, 7)
_BY_PLACE_NOTE = (
    "Some winds name no generating application. As in GSI, the second of their four indicators is "
    "taken for qi2, and the fourth for the expected error"
)


def read_indicators(
    table: Table, producer: np.ndarray, satellite: np.ndarray, overrides: Overrides, dump: bool
) -> tuple[dict[str, np.ndarray], list[str]]:
    """`qi1`, `qi2`, `rff` and `expected_error` in per cent, and a line on each mapping used."""
    confidences = list(_confidences(table))
    if not confidences:
        return {}, []
    template = "3-10-077" if table.find(_STANDARD_APPLICATION).size else "older"
    columns = {name: np.full(len(table), np.nan, np.float32) for name in STANDARD}
    notes = []
    if dump and template == "3-10-077" and len(confidences) == len(_BY_PLACE):
        unlabelled = np.isnan([application for application, _ in confidences]).all(axis=0)
        if any(np.isfinite(confidence[unlabelled]).any() for _, confidence in confidences):
            pairs = zip(confidences, _BY_PLACE, strict=True)
            confidences = [(np.where(unlabelled, code, own), one) for (own, one), code in pairs]
            notes.append(_BY_PLACE_NOTE)
    origins = producer.astype(np.int64) << 16 | satellite.astype(np.uint16)
    for origin, row in zip(*np.unique(origins, return_index=True), strict=True):
        facts = {"producer": producer[row], "satellite": satellite[row], "template": template}
        applications, authority = _mapping(facts, overrides)
        for name, codes in applications.items():
            for code in codes:
                for application, confidence in confidences:
                    wanted = (origins == origin) & (application == code) & np.isnan(columns[name])
                    columns[name][wanted] = confidence[wanted]
        notes.append(_describe(facts, applications, authority))
    return columns, notes


def _mapping(facts: Mapping[str, Any], overrides: Overrides) -> tuple[Applications, str]:
    """The applications for some winds, and where they come from if that needs saying."""
    if facts["template"] == "3-10-077":
        applications, authority = STANDARD, ""
    elif facts["producer"] in PRODUCERS:
        applications, authority = PRODUCERS[facts["producer"]][1], ""
    else:
        applications = EUMETSAT
        authority = "assumed, as this producer's codes are not known: see bufr.indicators"
    for override in overrides:
        if all(override.get(name, value) == value for name, value in facts.items()):
            given = {name: override[name] for name in NAMES if name in override}
            applications = applications | {n: (c,) if c >= 0 else () for n, c in given.items()}
            authority = "set by the profile"
    return applications, authority


def _describe(facts: Mapping[str, Any], applications: Applications, authority: str) -> str:
    centre = facts["producer"]
    producer = f"centre {centre}" if centre >= 0 else "an unnamed centre"
    if centre in PRODUCERS:
        producer = f"{PRODUCERS[centre][0]} ({producer})"
    element = "0-01-044" if facts["template"] == "3-10-077" else "0-01-032"
    codes = ", ".join(
        f"{name} = {' or '.join(map(str, applications[name])) or 'none'}" for name in NAMES
    )
    return (
        f"Quality indicators of satellite {facts['satellite']} from {producer}, by generating "
        f"application ({element}): {codes}{f' ({authority})' if authority else ''}"
    )


def _confidences(table: Table) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The application code and the wind's per-cent confidence in each block that has one."""
    starts = table.find((_APPLICATION, _STANDARD_APPLICATION))
    confidences = table.find(_CONFIDENCE)
    slots = _slots_of_the_wind(table)
    rows = np.arange(len(table))
    for start, stop in zip(starts, [*starts[1:], table.codes.size], strict=False):
        columns = confidences[(confidences > start) & (confidences < stop)]
        if not columns.size:
            continue
        block = np.column_stack([table.at(columns), np.full(len(table), np.nan)])
        confidence = np.full(len(table), np.nan)
        for slot in slots:
            candidate = block[rows, np.minimum(slot, columns.size)]
            confidence = np.where(np.isnan(confidence), candidate, confidence)
        yield table.at(start), confidence


def _slots_of_the_wind(table: Table) -> list[np.ndarray]:
    """Where in a block the confidence of the speed, direction and so on is; -1 if it has none.

    A bitmap has a bit for each of the elements before it, and a block a value for each 0 in it.
    With no bitmap a block is a single value.
    """
    markers, bits = table.find(_QUALITY_FOLLOWS), table.find(_DATA_PRESENT)
    if not markers.size or not bits.size:
        return [np.zeros(len(table), int)]
    bits = bits[bits - bits[0] == np.arange(bits.size)]
    covered = np.flatnonzero(table.codes[: markers[0]] < 100_000)[-bits.size :]
    wanted = (elements.SPEED, elements.DIRECTION, elements.U, elements.PRESSURE)
    places = [
        place[0] for code in wanted if (place := np.flatnonzero(table.codes[covered] == code)).size
    ]
    marked = table.at(slice(bits[0], bits[0] + max(places, default=0) + 1)) == 0
    return [np.where(marked[:, place], marked[:, :place].sum(axis=1), -1) for place in places]
