"""The chains of the `gsi` profile. GSI has no rules for soundings, which keep MADIS's."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import xarray as xr

from qccore.engine.conditions import Comparison, Rule, yes_or_no
from qccore.engine.describing import unavailable
from qccore.engine.masks import both, either, negated
from qccore.engine.quantities import Inputs, Mask
from qccore.engine.steps import Action, Chain, Outputs, Step
from qccore.profile import Profile
from qccore.radiances import quantities as radiance
from qccore.radiances import settings
from qccore.radiances.quantities import channels, is_active, per_channel
from qccore.systems.gsi.winds.chain import CHAIN as WINDS
from qccore.systems.stored import reasons
from qccore.systems.stored.chains import stored_chain

STAGE = "Rerun from satinfo"
_PROFILES = {"transmittance", "layer_optical_depth", "jacobian_temperature"}
_REPLACED = ("satinfo", "monitored", "gross", "no_value", "not_used", "undecided")
_SURFACE_BITS = np.array([16, 1, 8, 2, 4, 0], np.uint8)
"""For each `surface_type`, and last for none, its bit of `excluded_surfaces`."""


def chain_for(default: Chain, observations: xr.Dataset, profile: Profile) -> Chain:
    """The chain for some observations, from that of the default system."""
    if default.kind.name != "radiance":
        return WINDS if default.name == "amv" else default
    decided = {"stored_kept", "stored_flags"} & set(observations.variables)
    if default.name == "infrared" and (_PROFILES & set(observations.variables) or not decided):
        return _infrared(default)
    return _from_satinfo(default, reasons.source_of(observations))


def every_chain(default: Chain, profile: Profile) -> list[Chain]:
    """All that `chain_for` can give."""
    if default.kind.name != "radiance":
        return [WINDS if default.name == "amv" else default]
    stored = [_from_satinfo(default, source) for source in reasons.sources("radiance")]
    return [_infrared(default), *stored] if default.name == "infrared" else stored


def _surfaces(data: Inputs) -> Iterator[Comparison]:
    if (excluded := per_channel(data, "excluded_surfaces", 0).astype(np.uint8)).any():
        surface, known = data[radiance.surface], data.known(radiance.surface)
        fails, names = _SURFACE_BITS[surface] & excluded != 0, radiance.surface.in_words
        yield Comparison("Surface", "", surface, "", None, fails, known, excluded != 0, names)


@cache
def _infrared(default: Chain) -> Chain:
    assert default.stream
    step = Step(
        "excluded_surface",
        "Excluded surface",
        default.steps[0].stage,
        "satinfo excludes this surface for the channel",
        Rule(_surfaces),
        also=(settings.EXCLUDED_SURFACES,),
    )
    first = len(default.stream.steps)
    return replace(default, steps=(*default.steps[:first], step, *default.steps[first:]))


def _stored_as(data: Inputs, *names: str) -> Mask:
    own = reasons.steps(reasons.source_of(data.observations)).items()
    return reasons.has_code(data, *(code for code, step in own if step.name in names))


def _beyond_ermax(data: Inputs) -> Mask:
    """Where setuprad.f90 may leave ermax out: over the sea, in the channels that see cloud."""
    number, key = data[radiance.channel], data[radiance.instrument].item()
    low = {"amsua": (number <= 5) | (number == 15), "atms": (number <= 6) | (number >= 16)}
    cloudy = both(per_channel(data, "all_sky", 0) > 0, low.get(key, key != "gmi"))
    return bool(np.any(cloudy)) and cloudy & (data[radiance.surface] <= radiance.SEA)


def _gross(data: Inputs) -> Iterator[Comparison]:
    size, limit = data[radiance.absolute_departure], per_channel(data, "max_departure")[None]
    known = both(~np.isnan(limit), negated(_beyond_ermax(data)), data.known(radiance.departure))
    stands = both(_stored_as(data, "gross"), negated(known))
    yield Comparison("|O−B|", "K", size, "at most", limit, size > limit, known)
    yield Comparison("Stored decision", "", None, "", None, stands, applies=stands)


def _in_use(data: Inputs) -> Iterator[Comparison]:
    use = per_channel(data, "use")[None] if is_active(data) else np.zeros((1, 1))
    stands = both(_stored_as(data, "satinfo", "monitored"), np.isnan(use))
    yield Comparison("In use", "", use, "must be", "yes", use == 0, ~np.isnan(use), names=yes_or_no)
    yield Comparison("Stored decision", "", None, "", None, stands, applies=stands)


def _unchecked(data: Inputs) -> Iterator[Comparison]:
    lacking = either(
        _stored_as(data, "satinfo", "gross"), reasons.has_code(data, reasons.UNDECIDED)
    )
    yield Comparison("Other checks", "", None, "", None, False, False, lacking)


def _needs_satinfo(name: str, cause: str) -> Callable[[Inputs, Step], str | None]:
    def why_not(data: Inputs, step: Step) -> str | None:
        said = f"Nothing gives {cause}: name a satinfo file. Until then the stored reasons stand."
        return said if np.isnan(per_channel(data, name)).all() else None

    return why_not


_STEPS = (
    Step(
        "gross",
        "Gross check",
        STAGE,
        "its departure is larger than satinfo's ermax",
        Rule(_gross),
        also=(settings.MAX_DEPARTURE, settings.ALL_SKY),
        why_not=_needs_satinfo("max_departure", "the channels' largest departures"),
    ),
    Step(
        "monitored",
        "Monitored",
        STAGE,
        "its channel or satellite is not in use",
        Rule(_in_use),
        action=Action.MONITOR,
        also=(settings.USE, settings.STATUS, settings.SATINFO),
        why_not=_needs_satinfo("use", "the channels in use"),
    ),
    Step(
        "other_checks",
        "GSI's other checks",
        STAGE,
        "GSI's limit of 3σ or its sensor's checks would; they cannot be rerun",
        Rule(_unchecked),
    ),
)


def _outputs(data: Inputs) -> Outputs:
    why_not = unavailable(data)
    notices = [*channels(data).notices, *(f"Not evaluated: {n}. {w}" for n, w in why_not.items())]
    means = "passed satinfo's limits and the checks whose results the file stores"
    return Outputs({"channel": data.observations["channel"].values}, notices, {"kept_means": means})


@cache
def _from_satinfo(default: Chain, source: reasons.Source) -> Chain:
    """The stored reasons stand, but for those that satinfo decides."""
    stored = stored_chain(default, source)
    standing = [s for s in stored.steps if s.name not in _REPLACED]
    missing = replace(stored.step("no_value"), test=Rule(_valued), applies=lambda data: True)
    return replace(stored, steps=(*standing, missing, *_STEPS), outputs=_outputs)


def _valued(data: Inputs) -> Iterator[Comparison]:
    absent = negated(data.known(radiance.brightness_temperature))
    yield Comparison("Brightness temperature", "K", None, "", None, absent)
