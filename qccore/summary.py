"""A verdict's statistics, as data and as text."""

from typing import Any

import xarray as xr

from qccore.chains import inputs
from qccore.cycles import cycle_label
from qccore.engine.counts import count_bits, count_not_evaluated, count_reasons, nonzero
from qccore.engine.verdict import profile_of, reason_names
from qccore.flags.compare import BOTH_KEPT, OUTCOMES, STORED_ONLY, compare
from qccore.observations import DatasetKey, notices


class Summary(dict[str, Any]):
    """One dataset of `satqc check --json`. Printed, it is the text of `satqc check`."""

    text = ""

    def __str__(self) -> str:
        return self.text


def summarize(observations: xr.Dataset, verdict: xr.Dataset) -> Summary:
    """Count a verdict by reason, flag bit and satellite or channel."""
    data, key = inputs(observations, profile_of(verdict)), DatasetKey.of(observations)
    if any(observations.sizes.get(dim, size) != size for dim, size in verdict.sizes.items()):
        raise ValueError("the verdict is not for these observations: their sizes differ")
    checks = reason_names(verdict)[1:]
    kept, *rejects = count_reasons(verdict).sum(axis=(0, 1)).tolist()
    summary = Summary(
        kind=key.kind,
        cycle=key.cycle,
        stream=key.stream,
        simulated=key.simulated,
        input=kept + sum(rejects),
        kept=kept,
        rejects=nonzero(checks, rejects),
        not_evaluated=nonzero(checks, count_not_evaluated(verdict).sum(axis=0)),
        bits=nonzero(range(32), count_bits(verdict["flags"].values).sum(axis=0)),
        **data.kind.details(observations, verdict),
        notices=[*notices(observations), *notices(verdict), *_stored(observations, verdict)],
    )
    label = ", SIMULATED DATA" if key.simulated else ""
    heading = f"{key.title}, {cycle_label(key.cycle)} ({key.stream or 'no file'}{label})"
    notes = [f"Note: {notice}" for notice in summary["notices"]]
    body = data.chain.report(data, verdict, summary)
    summary.text = "\n".join([heading, "=" * len(heading), body, *([""] if notes else []), *notes])
    return summary


def _stored(observations: xr.Dataset, verdict: xr.Dataset) -> list[str]:
    """A sentence on the decisions that the files store, if they do."""
    found = compare(observations, verdict)
    if found is None or not sum(found.counts.values()):
        return []
    kept = found.counts[OUTCOMES[BOTH_KEPT]] + found.counts[OUTCOMES[STORED_ONLY]]
    sentence = f"{found.stored_by} kept {kept:,}; {found.agreement:.1%} of its decisions agree."
    return [f"{sentence} {found.caveat}".strip()]
