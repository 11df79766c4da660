"""Saying which checks could run on a dataset, and what the others lack."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from qccore.engine.describing import not_evaluated_notices
from qccore.engine.masks import common, union, without
from qccore.engine.quantities import Inputs
from qccore.engine.running import standing
from qccore.engine.steps import Action, Outputs
from qccore.flags.origin import rejects_deleted
from qccore.instruments import chain_name
from qccore.radiances import quantities
from qccore.text import counted

SELECTION = "Selection"
"""The last stage, whose steps say what is in use and judge no radiance."""
ERRORS = "channel errors (σ; a profile can give them)"


def lacks_error(data: Inputs) -> list[str]:
    """ERRORS, unless some channel has a σ."""
    stated = np.isfinite(quantities.per_channel(data, "error")).any()
    return [] if stated or "observation_error" in data else [ERRORS]


def _notices(data: Inputs, unavailable: Mapping[str, str]) -> list[str]:
    """What a user should know about how these radiances were checked."""
    observations, channels = data.observations, quantities.channels(data)
    lines = [*channels.notices, *not_evaluated_notices(unavailable)]
    if rejects_deleted(observations):
        lines.append("CMC deletes this instrument's rejected data, so the rejects here understate.")
    real, stated = channels.numbers > 0, np.isfinite(channels.values["error"])
    own = stated | ("observation_error" in observations)
    # An infrared file's per-channel errors are the ones that GSI's checks are meant to use.
    meant = channels.error_given | (stated & (chain_name(observations) == "infrared"))
    if borrowed := int((real & own & ~meant).sum()):
        lines.append(
            f"σ is the file's observation error for {counted(borrowed, 'channel')}. Another "
            "centre's errors can fail half of a window channel: a profile can give your own."
        )
    if (without := int((real & ~own).sum())) and own.any():
        lines.append(
            f"There is no σ for {counted(without, 'channel')}: the checks that need it are not "
            "evaluated there."
        )
    return lines


def _partly_evaluated(data: Inputs, apart: Container[str]) -> Iterator[str]:
    """The checks that some radiance reached without their inputs, but for those set apart."""
    outcomes = list(data[standing].outcomes.items())
    for n, (step, outcome) in enumerate(outcomes):
        if step.gives_reason and outcome.unknown is not None and step.name not in apart:
            out = union(found.fails for one, found in outcomes[:n] if one.gives_reason)
            back = union(found.fails for one, found in outcomes if one.action is Action.ACCEPT)
            gaps = common(outcome.unknown, data.part()[standing].passing)
            if np.any(without(gaps, without(out, back))):
                yield step.name


def outputs(
    data: Inputs,
    why_not: Mapping[str, str],
    remarks: Iterable[str],
    variables: Mapping[str, Any] = {},
    approximate: Iterable[str] = (),
) -> Outputs:
    """A radiance chain's outputs, with a note of which checks could run, and which only roughly."""
    lacking = {name: why for name, why in why_not.items() if name in data.chain.reasons}
    lines = _notices(data, lacking)
    for step in () if lacks_error(data) else data.chain.steps:
        if step.name in why_not and step.name not in lacking:
            effect = step.switch.label if step.switch and not step.test.parts else step.title
            lines.append(f"Not evaluated: {effect.lower()}. {why_not[step.name]}")
    on = [step for step in data.chain.checks if step.stage != SELECTION and step.is_on(data)]
    attrs = {
        "checks_run": " ".join(step.name for step in on if step.name not in lacking),
        "checks_not_evaluated": " ".join(lacking),
        "checks_partly_evaluated": " ".join(_partly_evaluated(data, lacking)),
        "checks_approximate": " ".join(approximate),
    }
    channel = {"channel": data.observations["channel"].values}
    return Outputs({**variables, **channel}, [*lines, *remarks], attrs)


def kept_phrase(verdict: xr.Dataset, title: Callable[[str], str] = str) -> str:
    """What "kept" means here: "passed the 3 checks that could run; cloud not evaluated"."""
    if "kept_means" in verdict.attrs:
        return verdict.attrs["kept_means"]
    ran, lacking, partly, approximate = (
        verdict.attrs.get(f"checks_{kind}", "").split()
        for kind in ("run", "not_evaluated", "partly_evaluated", "approximate")
    )
    passed = f"passed the {counted(len(ran), 'check')}{' that could run' * bool(lacking or partly)}"
    parts = [passed if ran else "no check could run"]
    parts += [f"{', '.join(map(title, lacking))} not evaluated"] if lacking else []
    parts += [f"{', '.join(map(title, partly))} not evaluated for some"] if partly else []
    parts += [f"{', '.join(map(title, approximate))} approximate"] if approximate else []
    return "; ".join(parts)
