"""A verdict's statistics, as data and as text."""

import json
import textwrap
from typing import Any

import xarray as xr

from qccore import findings
from qccore.chains import idle, inputs
from qccore.cycles import cycle_label
from qccore.engine.counts import count_flag_bits, count_not_evaluated, count_reasons, nonzero
from qccore.engine.quantities import Inputs
from qccore.engine.reporting import table
from qccore.engine.verdict import profile_of, reason_names
from qccore.flags.compare import Comparison, compare
from qccore.observations import DatasetKey, notices
from qccore.profile import Profile
from qccore.text import counted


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
        bits=nonzero(range(32), count_flag_bits(verdict).sum(axis=0)),
        **data.kind.details(observations, verdict),
        notices=[*notices(observations), *notices(verdict), *idle(data)],
    )
    found, opening = compare(observations, verdict), []
    if found and sum(found.counts.values()):
        summary["stored"], opening = found.figures, _opening(found, data.profile, data.kind.noun)
        if "contradictions" in verdict.attrs:
            summary["stored"]["contradictions"] = json.loads(verdict.attrs["contradictions"])
    label = ", SIMULATED DATA" if key.simulated else ""
    heading = f"{key.title}, {cycle_label(key.cycle)} ({key.stream or 'no file'}{label})"
    notes = [f"Note: {notice}" for notice in summary["notices"]]
    body = data.chain.report(data, verdict, summary)
    body += _findings(data, verdict, summary) if data.profile.system == "ufo" else ""
    lines = [heading, "=" * len(heading), *opening, body, *([""] if notes else []), *notes]
    summary.text = "\n".join(lines)
    return summary


def _findings(data: Inputs, verdict: xr.Dataset, summary: Summary) -> str:
    """Add the findings on a centre's filters to a summary, and give them as text."""
    found: dict[str, list[str]] = {}
    for use in findings.uses(data, verdict):
        if use.finding:
            found.setdefault(use.finding, []).append(use.step.name)
    summary["findings"] = found
    lines = [
        textwrap.fill(f"{finding.capitalize()}: {', '.join(names)}", 100, subsequent_indent="  ")
        for finding, names in found.items()
        if finding != findings.NOT_EVALUATED  # The notes name those.
    ]
    if (rows := findings.code_differences(data.observations, verdict)) is not None:
        keys = "file", "rerun", "reason", "count"
        summary["code_differences"] = [dict(zip(keys, row, strict=True)) for row in rows]
        said = [[str(a), str(b), f"{count:,}", name] for a, b, name, count in rows]
        differing = table(["File's EffectiveQC", "rerun's", "count", "reason"], said)
        lines += ["", differing or "Every code is that of the file's EffectiveQC."]
    return "\n\n" + "\n".join(lines).strip() if lines else ""


def _opening(found: Comparison, profile: Profile, noun: str) -> list[str]:
    """The centre's own counts, and how this profile's stand to them."""
    figures = found.figures
    used = f"{found.stored_by} used {figures['kept']:,} of "
    used += counted(figures["kept"] + figures["rejected"], noun)
    if profile.system == "stored":
        return [f"{used}.", ""]
    whose = f"The profile {profile.name}" if profile == profile.baseline else "This what-if"
    rerun = f"{whose} {found.phrase}. {found.caveat}".strip()
    return [f"{used}: --profile stored follows its decisions.", rerun, ""]
