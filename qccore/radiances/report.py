"""The statistics of a radiance verdict, by reason and by channel, as text."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.engine.counts import count_reasons, moments
from qccore.engine.quantities import Inputs
from qccore.engine.reporting import by_reason, share, table
from qccore.engine.verdict import reason_names
from qccore.flags.audit import audit
from qccore.flags.tables import TABLES
from qccore.radiances.channels import channel_numbers
from qccore.radiances.coverage import kept_phrase
from qccore.radiances.instrument_flags import count_flags
from qccore.radiances.quantities import DIMS
from qccore.text import counted

MAX_ROWS = 40
"""With more channels than this, the text pools neighbours."""


def report(data: Inputs, verdict: xr.Dataset, summary: dict[str, Any]) -> str:
    """The statistics as text, of a length that does not grow with the number of channels."""
    observations, total, kept = data.observations, summary["input"], summary["kept"]
    views = counted(observations.sizes["fov"], "view")
    heading = [
        f"Input  {total:,} radiances: {views} × {counted(len(summary['channels']), 'channel')}",
        textwrap.fill(
            f"Kept   {kept:,} ({share(kept, total)}): {kept_phrase(verdict)}",
            100,
            subsequent_indent=" " * 7,
        ),
    ]
    parts = [
        "\n".join(heading),
        by_reason(data.chain, summary, verdict.attrs.get("checks_run", "").split()),
        _by_channel(observations, verdict),
        _by_flag(observations),
        _audit(observations),
    ]
    return "\n\n".join(filter(None, parts))


def _by_channel(observations: xr.Dataset, verdict: xr.Dataset) -> str:
    numbers, counts = channel_numbers(observations), count_reasons(verdict)[0]
    names, sums = reason_names(verdict), None
    if "departure" in observations.variables:
        sums = moments(observations["departure"].transpose(*DIMS).values, verdict["kept"].values)
    rows = []
    for run in _runs(observations, numbers):
        pooled = counts[run].sum(axis=0)
        label = f"{numbers[run[0]]}–{numbers[run[-1]]}" if run.size > 1 else str(numbers[run[0]])
        row = [label, f"{pooled.sum():,}", f"{pooled[0]:,}", share(pooled[0], pooled.sum())]
        if sums is not None:
            part = type(sums)(*(array[0, run].sum() for array in sums))
            row += [f"{part.mean:.2f}", f"{part.spread:.2f}"] if part.number else ["–", "–"]
        order = [n for n in np.argsort(-pooled, kind="stable") if n and pooled[n]]
        rows.append([*row, ", ".join(f"{names[n]} {pooled[n]:,}" for n in order[:3])])
    statistics = [] if sums is None else ["O-P kept (K)", "spread"]
    text = table(["Channel", "input", "kept", "share", *statistics, "main reasons"], rows)
    pooling = len(rows) < (numbers > 0).sum()
    return text + "\nNeighbouring channels are pooled: --json gives each one." * bool(pooling)


def _runs(observations: xr.Dataset, numbers: np.ndarray) -> list[np.ndarray]:
    """The columns of each row of the table. A row never spans two bands."""
    columns = np.flatnonzero(numbers > 0)
    if columns.size <= MAX_ROWS:
        return list(columns[:, None])
    key, resolution = instruments.instrument_key(observations), observations.attrs.get("resolution")
    band = instruments.band_index(key, numbers[columns], resolution)
    bands = [columns[band == index] for index in dict.fromkeys(band.tolist())]
    per_row = -(-2 * columns.size // MAX_ROWS)
    return [run for part in bands for run in np.array_split(part, -(-part.size // per_row))]


def _by_flag(observations: xr.Dataset) -> str:
    rows = []
    for name, found in count_flags(observations).items():
        known, words = TABLES[name], found.words.sum() + found.missing.sum()
        counts = zip(found.bits, found.counts.sum(axis=1), strict=True)
        listed = [(f"{known.noun} {bit}", n, known.meaning(bit)) for bit, n in counts]
        for label, count, meaning in [*listed, ("missing", found.missing.sum(), "no word")]:
            if count:
                rows.append([f"{name} {label}", f"{count:,}", share(count, words), meaning])
    return table(["Instrument flag", "words", "share", "meaning"], rows)


def _audit(observations: xr.Dataset) -> str:
    findings = [finding for finding in audit(observations) if not finding.skipped]
    rows = [[f.name, f"{f.count:,}", f"{f.examined:,}", f.fault] for f in findings if f.count]
    if findings and not rows:
        return f"Audit: no flag word breaks any of {counted(len(findings), 'rule')}."
    return table(["Audit", "words", "of", "fault"], rows)
