"""The plots and tables of an instrument, channel by channel."""

from collections.abc import Callable

import numpy as np

from dashboard.onboarding_figures.common import Plot, Table, sides
from dashboard.plots.marks import Dots, Limit, Mark
from qccore.onboarding.case import Case
from qccore.onboarding.radiance_study import RadianceStudy, Side, outliers

_KEPT = "Of the radiances that are kept if the satellite is active."
_NO_DEPARTURES = "Not evaluated: no kept radiance has an O-P."
_MEASURES: dict[str, tuple[str, str, Callable[[Side], np.ndarray]]] = {
    "Mean O-P": ("K", _NO_DEPARTURES, lambda side: side.of("departure").mean),
    "Spread of O-P": ("K", _NO_DEPARTURES, lambda side: side.of("departure").spread),
    "Mean bias correction": (
        "K",
        "No kept radiance has a bias correction.",
        lambda side: side.of("correction").mean,
    ),
    "Mean temperature": (
        "K",
        "There are no brightness temperatures.",
        lambda side: side.of("temperature").mean,
    ),
    "Share kept": (
        "%",
        "There are no radiances.",
        lambda side: (100 * side.channels["kept"] / side.channels["received"]).to_numpy(),
    ),
}
DEPARTURES, COVERAGE = tuple(_MEASURES)[:3], tuple(_MEASURES)[3:]


def by_channel(study: RadianceStudy, case: Case, measure: str) -> Plot:
    """One measure of each channel, for both satellites."""
    unit, why_not, values_of = _MEASURES[measure]
    marks: list[Mark] = []
    for name, colour, side in reversed(sides(study, case)):
        values, numbers = values_of(side), side.channels.index.to_numpy()
        known, size = np.isfinite(values), 8 if numbers.size < 50 else 4
        if known.any():
            marks.append(Dots(numbers[known], values[known], colour, name, size))
    if not marks:
        return Plot(measure, [], why_not)
    zero = [Limit(y=0)] * (measure != "Mean temperature")
    hint = _KEPT if measure in DEPARTURES else "Of all received."
    return Plot(measure, [*marks, *zero], hint, "Channel", f"{measure} ({unit})")


def channels(study: RadianceStudy, case: Case) -> Table:
    """Every channel's statistics, those that stand out first."""
    own, other = study.newcomer, study.reference
    assert own is not None
    numbers, remarks = own.channels.index, {}
    if other:
        found = outliers(own, other)
        remarks = dict.fromkeys(found.biased.tolist(), "bias")
        remarks |= {n: "bias, spread" if n in remarks else "spread" for n in found.noisy.tolist()}
    columns = {"channel": numbers.tolist()}
    if other:
        columns["stands out in"] = [remarks.get(n, "") for n in numbers]
    for name, _, side in sides(study, case):
        counts, departure = (
            side.channels.reindex(numbers, fill_value=0),
            side.of("departure", numbers),
        )
        columns |= {
            f"{name} received": counts["received"].astype(int).tolist(),
            f"{name} kept": counts["kept"].astype(int).tolist(),
            f"{name} mean O-P (K)": departure.mean.tolist(),
            f"{name} spread (K)": departure.spread.tolist(),
        }
    rows = sorted(zip(*columns.values(), strict=True), key=lambda row: row[0] not in remarks)
    return Table("Channels", list(columns), rows, "O-P is that of the kept radiances.")


def statistics(study: RadianceStudy, case: Case) -> Table:
    """Both satellites over all their channels."""
    rows = []
    for name, _, side in sides(study, case):
        departure, counts = side.of("departure").pooled(), side.channels
        totals = len(counts), int(counts["received"].sum()), int(counts["kept"].sum())
        rows.append([name, *totals, float(departure.mean), float(departure.spread)])
    header = ("satellite", "channels", "received", "kept if active", "mean O-P (K)", "spread (K)")
    return Table("Side by side", header, rows)
