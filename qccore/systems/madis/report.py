"""The statistics of a sounding verdict."""

from typing import Any

import pandas as pd
import xarray as xr

from qccore.engine.quantities import Inputs
from qccore.soundings.descriptors import DESCRIPTORS


def report(data: Inputs, verdict: xr.Dataset, summary: dict[str, Any]) -> str:
    """The statistics as text."""
    totals = {"input": summary["input"], **summary["rejects"], "kept": summary["kept"]}
    share = 100 / max(summary["input"], 1)
    lines = ["Temperatures and dewpoints"]
    lines += [f"  {name:<14}{n:>12,}{n * share:>8.1f}%" for name, n in totals.items()]
    lines += [f"  {name} not evaluated on {n:,}" for name, n in summary["not_evaluated"].items()]
    by_satellite = {one.get("name"): one for one in summary["satellites"].values()}
    lines += ["", _table(pd.DataFrame(by_satellite, ["input", "kept"]).T, "Satellite")]
    stored = summary.get("stored_descriptors", {})
    columns = summary["descriptors"] | {f"stored {name}": one for name, one in stored.items()}
    frame = pd.DataFrame(columns, list(DESCRIPTORS)).dropna(how="all").fillna(0)
    lines += ["", _table(frame.rename(lambda key: f"{key} {DESCRIPTORS[key]}"), "Descriptor")]
    return "\n".join(lines)


def _table(frame: pd.DataFrame, heading: str) -> str:
    if frame.empty:
        return f"{heading}: none"
    return frame.astype(int).map("{:,}".format).rename_axis(columns=heading).to_string()
