"""The statistics of a wind verdict, by reason and by satellite, as text."""

from typing import Any

import numpy as np
import xarray as xr

from qccore.engine.quantities import Inputs
from qccore.engine.reporting import by_reason, share, table
from qccore.text import counted
from qccore.winds.columns import BACKGROUND_KINDS, derived
from qccore.winds.kind import FIGURES


def report(data: Inputs, verdict: xr.Dataset, summary: dict[str, Any]) -> str:
    """For a system that has no printout of its own."""
    total, kept = summary["input"], summary["kept"]
    satellites = [
        [
            *(one["name"], number, f"{one['input']:,}", f"{one['kept']:,}"),
            max(one["rejects"], key=one["rejects"].get, default=""),
        ]
        for number, one in summary["satellites"].items()
    ]
    parts = [
        f"Profile: {data.profile.name}\nInput  {counted(total, 'wind')}\n"
        f"Kept   {kept:,} ({share(kept, total)})",
        by_reason(data.chain, summary),
        table(["Satellite", "id", "input", "kept", "main reason"], satellites),
        "\n".join(backgrounds(data.observations, summary, 3)),
    ]
    return "\n\n".join(filter(None, parts))


def backgrounds(observations: xr.Dataset, summary: dict[str, Any], decimals: int = 2) -> list[str]:
    """Whose background the winds have, and the departures of those that are kept."""
    kinds = np.bincount(derived(observations).background_kind + 1, minlength=2)[1:]
    if not kinds.any():
        return [
            "Background: none. Give a model file with --background for the checks that need one."
        ]
    lines = []
    for kind in np.flatnonzero(kinds).tolist():
        lines.append(f"Background: {BACKGROUND_KINDS[kind]}, for {counted(kinds[kind], 'wind')}")
        for found in summary["departures"]:
            if found["background"] == BACKGROUND_KINDS[kind]:
                titles = ("count", "bias", "MVD", "RMSVD", "NRMSVD", "SDVD")
                lines.append(
                    f"{'O-P of kept winds (m/s)':<28}" + "".join(f"{t:>9}" for t in titles)
                )
                rows = [
                    (summary["satellites"][n]["name"], r) for n, r in found["satellites"].items()
                ]
                for name, row in [*rows, ("all", found)]:
                    values = np.array([row[figure] for figure in FIGURES[1:]], float)
                    figures = "".join(f"{value:>z9.{decimals}f}" for value in values)
                    lines.append(f"{name:<28}{row['count']:>9}{figures}")
    return lines
