"""A verdict's statistics, laid out as CMC's thinning programs print theirs."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from qccore.engine.quantities import Inputs
from qccore.engine.verdict import KEPT, reason_names
from qccore.profile import Profile
from qccore.systems.cmc.winds import first_thinning, thinning
from qccore.systems.cmc.winds.first_thinning_settings import HOURLY, WINDOW
from qccore.winds import quantities as wind
from qccore.winds.columns import METHODS
from qccore.winds.kind import by_satellite
from qccore.winds.report import backgrounds
from qccore.winds.satellites import GROUPS, Member, groups

_GROUP_LABELS = (
    "goes w", "goes e", "meteosat w", "meteosat e", "japan sat",
    "Terra", "Aqua", "NOAA", "NPP", "METOP", "other",
)  # fmt: skip
_FIRST = [check.name for check in first_thinning.STEPS]
_LABEL_WIDTH = 44


def report(data: Inputs, verdict: xr.Dataset, summary: dict[str, Any]) -> str:
    """First thinning for each orbit, final thinning, variational QC, and what they rest on."""
    observations, profile = data.observations, data.profile
    present, counts = by_satellite(observations, verdict)
    by_reason = dict(zip(reason_names(verdict), counts.T, strict=True))
    group = np.array([GROUPS.index(name) for name in groups(observations, profile).values()], int)
    sections = [[f"Profile: {profile.name}"]]
    for orbit in ("geostationary", "polar"):
        chosen = np.array([member.orbit == orbit for member in present], bool)
        if chosen.any():
            own = {reason: numbers * chosen for reason, numbers in by_reason.items()}
            sections.append(_first_thinning(orbit, own, group, profile))
    sections += [
        _final_thinning(by_reason, group, profile),
        _variational(data, verdict, by_reason),
        _not_evaluated(summary["not_evaluated"]),
        _satellites(present, counts, reason_names(verdict)),
        _why_none(data, verdict, counts.sum(axis=0)),
        backgrounds(observations, summary),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _line(label: str, *numbers: Any) -> str:
    return f"{label:>{_LABEL_WIDTH}} =" + "".join(f"{int(np.sum(n)):>10}" for n in numbers)


def _group_lines(numbers: np.ndarray, group: np.ndarray) -> list[str]:
    totals = np.bincount(group, numbers, len(GROUPS))
    return [_line(f"nb {label}", n) for label, n in zip(_GROUP_LABELS, totals, strict=True)]


def _total(by_reason: dict[str, np.ndarray], reasons: Iterable[str]) -> np.ndarray:
    return np.sum([by_reason[reason] for reason in reasons], axis=0)


def _first_thinning(
    orbit: str, by_reason: dict[str, np.ndarray], group: np.ndarray, profile: Profile
) -> list[str]:
    given, rejected = _total(by_reason, by_reason), _total(by_reason, _FIRST)
    # CMC's own lines come first; it prints none for `missing` and `blocked`.
    reasons = [*_FIRST[2:], *_FIRST[:2]]
    return [
        f"First thinning, {orbit} satellites",
        f"DELTMAX = {profile[WINDOW]:g} min, hourly = {str(profile[HOURLY]).lower()}",
        _line("Number of obs in", given),
        _line("Number of obs out", given - rejected),
        _line("Number of obs not out", rejected),
        *(
            _line(f"Number of {reason.replace('zenith', 'zenith angle')} reject", by_reason[reason])
            for reason in reasons
        ),
        _line("Total number of AMV rejects", rejected),
        "   Number of records by satellite in the input",
        *_group_lines(given, group),
    ]


def _final_thinning(
    by_reason: dict[str, np.ndarray], group: np.ndarray, profile: Profile
) -> list[str]:
    reasons = list(by_reason)[len(_FIRST) + 1 : -1]
    rejected, kept = _total(by_reason, reasons), _total(by_reason, ("kept", "varqc"))
    checked = _total(by_reason, reasons[: reasons.index("thinning")])
    if profile[thinning.METHOD] == "boxes":
        spacing = (
            f"deltax1 = {profile[thinning.BOX]:g} deg, deltax2 = {profile[thinning.POLAR_BOX]:g} km"
        )
    else:
        spacing = f"distance = {profile[thinning.DISTANCE]:g} km"
    return [
        "Background check and final thinning",
        f"step = {profile[thinning.STEP]:g} min, DELTMAX = {profile[WINDOW]:g} min, {spacing}",
        _line("number of input observations", kept + rejected),
        *_group_lines(kept + rejected, group),
        _line("Number of obs in", kept + rejected),
        _line("Number of obs out", kept),
        "   Number of reject outside time window, BGCK and thinning",
        # First thinning has already removed every wind outside the window.
        _line("", 0, checked, rejected - checked),
        *(_line(f"Number of {reason} reject", by_reason[reason]) for reason in reasons),
        _line("Total number of reject", rejected),
        _line("number of observations kept", kept),
        *_group_lines(kept, group),
    ]


def _variational(data: Inputs, verdict: xr.Dataset, by_reason: dict[str, np.ndarray]) -> list[str]:
    judged = ~np.isnan(verdict["pge"].values)
    at_background = np.isnan(data[wind.squared_analysis_departure][judged])
    return [
        "Variational QC",
        _line("PGE at the analysis", ~at_background),
        _line("PGE at the background", at_background),
        _line("Number of varqc reject", by_reason["varqc"]),
        _line("Number of winds kept by the whole chain", by_reason["kept"]),
    ]


def _not_evaluated(counts: dict[str, int]) -> list[str]:
    heading = "Not evaluated: winds that reached a check without its input, and passed on"
    return [heading, *(_line(name, n) for name, n in counts.items())] if counts else []


def _satellites(present: list[Member], counts: np.ndarray, names: list[str]) -> list[str]:
    lines = [f"{'Satellite':<28}{'id':>6}  {'status':<10}{'input':>10}{'kept':>10}  main reason"]
    for member, row in zip(present, counts, strict=True):
        main = names[1 + row[1:].argmax()] if row[1:].any() else ""
        numbers = f"{row.sum():>10}{row[KEPT]:>10}"
        lines.append(
            f"{member.name:<28}{member.id:>6}  {member.status:<10}{numbers}  {main}".rstrip()
        )
    return lines


def _why_none(data: Inputs, verdict: xr.Dataset, totals: np.ndarray) -> list[str]:
    if totals[KEPT] or not totals.any():
        return []
    code = int(totals.argmax())
    check, detail = data.chain.checks[code - 1], ""
    if check.name == "method":
        methods = data[wind.method][verdict["reason"].values == code]
        method = int(np.bincount(methods).argmax())
        detail = f" (mostly {method}, {METHODS.get(method, 'unknown')})"
    share = f"{totals[code]:,} of {totals.sum():,}"
    reason = f"The main reason is {check.name} ({share}): {check.meaning}{detail}."
    if monitored := totals[reason_names(verdict).index("monitored")]:
        reason = f"Up to {monitored:,} would be, were their satellite not monitored. {reason}"
    return [f"No wind is kept. {reason}"]
