"""Saying which checks could run on a dataset, and what the others lack."""

from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr

from qccore.counts import count_not_evaluated
from qccore.flags.origin import before_background_check, has_cmc_words, rejects_deleted
from qccore.instruments import chain_name
from qccore.profile import Profile
from qccore.radiances.channels import Channels
from qccore.radiances.settings import REQUIRE_CORRECTION
from qccore.text import counted
from qccore.verdict import reason_names

ERRORS = "channel errors (σ; a profile can give them)"


def has_error(observations: xr.Dataset, channels: Channels) -> bool:
    """Whether any channel has a σ."""
    return "observation_error" in observations or bool(np.isfinite(channels.values["error"]).any())


def sentences(
    lacking: Mapping[str, list[str]], observations: xr.Dataset, profile: Profile, channels: Channels
) -> dict[str, str]:
    """`Chain.unavailable`, from what each check lacks, with the checks that both chains share."""
    why = {
        name: f"The data have no {', '.join(needs)}." for name, needs in lacking.items() if needs
    }
    if has_cmc_words(observations):
        required = profile.for_satellite(REQUIRE_CORRECTION, channels.satellite)
        if required and before_background_check(observations):
            why["uncorrected"] = "The data are from before the bias correction."
        if channels.status == "active" and np.isnan(channels.values["use"]).all():
            why["unselected"] = "Nothing says which channels are in use: the stored flags decide."
    return why


def notices(
    observations: xr.Dataset, channels: Channels, unavailable: Mapping[str, str]
) -> list[str]:
    """What a user should know about how these radiances were checked."""
    by_cause: dict[str, list[str]] = {}
    for name, cause in unavailable.items():
        by_cause.setdefault(cause, []).append(name)
    lines = [*channels.notices]
    lines += [f"Not evaluated: {', '.join(names)}. {cause}" for cause, names in by_cause.items()]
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


def record(
    verdict: xr.Dataset,
    running: Iterable[str],
    unavailable: Iterable[str],
    approximate: Iterable[str] = (),
) -> xr.Dataset:
    """Note on a verdict which of the checks that apply could run, and which only approximately."""
    lacking = list(unavailable)
    verdict.attrs["checks_run"] = " ".join(name for name in running if name not in lacking)
    verdict.attrs["checks_not_evaluated"] = " ".join(lacking)
    verdict.attrs["checks_approximate"] = " ".join(approximate)
    return verdict


def kept_phrase(verdict: xr.Dataset) -> str:
    """What "kept" means here: "passed the 3 checks that could run; cloud not evaluated"."""
    ran, lacking, approximate = (
        verdict.attrs.get(f"checks_{kind}", "").split()
        for kind in ("run", "not_evaluated", "approximate")
    )
    skipped = count_not_evaluated(verdict).sum(axis=0)
    names = reason_names(verdict)[1:]
    partly = [name for name, n in zip(names, skipped, strict=True) if n and name not in lacking]
    passed = counted(len(ran), "check")
    if not ran:
        parts = ["no check could run"]
    else:
        parts = [
            f"passed the {passed} that could run" if lacking or partly else f"passed the {passed}"
        ]
    parts += [f"{', '.join(lacking)} not evaluated"] if lacking else []
    parts += [f"{', '.join(partly)} not evaluated for some"] if partly else []
    parts += [f"{', '.join(approximate)} approximate"] if approximate else []
    return "; ".join(parts)
